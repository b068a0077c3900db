"""Decode the best tree among those that have what a person has fixed.

The network scores each split on its own, so an upper split cannot know that it leaves a fixed arc
no likely place. The search is therefore led by how likely each side is to have the head that it
needs. Joint decoding then weighs the trees that were found by their true probabilities.
"""

from functools import cached_property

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
        # For each span: the log of its splits' total weight in the search, over that in the model.
        self._excess = np.zeros(self._head_of.shape)
        # A label that the model lacks leaves all others equal, so none has the weight 0.
        self._fits = np.ones((size + 1, len(labels.labels)))
        for i, (_, relation, multinuclear) in fixed.arcs.items():
            self._fits[i] = [
                1e-9 + (relation in (None, name) and multinuclear in (None, roles == "NN"))
                for name, roles in labels.labels
            ]

    def _is_allowed(self, nodes: list[tuple[int, int, int]]) -> list[bool]:
        return [self._head_of[start, end] != IMPOSSIBLE for start, _, end in nodes]

    @cached_property
    def _outlook(self) -> np.ndarray:
        """For each run, log P(it has the head that it needs): the EDU whose own head is outside."""
        arcs, size = np.exp(self.arcs[0], dtype=float), self._fixed.size
        np.fill_diagonal(arcs, 0)
        before = np.hstack([np.zeros((size, 1)), arcs.cumsum(axis=1)])
        logs = np.where(self._head_of == IMPOSSIBLE, -np.inf, 0.0)
        for start, heads in enumerate(self._head_of):
            ends = np.flatnonzero(heads >= 0)
            inside = (before[start:, ends] - before[start:, start, None]).clip(1e-3, 1 - 1e-4)
            odds = (1 - inside) / inside * (np.arange(start, size)[:, None] < ends)
            needed = odds[heads[ends] - start, range(len(ends))]
            logs[start, ends] = np.log(needed / odds.sum(axis=0))
        return logs

    def split_scores(self, sequence: np.ndarray | int, *places: np.ndarray) -> np.ndarray:
        (start, middle, end), scores = places, super().split_scores(sequence, *places)
        led = scores + self._outlook[start, middle] + self._outlook[middle, end]
        firsts = np.flatnonzero(middle == start + 1)
        totals = np.logaddexp.reduceat([led, scores], firsts, axis=1)
        self._excess[start[firsts], end[firsts]] = totals[0] - totals[1]
        return led

    def weigh(self, *node: np.ndarray) -> np.ndarray:
        start, middle, end, *_ = node
        logs = self._excess[start, end] - self._outlook[start, middle] - self._outlook[middle, end]
        return super().weigh(*node) * np.exp(logs)[:, None]

    def _roles(self, start: np.ndarray, middle: np.ndarray, end: np.ndarray) -> np.ndarray:
        """For each node, the EDU that must head it and the dependent of a fixed arc, or `ANY`."""
        head, left, right = self._head_of[[start, start, middle], [end, middle, end]]
        is_arc = [self._fixed.heads[left] == right, self._fixed.heads[right] == left]
        dependent = np.select(is_arc, [left, right], ANY)
        return np.stack([np.select(is_arc, [right, left], head), dependent])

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
        for k, (split, head) in enumerate(zip(splits, heads, strict=True)):
            if head != ANY and (head >= split.middle) != (split.nuclearity == "SN"):
                splits[k] = split._replace(nuclearity="SN" if head >= split.middle else "NS")
        splits.sort(key=lambda split: (split.start, -split.end))
        nodes = zip(splits, head_edus(splits), strict=True)
        keep = {right for split, (_, right) in nodes if split[:3:2] in self._fixed.spans}
        arcs = list(from_splits(len(splits) + 1, splits))
        for i in self._fixed.arcs:
            if arc := arcs[i]:
                relation, roles = self._label(i, arc.relation, arc.nuclearity)
                arcs[i] = arc._replace(relation=relation, nuclearity=roles)
        return debinarize(Tree(arcs), keep={*keep, *self._fixed.arcs})
