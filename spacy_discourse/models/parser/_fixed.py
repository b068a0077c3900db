"""Decode the best tree among those that have what a person has fixed."""

from typing import Any

import numpy as np

from ...decoders import ANY, IMPOSSIBLE, Constraints
from ...tree import Split, Tree, debinarize, from_splits, is_multinuclear, nuclearity
from ._decoding import TreeDecoder, head_edus
from ._labels import Label, LabelSet
from ._network import TreeScorer


class FixedDecoder(TreeDecoder):
    """Decodes one sequence. The arc decoders keep no fixed nodes: give them each on its own."""

    def __init__(self, members: list[TreeScorer], labels: LabelSet, fixed: Constraints) -> None:
        super().__init__(members, labels)
        self._fixed, size = fixed, fixed.size
        self._head_of = np.full((size, size + 1), ANY)  # by a run's start and end
        for start in range(size):
            self._head_of[start, start + 1 :] = fixed.heads_from(start, size)
        # A label that the model lacks leaves all others equal, so none has the weight 0.
        self._fits = np.ones((size + 1, len(labels.labels)))
        for i, (_, relation, multinuclear) in fixed.arcs.items():
            self._fits[i] = [
                1e-9 + (relation in (None, name) and multinuclear in (None, roles == "NN"))
                for name, roles in labels.labels
            ]

    def _is_allowed(self, nodes: Any) -> Any:
        start, middle, end = np.transpose(nodes)
        runs = self._head_of[[start, start, middle], [end, middle, end]]
        return (runs != IMPOSSIBLE).all(axis=0)

    def split_scores(self, sequence: np.ndarray | int, *places: np.ndarray) -> np.ndarray:
        allowed = self._is_allowed(np.transpose(places))
        return np.where(allowed, super().split_scores(sequence, *places), -np.inf)

    def _roles(self, start: np.ndarray, middle: np.ndarray, end: np.ndarray) -> np.ndarray:
        """For each node, the EDU that must head it and the dependent of a fixed arc, or `ANY`."""
        head, left, right = self._head_of[[start, start, middle], [end, middle, end]]
        is_arc = [self._fixed.heads[left] == right, self._fixed.heads[right] == left]
        return np.stack(
            [np.select(is_arc, [right, left], head), np.select(is_arc, [left, right], ANY)]
        )

    def _node_labels(self, weights: np.ndarray, *places: np.ndarray) -> np.ndarray:
        head, dependent = self._roles(*places)
        is_way = (head == ANY)[:, None] | ((head >= places[1])[:, None] == self.labels.head_right)
        return weights * self._fits[dependent] * (is_way + 1e-30)

    def _arc_scores(self, sequence: int) -> np.ndarray:
        edus, root = np.arange(self._fixed.size), self._head_of[0, -1]
        heads = np.where(edus == root, root, self._fixed.heads[:-1])[:, None]
        return np.where((heads == edus) | (heads == len(edus)), self.arcs[sequence], -np.inf)

    def _choose_arcs(self, weights: np.ndarray) -> tuple[list[Label], np.ndarray]:
        labels, probability = super()._choose_arcs(weights * self._fits[:-1])
        return [self._label(i, *label) for i, label in enumerate(labels)], probability

    def _label(self, dependent: int, relation: str, roles: str) -> Label:
        """The model's label, or the fixed one."""
        if (arc := self._fixed.arcs.get(dependent)) is None:
            return relation, roles
        multinuclear = arc.multinuclear
        if multinuclear is None:
            is_own = arc.relation in (None, relation)
            multinuclear = roles == "NN" if is_own else is_multinuclear(arc.relation or "")
        return arc.relation or relation, nuclearity(arc.head or 0, dependent, multinuclear)

    def _tree(self, splits: list[Split]) -> Tree:
        """A model may have no label in the direction that a node needs, so that is set here."""
        heads = self._roles(*np.array([split[:3] for split in splits]).T)[0].tolist()
        splits = [
            s._replace(nuclearity=nuclearity(head >= s.middle, head < s.middle, False))
            if head != ANY and (head >= s.middle) != (s.nuclearity == "SN")
            else s
            for s, head in zip(splits, heads, strict=True)
        ]
        splits.sort(key=lambda split: (split.start, -split.end))
        nodes = zip(splits, head_edus(splits), strict=True)
        keep = {right for split, (_, right) in nodes if split[:3:2] in self._fixed.spans}
        arcs = list(from_splits(len(splits) + 1, splits))
        for i in self._fixed.arcs:
            if arc := arcs[i]:
                relation, roles = self._label(i, arc.relation, arc.nuclearity)
                arcs[i] = arc._replace(relation=relation, nuclearity=roles)
        return debinarize(Tree(arcs), keep={*keep, *self._fixed.arcs})
