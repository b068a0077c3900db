"""Train one component epoch by epoch, and keep its best weights."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from spacy.training import Example
from thinc.api import Adam, Model
from tqdm import tqdm

from ...pipeline import Component
from .._loop import Loop

_DROPOUT = 0.2
# How much of an epoch's weights goes into the running mean, which is scored and kept.
_NEWEST_SHARE = 0.5
_PATIENCE_STEPS, _PATIENCE_EPOCHS = 100, 3
_MOST_STEPS, _MOST_EPOCHS = 450, 25
# A few documents say too little about single words, and these tables are most of the weights.
_FIXED_TABLES = ("words", "embeddings")


class Recipe(NamedTuple):
    """How a component learns. A step is one document."""

    rate: float
    #: For the output layers, which must learn the user's labels.
    output_rate: float
    #: No epoch is kept before this many steps: on a small dev set, an early one wins by chance.
    least_steps: int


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
