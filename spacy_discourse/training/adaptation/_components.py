"""Train the segmenter, then the parser, and report each epoch."""

import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from spacy.tokens import Doc
from spacy.training import Example

from ...annotation import get_meta, get_tree, to_document
from ...metrics import score
from ...models.parser import Label
from ...pipeline import Component, count_matches, labels_in, replace_labels
from ._base import Base, best_matches, with_matches
from ._documents import example_of, has_arcs
from ._epochs import Recipe, Run
from ._summary import comparison

_SEGMENTER = Recipe(rate=1e-3, output_rate=1e-3, least_steps=150)
# At a higher rate, the parser forgets more about trees than a few documents can teach it.
_PARSER = Recipe(rate=5e-5, output_rate=1e-3, least_steps=170)
# Above this many arcs, the parser's rate grows with their square root, up to a limit.
_FEW_ARCS, _MOST_GROWTH = 250, 5


class Training:
    """Trains a `Base` in place. Whatever the folder has a checkpoint of is not done again."""

    def __init__(self, folder: Path, seed: int, progress: bool) -> None:
        self.folder, self.seed, self.progress = folder, seed, progress

    def say(self, line: str) -> None:
        if self.progress:
            print(line, file=sys.stderr, flush=True)

    def run(
        self, model: Base, docs: list[Doc], dev: list[Doc], max_epochs: int | None
    ) -> dict[str, Any]:
        """Train until the dev scores stop rising, and return this part of the report."""
        trees = any(map(has_arcs, docs))
        scored = [doc for doc in dev if get_tree(doc) is not None] if trees else dev
        gold, every = list(map(to_document, scored)), list(map(to_document, dev))
        predict = model.parse if trees else model.segment
        before = predict(scored)

        def segmentation() -> float:
            return score(every, model.segment(dev))["segmentation"]["f"]

        def parseval() -> float:
            return score(gold, model.parse(scored, gold_edus=True), labels="fine")["parseval"]["F"]

        examples = _for_segmenter(model, docs)
        epochs = {
            "segmenter": self._fit(
                "segmenter", model.segmenter, examples, _SEGMENTER, max_epochs, segmentation
            )
        }
        matches: dict[Label, str] = {}
        if trees:
            examples, recipe, matches = _for_parser(model, docs, dev)
            epochs["parser"] = self._fit(
                "parser", model.parser, examples, recipe, max_epochs, parseval
            )
            before = [with_matches(document, matches) for document in before]
        return comparison(gold, before, predict(scored)) | {
            "epochs": epochs,
            "base_labels": [[*label, relation] for label, relation in matches.items()],
        }

    def run_again(self, model: Base, docs: list[Doc], epochs: Mapping[str, Any]) -> None:
        """Train without a dev set, for as many epochs as `run` kept."""
        examples, kept = _for_segmenter(model, docs), epochs["segmenter"]["kept"]
        self._fit("final segmenter", model.segmenter, examples, _SEGMENTER, kept)
        if "parser" in epochs:
            examples, recipe, _ = _for_parser(model, docs, [])
            self._fit("final parser", model.parser, examples, recipe, epochs["parser"]["kept"])

    def _fit(
        self,
        name: str,
        component: Component,
        examples: list[Example],
        recipe: Recipe,
        max_epochs: int | None,
        score: Callable[[], float] | None = None,
    ) -> dict[str, Any]:
        run = Run(component, examples, recipe, score, self.seed, self.folder / name)
        if run.scores:
            self.say(f"{name}: resumed after epoch {len(run.scores)}")
        for epoch in run.epochs(max_epochs, name, self.progress):
            result = f": dev F {run.scores[-1]:.1f}" + " on gold EDUs" * (name == "parser")
            self.say(f"{name}, epoch {epoch}" + (result if score else f" of {max_epochs}"))
        if score:
            self.say(f"{name}: kept epoch {run.best_epoch()}")
        return {"scores": run.scores, "kept": run.best_epoch()}


def _for_segmenter(model: Base, docs: list[Doc]) -> list[Example]:
    model.release_segmenter()
    return [example_of(doc, model.segmenter) for doc in docs]


def _for_parser(
    model: Base, docs: list[Doc], dev: list[Doc]
) -> tuple[list[Example], Recipe, dict[Label, str]]:
    """Give the parser the user's labels. Also return the mapping of those that it had."""
    parser = model.parser
    examples = [example_of(doc, parser) for doc in docs if has_arcs(doc)]
    used = labels_in(examples)
    labels = sorted(set(used))
    counts = count_matches(parser, examples, labels)
    matches = best_matches(parser._label_set().labels, labels, counts)
    replace_labels(parser, labels, counts)
    model.release_parser(_declared([*docs, *dev]))
    growth = min(max(len(used) / _FEW_ARCS, 1) ** 0.5, _MOST_GROWTH)
    return examples, _PARSER._replace(rate=_PARSER.rate * growth), matches


def _declared(docs: Sequence[Doc]) -> list[Label]:
    """Every relation that the files use or offer, whether or not it can be learned."""
    labels = {(a.relation, a.nuclearity) for doc in docs for a in get_tree(doc) or () if a}
    for doc in docs:
        offered = get_meta(doc).get("relations", ())
        labels |= {(name, "NN" if kind == "multinuc" else "NS") for name, kind in offered}
    return sorted(labels)
