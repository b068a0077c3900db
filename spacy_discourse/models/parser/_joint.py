"""Decode splits, labels and arcs together, for the most expected correct labelled constituents.

The chart decoder proposes spans from the split scores alone. Here each way of building one of
them is also weighted by the arc between its sides' head EDUs. The inside-outside algorithm then
gives each span and label a probability, and the tree with the largest sum of those is chosen.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...decoders import Candidates
from ._labels import LabelSet

# What a right span is worth even if its label is wrong, where a right label is worth 1.
_SPAN_WORTH = 0.2
_FLOOR = np.log(0.003)

#: Takes the start, middle, end, left head and right head of nodes, and weighs each one's labels.
Weigh = Callable[..., np.ndarray]


class JointChart:
    """The likely spans of a batch. Numbers below `size` are EDUs, and the rest are spans."""

    class _Level(NamedTuple):
        """The ways to build all the spans of one height: an entry for each."""

        parent: np.ndarray
        left: np.ndarray
        right: np.ndarray
        #: (ways, labels): the probability of the way and the label, given the parent.
        share: np.ndarray

    def __init__(
        self, size: int, spans: np.ndarray, logits: np.ndarray, weigh: Weigh, labels: LabelSet
    ) -> None:
        """`logits` scores the `Candidates` of `spans`, which include a tree for each sequence."""
        self.size = size
        edus = np.arange(size)
        self.start, self.end = np.vstack([np.stack([edus, edus + 1], axis=1), spans]).T
        self._labels = labels
        self._levels = self._inside(Candidates(spans), logits, weigh)

    def number(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The number of each span, or -1 for one that is not in the chart."""
        keys, wanted = self.start * (self.size + 1) + self.end, start * (self.size + 1) + end
        order = keys.argsort()
        found = order[keys.searchsorted(wanted, sorter=order).clip(max=len(keys) - 1)]
        return np.where(keys[found] == wanted, found, -1)

    def _inside(self, ways: Candidates, logits: np.ndarray, weigh: Weigh) -> list[_Level]:
        logs = ways.log_softmax(logits.astype(float))
        left, right = self.number(ways.start, ways.middle), self.number(ways.middle, ways.end)
        likely = (logs > _FLOOR) | (logs == ways.reduce(np.maximum, logs))
        kept = np.flatnonzero((left >= 0) & (right >= 0) & likely)
        height = _heights(len(self.start), ways.span[kept] + self.size, left[kept], right[kept])
        order = np.argsort(height, kind="stable")
        inside, head = np.zeros(len(self.start)), self.start.copy()
        levels = []
        for some in np.split(kept[order], np.flatnonzero(np.diff(height[order])) + 1):
            parent, a, b = ways.span[some] + self.size, left[some], right[some]
            weights = weigh(ways.start[some], ways.middle[some], ways.end[some], head[a], head[b])
            below = logs[some] + inside[a] + inside[b]
            parents, firsts, group = np.unique(parent, return_index=True, return_inverse=True)
            top = np.maximum.reduceat(below, firsts)
            weights = weights * np.exp(below - top[group])[:, None]
            total = np.add.reduceat(weights.sum(axis=1), firsts)
            inside[parents] = top + np.log(total)
            share = weights / total[group, None]
            # A span keeps one head EDU: that of its likeliest way and direction.
            rightward = share @ self._labels.head_right
            leftward = share.sum(axis=1) - rightward
            best = np.lexsort((-np.maximum(leftward, rightward), group))[firsts]
            head[parents] = np.where(rightward > leftward, head[b], head[a])[best]
            levels.append(self._Level(parent, a, b, share))
        return levels

    def marginals(self, roots: np.ndarray) -> np.ndarray:
        """(spans, labels): the probability that a span is a constituent with that label."""
        reach = np.zeros(len(self.start))
        reach[roots] = 1
        found = np.zeros((len(self.start), len(self._labels.labels)))
        for parent, left, right, share in reversed(self._levels):
            mass = share * reach[parent, None]
            np.add.at(found, parent, mass)
            for side in (left, right):
                np.add.at(reach, side, mass.sum(axis=1))
        return found

    def best_trees(self, roots: np.ndarray, marginals: np.ndarray) -> list[list[tuple[int, ...]]]:
        """For each root, its tree's nodes as the numbers of a span and of its two sides."""
        gain = (marginals @ self._labels.together).max(axis=1) + _SPAN_WORTH * marginals.sum(axis=1)
        sides = np.zeros((len(gain), 2), np.int64)
        for parent, left, right, _ in self._levels:
            below = gain[left] + gain[right]
            parents, firsts = np.unique(parent, return_index=True)
            best = np.lexsort((-below, parent))[firsts]
            gain[parents] += below[best]
            sides[parents] = np.stack([left[best], right[best]], axis=1)
        trees, children = [], sides.tolist()
        for root in roots.tolist():
            nodes, stack = [], [root]
            while stack:
                if (span := stack.pop()) >= self.size:
                    nodes.append((span, *children[span]))
                    stack += reversed(children[span])
            trees.append(nodes)
        return trees


def _heights(count: int, parent: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """For each way to build a span, how many levels that span stands above the EDUs at most."""
    heights = np.zeros(count, np.int64)
    parents, firsts = np.unique(parent, return_index=True)
    while True:
        higher = np.maximum.reduceat(np.maximum(heights[left], heights[right]), firsts) + 1
        if np.array_equal(higher, heights[parents]):
            return heights[parent]
        heights[parents] = higher
