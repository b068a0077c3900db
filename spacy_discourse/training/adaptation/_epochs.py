"""Train the segmenter and then the parser, epoch by epoch, and keep each one's best weights."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count, takewhile
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example
from thinc.api import Adam, Model
from tqdm import tqdm

from ...annotation import get_meta, get_tree
from ...models.parser import Label
from ...pipeline import Component
from ...pipeline.labels import labels_in
from .._loop import Loop
from ._base import Base
from ._documents import example_of, has_arcs

_DROPOUT = 0.2
# How much of an epoch's weights goes into the running mean, which is scored and kept.
_NEWEST_SHARE = 0.5
_PATIENCE_STEPS, _PATIENCE_EPOCHS = 100, 3
_MOST_STEPS, _MOST_EPOCHS = 450, 25
# A few documents say too little about single words, and these tables are most of the weights.
_FIXED_TABLES = ("words", "embeddings")

# Above this many arcs, the parser's rate grows with their square root, up to a limit.
_FEW_ARCS, _MOST_GROWTH = 250, 5


class Recipe(NamedTuple):
    """How a component learns. A step is one document."""

    rate: float
    #: For the output layers, which must learn the user's labels.
    output_rate: float
    #: No epoch is kept before this many steps: on a small dev set, an early one wins by chance.
    least_steps: int


_SEGMENTER = Recipe(rate=1e-3, output_rate=1e-3, least_steps=150)
# At a higher rate, the parser forgets more about trees than a few documents can teach it.
_PARSER = Recipe(rate=5e-5, output_rate=1e-3, least_steps=170)


@dataclass
class Run:
    """The training of one component. `score` rates its present weights on the dev set; without
    one, the last epoch is kept."""

    component: Component
    examples: Sequence[Example]
    recipe: Recipe
    score: Callable[[], float] | None
    seed: int
    checkpoint: Path

    def __post_init__(self) -> None:
        model, rate = self.component.model, self.recipe.rate
        self._params = _trainable(model)
        self._optimizer = Adam(rate, beta2=0.99, L2=0.0, grad_clip=0.0, use_averages=False)
        self._set(self._get())  # loaded arrays may be read-only
        start = {"scores": [], "mean": self._get(), "best": []}
        self._loop = Loop(self.checkpoint, [model], self._optimizer, self.seed, start)
        #: The dev score of each epoch so far.
        self.scores: list[float] = self._loop.state["scores"]

    def epochs(self, most: int | None, title: str, progress: bool) -> Iterator[int]:
        """Yield each epoch's number when it is over. In the end, set the best weights."""

        def learn(epoch: int) -> None:
            order = np.random.permutation(len(self.examples))
            hidden = None if progress else True  # None draws a bar on a terminal only
            for i in tqdm(order, f"{title}, epoch {epoch}", leave=False, disable=hidden):
                self._step(self.examples[i])
            self._score_mean()

        unfinished = takewhile(lambda _: not self._is_finished(most), count(1))
        yield from self._loop.run(unfinished, learn, every=1)
        self._set(self._loop.state["best"])

    def best_epoch(self) -> int:
        """Counting from 1. Until an epoch may be kept, it is the last one."""
        if self.score is None:
            return len(self.scores)
        first = min(self._epochs(self.recipe.least_steps), len(self.scores))
        return max(range(first, len(self.scores) + 1), key=lambda epoch: self.scores[epoch - 1])

    def _is_finished(self, most_epochs: int | None) -> bool:
        done = len(self.scores)
        most = most_epochs or max(self._epochs(_MOST_STEPS), _MOST_EPOCHS)
        patience = max(self._epochs(_PATIENCE_STEPS), _PATIENCE_EPOCHS)
        return done > 0 and (done >= most or done - self.best_epoch() >= patience)

    def _epochs(self, steps: int) -> int:
        # A handful of documents is learned by heart long before it has given that many steps.
        return ceil(steps / max(len(self.examples), 15))

    def _score_mean(self) -> None:
        """Add the weights to their running mean, and score that."""
        newest, state = self._get(), self._loop.state
        pairs = zip(state["mean"], newest, strict=True)
        state["mean"] = [mean + _NEWEST_SHARE * (new - mean) for mean, new in pairs]
        self._set(state["mean"])
        self.scores.append(self.score() if self.score else 0.0)
        self._set(newest)
        if self.best_epoch() == len(self.scores):
            state["best"] = state["mean"]

    def _step(self, example: Example) -> None:
        self.component.update([example], drop=_DROPOUT)
        for layer, name in self._params:
            if layer.has_grad(name):
                rates = self.recipe
                self._optimizer.learn_rate = rates.output_rate if "output" in name else rates.rate
                arrays = layer.get_param(name), layer.get_grad(name)
                value, grad = self._optimizer((layer.id, name), *arrays)
                layer.set_param(name, value)
                layer.set_grad(name, grad)

    def _get(self) -> list[np.ndarray]:
        return [np.array(layer.get_param(name)) for layer, name in self._params]

    def _set(self, arrays: Sequence[Any]) -> None:
        for (layer, name), array in zip(self._params, arrays, strict=True):
            layer.set_param(name, array.copy())


def _trainable(model: Model) -> list[tuple[Model, str]]:
    """The parameters of the network, without its tables and its pretrained encoder."""
    encoders = [layer for layer in model.walk() if layer.name == "token_encoder"]
    frozen = {node.id for layer in encoders for child in layer.layers for node in child.walk()}
    return [
        (layer, name)
        for layer in model.walk()
        for name in layer.param_names
        if layer.id not in frozen and name not in _FIXED_TABLES and layer.has_param(name)
    ]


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
