"""Run the paper's local models: one CRF says which units merge, and one names the relation."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from .._base import State
from .._linear import LinearModel
from ._building import Chain, LocalModels, Unit
from ._crf import IMPOSSIBLE, constrained_viterbi, most_probable

Features = Callable[[Unit, Unit], list[str]]
Pair = tuple[Unit, Unit]

IS_LEAF = ["is leaf"]


@dataclass
class Crf:
    """A fitted chain CRF. The classes of `linear` are the labels at each of the three places."""

    linear: LinearModel
    transitions: np.ndarray

    @property
    def labels(self) -> list[str]:
        return self.linear.classes[: len(self.transitions)]

    def summed(self, names: list[str]) -> np.ndarray:
        """What some features add `[place, label]` to their own node, the next and the previous."""
        return self.linear.weights.take(self.linear.index.ids(names), 0).sum(axis=0).reshape(3, -1)

    def get_state(self) -> State:
        return {"linear": self.linear.get_state(), "transitions": self.transitions}

    @classmethod
    def from_state(cls, state: State) -> Self:
        return cls(LinearModel.from_state(state["linear"]), state["transitions"])


class Predictor(LocalModels):
    """The two CRFs at work on one sentence, or on one text. A pair's features are summed once."""

    def __init__(self, structure: Crf, relation: Crf, features: Features, intra: bool) -> None:
        super().__init__(intra)
        self._structure, self._relation, self._features = structure, relation, features
        self._transitions = structure.transitions.tolist()
        self._labels = relation.labels
        self._pairs: dict[Pair, tuple[list[str], list[float]]] = {}
        self._nodes: dict[Pair | None, np.ndarray] = {}

    def structure(self, chain: Chain, is_whole: bool) -> tuple[float, list[float]]:
        summed = [self._pair(pair)[1] for pair in pairwise(chain)]
        scores = [own for own, _, _ in summed]
        for i in range(1, len(scores)):
            scores[i] += summed[i - 1][1]
            scores[i - 1] += summed[i][2]
        _, joint, marginals = constrained_viterbi(scores, self._transitions, must_merge=is_whole)
        return joint, marginals

    def relations(self, chains: list[Chain]) -> tuple[Chain, list[str]]:
        summed = np.array([[self._node(unit.children) for unit in chain] for chain in chains])
        scores = summed[:, :, 0]
        scores[:, 1:] += summed[:, :-1, 1]
        scores[:, :-1] += summed[:, 1:, 2]
        best, path = most_probable(scores, self._relation.transitions)
        return chains[best], [self._labels[label] for label in path]

    def scores(self, children: Pair) -> tuple[float, float]:
        """Without its neighbours: a pair's score for merging, and the lead of its best relation."""
        *_, second, best = np.sort(self._node(children)[0])
        return self._pair(children)[1][0], min(best - second, 10.0)

    def _pair(self, pair: Pair) -> tuple[list[str], list[float]]:
        if pair not in self._pairs:
            names = self._features(*pair)
            self._pairs[pair] = names, self._structure.summed(names)[:, 1].tolist()
        return self._pairs[pair]

    def _node(self, children: Pair | None) -> np.ndarray:
        if children not in self._nodes:
            summed = self._relation.summed(self._pair(children)[0] if children else IS_LEAF)
            summed[0, slice(0, 1) if children else slice(1, None)] = IMPOSSIBLE
            self._nodes[children] = summed
        return self._nodes[children]
