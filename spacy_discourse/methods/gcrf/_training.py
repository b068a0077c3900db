"""Collect training chains from gold trees, and fit the two CRFs to them."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from .._linear import FeatureIndex, LinearModel
from ._building import LEAF, Chain, Level, LocalModels, Unit
from ._crf import IMPOSSIBLE, Likelihood
from ._features import GcrfFeatures, depth_features
from ._models import IS_LEAF, Crf, Pair, Predictor

_MERGE = "merge"
STRUCTURE_LABELS = ["apart", _MERGE]
_PLACES = ("", " (of the next node)", " (of the previous node)")
_CONTEXT_PENALTY = 4.0  # a neighbour's features say less, so they are regularised harder


class GoldSplit(NamedTuple):
    """The gold node that splits at some boundary. A node has a lower `rank` than all below it."""

    rank: int
    label: str


class Oracle(LocalModels):
    """Builds the tree of one sentence or text from gold answers, and records every chain formed.

    It acts as the local models. First it builds the gold tree, merging sisters in the random
    order of `priority`; `explore` then adds the chains that a fallible model runs into.

    Two units are sisters if the boundary between them is lower in the gold tree than those
    around them. That gives an answer after a wrong merge too, and a tree in each sentence and
    one over the sentences even where a gold constituent leaks out of its sentence.
    """

    def __init__(
        self, features: GcrfFeatures, splits: dict[int, GoldSplit], priority: list[float]
    ) -> None:
        super().__init__(features.intra)
        self._features, self._priority = features, priority
        self._gold = {unit.start: splits[unit.start] for unit in features.bottom[1:]}
        self._guide: Predictor | None = None
        self._names: dict[Pair, list[str]] = {}
        self.structure_chains: list[tuple[Pair, ...]] = []
        self.relation_chains: list[tuple[Pair | None, ...]] = []
        self.tree = self._initial = Level(features.bottom, self).build_tree()

    def explore(self, structure: Crf, relation: Crf) -> None:
        """Parse with these models. Their tree becomes the initial one for post-editing."""
        self._guide = Predictor(structure, relation, self._pair_names, self._features.intra)
        self._initial = Level(self._features.bottom, self).build_tree()
        self._guide = None

    def add_depths(self) -> None:
        """Turn the chains into those of the post-editing models."""
        depths = depth_features(self._initial)
        self._names = {pair: names + depths(*pair) for pair, names in self._names.items()}

    def structure(self, chain: Chain, is_whole: bool) -> tuple[float, list[float]]:
        pairs = tuple(pairwise(chain))
        self.structure_chains.append(pairs)
        if self._guide:
            return self._guide.structure(chain, is_whole)
        for pair in pairs:
            self._pair_names(*pair)
        return 1.0, [self._priority[pair[0].end] * self._are_sisters(*pair) for pair in pairs]

    def relations(self, chains: list[Chain]) -> tuple[Chain, list[str]]:
        if self._guide:  # a wrong unit has no relation to learn
            return self._guide.relations(chains)
        self.relation_chains += [tuple(unit.children for unit in chain) for chain in chains]
        for unit in chains[0]:
            if unit.children:
                self._pair_names(*unit.children)
        return chains[0], [self._label(unit.children) for unit in chains[0]]

    def structure_item(self, pair: Pair) -> tuple[list[str], str]:
        """The features and the right label of a node of `structure_chains`."""
        return self._names[pair], STRUCTURE_LABELS[self._are_sisters(*pair)]

    def relation_item(self, pair: Pair | None) -> tuple[list[str], str]:
        return self._names[pair] if pair else IS_LEAF, self._label(pair)

    def _pair_names(self, left: Unit, right: Unit) -> list[str]:
        if (left, right) not in self._names:
            self._names[left, right] = self._features(left, right)
        return self._names[left, right]

    def _are_sisters(self, left: Unit, right: Unit) -> bool:
        rank = self._gold[left.end].rank
        return all(self._gold[b].rank < rank for b in (left.start, right.end) if b in self._gold)

    def _label(self, children: Pair | None) -> str:
        return self._gold[children[0].end].label if children else LEAF


class Chains(NamedTuple):
    """Training data: the features and the label of each item, and chains of items' numbers."""

    features: list[list[str]]
    labels: list[str]
    chains: list[tuple[int, ...]]

    @classmethod
    def of(cls, parts: Iterable[tuple[Sequence[tuple], Callable]]) -> Self:
        """Each part is some chains of nodes, and what gives a node's features and label."""
        data = cls([], [], [])
        for chains, describe in parts:
            nodes = dict.fromkeys(node for chain in chains for node in chain)
            numbers = {node: number for number, node in enumerate(nodes, len(data.labels))}
            data.chains.extend(tuple(numbers[node] for node in chain) for chain in chains)
            for features, label in map(describe, nodes):
                data.features.append(features)
                data.labels.append(label)
        return data


def fit_crf(data: Chains, labels: list[str], l2: float, iterations: int) -> Crf:
    """`labels` are `STRUCTURE_LABELS`, or `LEAF` and then the relations."""
    # Only a leaf is labelled so, and a unit merges with one neighbour at most.
    possible = np.array([x == LEAF for x in data.labels])[:, None] == (np.array(labels) == LEAF)
    merges = np.array(labels) == _MERGE
    allowed = ~np.outer(merges, merges)
    index, features = FeatureIndex.fit(data.features, min_count=2)
    linear = LinearModel.zeros(index, [label + place for place in _PLACES for label in labels])
    transitions = np.where(allowed, 0, IMPOSSIBLE)
    if data.chains:  # there are none among sentences in a treebank of single sentences
        gold = np.array([labels.index(label) for label in data.labels])
        penalties = [l2, l2 * _CONTEXT_PENALTY, l2 * _CONTEXT_PENALTY]
        likelihood = Likelihood(features, gold, data.chains, possible, allowed, penalties)
        fitted, transitions = likelihood.minimize(iterations)
        linear.weights = fitted.reshape(linear.weights.shape)
    return Crf(linear, transitions)
