"""From the parser's scores to labelled trees, by each decoder."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from ... import decoders
from ...tree import Split, Tree, coarse_label, debinarize, from_splits
from ..layers._maths import log_softmax
from ..layers._tape import Var
from ._attachment_order import reorder
from ._network import TreeScorer

#: A relation and its nuclearity.
Label = tuple[str, str]
_Node = tuple[int, int, int]

_DIRECTION_WEIGHT = 0.5


class LabelSet:
    """Chooses the likeliest class and nuclearity first, and then its likeliest fine relation."""

    def __init__(self, labels: Sequence[Label]) -> None:
        self.labels = list(labels)
        self.index = {label: i for i, label in enumerate(self.labels)}
        classes = [(coarse_label(relation), nuclearity) for relation, nuclearity in self.labels]
        self.together = np.array([[a == b for a in classes] for b in classes], np.float32)
        self.head_right = np.array([nuclearity == "SN" for _, nuclearity in self.labels])

    def choose(self, probabilities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's label, and the probability of that label's class."""
        classes = probabilities @ self.together
        best_class = self.together[classes.argmax(axis=1)]
        return (probabilities * best_class).argmax(axis=1), classes.max(axis=1)


def _softmax(members: list[Var]) -> np.ndarray:
    """The members' mean probabilities."""
    return np.exp(log_softmax(np.stack([member.value for member in members]))).mean(axis=0)


class TreeDecoder:
    """Decodes a batch of sequences from the scores of an ensemble's members."""

    def __init__(self, members: list[TreeScorer], labels: LabelSet) -> None:
        self.members = members
        self.labels = labels
        self.starts = members[0].edus.starts
        self.sizes = members[0].edus.lengths.tolist()
        # For each EDU: the probabilities of the constituent and of the label that attach it.
        self._span_probability, self._label_probability = np.ones((2, sum(self.sizes)))

    @cached_property
    def arcs(self) -> list[np.ndarray]:
        """Each sequence's log P(head | dependent) as [dependent, head]; the diagonal is root."""
        return [
            np.log(_softmax([member.arcs(i) for member in self.members]) + np.float32(1e-12))
            for i in range(len(self.sizes))
        ]

    def top_down(self) -> list[Tree]:
        return self._label_nodes(decoders.top_down(self.sizes, self._split_scores))

    def chart(self) -> list[Tree]:
        found = decoders.chart(self.sizes, self._split_scores)
        return self._label_nodes([list(nodes) for nodes in found], found)

    def eisner(self) -> list[Tree]:
        return self._label_arcs(decoders.eisner)

    def mst(self) -> list[Tree]:
        return self._label_arcs(decoders.mst)

    def greedy(self) -> list[Tree]:
        return self._label_nodes([_easiest_first(arcs) for arcs in self.arcs])

    def evidence(self, sequence: int, tree: Tree) -> np.ndarray:
        """(n, 4) probabilities behind each arc of a decoded tree: its head and its label by the
        arc scorer, and its constituent and its label by the decoder."""
        start, index = self.starts[sequence], np.arange(len(tree))
        heads, labels = index.copy(), np.zeros_like(index)
        for i in range(len(tree)):
            if (arc := tree[i]) is not None:
                heads[i] = arc.head
                labels[i] = self.labels.index.get((arc.relation, arc.nuclearity), 0)
        by_arc = self._arc_labels(heads + start, index + start) * self.labels.together[labels]
        decoded = (self._span_probability[index + start], self._label_probability[index + start])
        return np.stack([np.exp(self.arcs[sequence][index, heads]), by_arc.sum(1), *decoded], 1)

    def _split_scores(self, sequence: np.ndarray | int, *places: np.ndarray) -> np.ndarray:
        nodes = self.members[0].nodes(*(place + self.starts[sequence] for place in places))
        scores = [member.splits(nodes).value[:, 0] for member in self.members]
        return np.add.reduce(scores) / len(scores)

    def _arc_labels(self, heads: np.ndarray, dependents: np.ndarray) -> np.ndarray:
        return _softmax([member.arc_labels(heads, dependents) for member in self.members])

    def _label_arcs(self, decode: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> list[Tree]:
        trees = []
        for sequence, (start, arcs) in enumerate(zip(self.starts, self.arcs, strict=True)):
            heads, index = decode(arcs.T, arcs.diagonal()), np.arange(len(arcs))
            fits = (heads > index)[:, None] == self.labels.head_right
            probabilities = self._arc_labels(heads.clip(0) + start, index + start)
            chosen, probability = self.labels.choose(probabilities * (fits + 1e-9))
            self._label_probability[index + start] = probability
            labels = [self.labels.labels[i] for i in chosen.tolist()]
            tree = Tree.from_arcs(
                [None if head < 0 else head for head in heads.tolist()],
                [relation for relation, _ in labels],
                [nuclearity == "NN" for _, nuclearity in labels],
            )
            trees.append(reorder(tree, partial(self._split_scores, sequence)))
        return trees

    def _label_nodes(
        self, trees: list[list[_Node]], marginals: list[dict[_Node, float]] | None = None
    ) -> list[Tree]:
        """Label from the leaves up, as a node's label depends on the head EDUs of its sides."""
        splits: list[list[Split]] = [[] for _ in trees]
        # Levels go upwards, so the finished subtree that starts at an EDU is the one wanted.
        head_of = np.arange(sum(self.sizes))
        for level in _levels(trees):
            sequence, *local = np.array(level).T
            offset = self.starts[sequence]
            start, middle, end = (place + offset for place in local)
            left, right = head_of[start], head_of[middle]
            nodes = self.members[0].nodes(start, middle, end, left, right)
            probabilities = _softmax([member.split_labels(nodes) for member in self.members])
            probabilities = self._with_direction(probabilities, sequence, left, right)
            chosen, probability = self.labels.choose(probabilities)
            rightward = self.labels.head_right[chosen]
            head_of[start] = np.where(rightward, right, left)
            dependent = np.where(rightward, left, right)
            self._label_probability[dependent] = probability
            if marginals:
                self._span_probability[dependent] = [marginals[n[0]][n[1:]] for n in level]
            for (tree, first, cut, last), label in zip(level, chosen.tolist(), strict=True):
                relation, nuclearity = self.labels.labels[label]
                splits[tree].append(Split(first, cut, last, nuclearity, relation))
        return [debinarize(from_splits(*tree)) for tree in zip(self.sizes, splits, strict=True)]

    def _with_direction(
        self, probabilities: np.ndarray, sequence: np.ndarray, left: np.ndarray, right: np.ndarray
    ) -> np.ndarray:
        """Let the arc scorer have a say in which side is the head."""
        offset = self.starts[sequence]
        pairs = zip(
            sequence.tolist(), (left - offset).tolist(), (right - offset).tolist(), strict=True
        )
        odds = np.array([self.arcs[i][a, b] - self.arcs[i][b, a] for i, a, b in pairs])
        weighted = probabilities * np.exp(
            _DIRECTION_WEIGHT * odds.clip(-4, 4)[:, None] * self.labels.head_right
        )
        return weighted / weighted.sum(axis=1, keepdims=True)


def _levels(trees: list[list[_Node]]) -> list[list[tuple[int, int, int, int]]]:
    """Group the nodes of several trees by their height above the leaves."""
    levels: list[list[tuple[int, int, int, int]]] = []
    for sequence, nodes in enumerate(trees):
        heights = [0] * (len(nodes) + 1)
        for start, middle, end in sorted(nodes, key=lambda node: node[2] - node[0]):
            height = max(heights[start], heights[middle])
            heights[start] = height + 1
            if height == len(levels):
                levels.append([])
            levels[height].append((sequence, start, middle, end))
    return levels


def _easiest_first(arcs: np.ndarray) -> list[_Node]:
    """Merge the neighbours with the likeliest arc whose dependent awaits no dependents itself."""
    unattached = np.log1p(-np.exp(arcs).clip(max=0.999))
    sums = np.vstack([np.zeros(len(arcs)), unattached.cumsum(axis=0, dtype=float)])
    head_of = list(range(len(arcs)))

    def both_ways(start: int, middle: int, end: int) -> tuple[float, float]:
        left, right = head_of[start], head_of[middle]
        left_done = sums[-1, left] - sums[end, left] + sums[start, left]
        right_done = sums[-1, right] - sums[end, right] + sums[start, right]
        return arcs[right, left] + right_done, arcs[left, right] + left_done

    def merged(start: int, middle: int, end: int) -> None:
        head_left, head_right = both_ways(start, middle, end)
        if head_right > head_left:
            head_of[start] = head_of[middle]

    return decoders.greedy(len(arcs), lambda nodes: [max(both_ways(*n)) for n in nodes], merged)


def head_edus(splits: Sequence[Split]) -> list[tuple[int, int]]:
    """The head EDUs of each node's two sides, for nodes in pre-order."""
    head_of: dict[int, int] = {}
    sides = []
    for split in reversed(splits):
        left, right = (head_of.get(first, first) for first in (split.start, split.middle))
        head_of[split.start] = right if split.nuclearity == "SN" else left
        sides.append((left, right))
    return sides[::-1]
