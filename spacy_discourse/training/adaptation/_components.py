"""Train the segmenter, then the parser, and report each epoch."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from spacy.tokens import Doc
from spacy.training import Example

from ...annotation import get_meta, get_tree
from ...models.parser import Label
from ...pipeline.labels import labels_in
from ._base import Base
from ._documents import example_of, has_arcs
from ._epochs import Recipe, Run

_SEGMENTER = Recipe(rate=1e-3, output_rate=1e-3, least_steps=150)
# At a higher rate, the parser forgets more about trees than a few documents can teach it.
_PARSER = Recipe(rate=5e-5, output_rate=1e-3, least_steps=170)
# Above this many arcs, the parser's rate grows with their square root, up to a limit.
_FEW_ARCS, _MOST_GROWTH = 250, 5


@dataclass
class Training:
    """Trains a `Base` in place. Whatever `folder` has a checkpoint of is not done again."""

    folder: Path
    seed: int
    progress: bool

    def say(self, line: str) -> None:
        if self.progress:
            print(line, file=sys.stderr, flush=True)

    def run(
        self, model: Base, docs: list[Doc], dev: list[Doc], most_epochs: Mapping[str, int | None]
    ) -> tuple[dict[str, Any], dict[Label, str]]:
        """Train each component until its dev score stops rising, or without `dev` to its limit.

        Return their epochs, and the user's relation for each of the labels that the parser had.
        """

        def fit(name: str, examples: list[Example], recipe: Recipe) -> dict[str, Any]:
            title, most = name if dev else f"final {name}", most_epochs[name]
            score = partial(model.dev_score, name, dev) if dev else None
            run = Run(getattr(model, name), examples, recipe, score, self.seed, self.folder / title)
            if run.scores:
                self.say(f"{title}: resumed after epoch {len(run.scores)}")
            for epoch in run.epochs(most, title, self.progress):
                result = f": dev F {run.scores[-1]:.1f}" + " on gold EDUs" * (name == "parser")
                self.say(f"{title}, epoch {epoch}" + (result if dev else f" of {most}"))
            if dev:
                self.say(f"{title}: kept epoch {run.best_epoch()}")
            return {"scores": run.scores, "kept": run.best_epoch()}

        model.release_segmenter()
        examples = [example_of(doc, model.segmenter) for doc in docs]
        epochs = {"segmenter": fit("segmenter", examples, _SEGMENTER)}
        if "parser" not in most_epochs:
            return epochs, {}
        examples = [example_of(doc, model.parser) for doc in docs if has_arcs(doc)]
        used = labels_in(examples)
        matches = model.relabel_parser(examples, sorted(set(used)), _declared([*docs, *dev]))
        growth = min(max(len(used) / _FEW_ARCS, 1) ** 0.5, _MOST_GROWTH)
        epochs["parser"] = fit("parser", examples, _PARSER._replace(rate=_PARSER.rate * growth))
        return epochs, matches


def _declared(docs: Sequence[Doc]) -> list[Label]:
    """Every relation that the files use or offer, whether or not it can be learned."""
    labels = {(a.relation, a.nuclearity) for doc in docs for a in get_tree(doc) or () if a}
    for doc in docs:
        offered = get_meta(doc).get("relations", ())
        labels |= {(name, "NN" if kind == "multinuc" else "NS") for name, kind in offered}
    return sorted(labels)
