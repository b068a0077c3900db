"""Turn the parser's scores into labelled trees, with any of the decoders."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ... import decoders
from ...tree import Split, Tree, debinarize, events_of, from_splits
from ..layers import Var, log_softmax
from ._joint import JointChart
from ._labels import Label, LabelSet
from ._network import TreeScorer

_Node = tuple[int, int, int]
#: The dependents that attach together, and the EDUs `[start, end)` below them.
_Event = tuple[list[int], int, int]

# How much the arc scorer has to say: in a node's direction, and in joint decoding.
_DIRECTION_WEIGHT = 0.5
_ARC_POWER = 0.2


def _softmax(members: list[Var], columns: np.ndarray | slice = np.s_[:]) -> np.ndarray:
    """The members' mean probabilities."""
    logits = np.stack([member.value[:, columns] for member in members])
    return np.exp(log_softmax(logits)).mean(axis=0)


class ArcEvidence(NamedTuple):
    """The probabilities behind each EDU's arc, from which its confidence is made."""

    #: Of its head and of its label's class, by the arc scorer.
    head: np.ndarray
    arc_label: np.ndarray
    #: Of the constituent that attaches it and of that one's label, by the decoder.
    span: np.ndarray
    label: np.ndarray


class TreeDecoder:
    """Decodes a batch of sequences from the scores of an ensemble's members."""

    def __init__(self, members: list[TreeScorer], labels: LabelSet) -> None:
        self.members = members
        self.labels = labels
        self.starts = members[0].edus.starts
        self.sizes = members[0].edus.lengths.tolist()
        # For each EDU: the probabilities of the constituent and of the label that attach it.
        self._span_probability, self._label_probability = np.ones((2, sum(self.sizes)))
        # For each EDU: the weight of every label that might attach it.
        self._label_weights = np.zeros((sum(self.sizes), len(labels.labels)))

    @cached_property
    def arcs(self) -> list[np.ndarray]:
        """Each sequence's log P(head | dependent) as [dependent, head]; the diagonal is root."""
        return [
            np.log(_softmax([member.arcs(i) for member in self.members]) + np.float32(1e-12))
            for i in range(len(self.sizes))
        ]

    def top_down(self) -> list[Tree]:
        return self._label_nodes(decoders.top_down(self.sizes, self.split_scores))

    def chart(self) -> list[Tree]:
        found = decoders.chart(self.sizes, self.split_scores)
        return self._label_nodes([list(nodes) for nodes in found], found)

    def joint(self) -> list[Tree]:
        chart, roots, marginals = self.joint_chart
        reach, best = marginals.sum(axis=1), chart.best_trees(roots, marginals)
        chosen_nodes = [node for nodes in best for node in nodes]
        spans, _, rights = np.array(chosen_nodes, int).reshape(-1, 3).T
        edges = chart.start[spans], chart.start[rights], chart.end[spans]
        marginals[spans] = self._node_labels(marginals[spans], *edges)
        chosen, probability = self.labels.choose(marginals)
        trees = []
        for offset, nodes in zip(self.starts, best, strict=True):
            splits = []
            for span, _, right in nodes:
                relation, nuclearity = self.labels.labels[chosen[span]]
                places = chart.start[span], chart.start[right], chart.end[span]
                start, middle, end = (int(place - offset) for place in places)
                splits.append(Split(start, middle, end, nuclearity, relation))
            for (span, _, _), split, sides in zip(nodes, splits, head_edus(splits), strict=True):
                dependent = offset + sides[split.nuclearity != "SN"]
                self._span_probability[dependent] = reach[span]
                self._label_probability[dependent] = probability[span] / max(reach[span], 1e-12)
                self._label_weights[dependent] = marginals[span]
            trees.append(self._tree(splits))
        return trees

    def eisner(self) -> list[Tree]:
        return self._label_arcs(decoders.eisner)

    def mst(self) -> list[Tree]:
        return self._label_arcs(decoders.mst)

    def greedy(self) -> list[Tree]:
        arcs = (self._arc_scores(i).clip(min=-100) for i in range(len(self.sizes)))
        return self._label_nodes([_easiest_first(each, self._is_allowed) for each in arcs])

    def evidence(self, sequence: int, tree: Tree) -> tuple[ArcEvidence, np.ndarray]:
        """The evidence for each EDU's arc, and for each of the relations on that arc.

        The latter has the shape (EDUs, 2, relations): by the decoder, and by the arc scorer.
        """
        start, index = self.starts[sequence], np.arange(len(tree))
        heads, labels = index.copy(), np.zeros_like(index)
        for i, arc in enumerate(tree):
            if arc is not None:
                heads[i] = arc.head
                labels[i] = self.labels.index.get((arc.relation, arc.nuclearity), 0)
        by_arc = self.arc_labels(heads + start, index + start)
        of_class = (by_arc * self.labels.together[labels]).sum(axis=1)
        decoded = (self._span_probability[index + start], self._label_probability[index + start])
        weights = np.stack([self._label_weights[index + start], by_arc], axis=1)
        weights /= weights.sum(axis=2, keepdims=True).clip(min=1e-300)
        evidence = ArcEvidence(np.exp(self.arcs[sequence][index, heads]), of_class, *decoded)
        return evidence, weights @ self.labels.by_relation * (heads != index)[:, None, None]

    @cached_property
    def joint_chart(self) -> tuple[JointChart, np.ndarray, np.ndarray]:
        """The spans that the chart decoder visits, the roots among them, and their marginals."""
        found = decoders.likely_spans(self.sizes, self.split_scores)
        spans = found.spans[:, 1:] + self.starts[found.spans[:, :1]]
        chart = JointChart(sum(self.sizes), spans, found.logits, self.weigh, self.labels)
        roots = chart.number(self.starts, self.starts + self.sizes)
        return chart, roots, chart.marginals(roots)

    def weigh(self, *node: np.ndarray) -> np.ndarray:
        """Weigh each label of nodes by its own probability, and by that of the arc it implies."""
        *_, left, right = node
        nodes, rightward = self.members[0].nodes(*node), self.labels.head_right
        weights = _softmax([m.split_labels(nodes) for m in self.members], self.labels.columns)
        arcs, row = self._flat_arcs
        logs = np.where(rightward, arcs[row[left] + right, None], arcs[row[right] + left, None])
        return self._node_labels(weights, *node[:3]) * np.exp(_ARC_POWER * logs.astype(float))

    @cached_property
    def _flat_arcs(self) -> tuple[np.ndarray, np.ndarray]:
        """All of `arcs` in one array, in which an arc is at `row[dependent] + head`."""
        lengths = np.repeat(self.sizes, self.sizes)
        row = lengths.cumsum() - lengths - np.repeat(self.starts, self.sizes)
        return np.concatenate([arcs.ravel() for arcs in self.arcs]), row

    def split_scores(self, sequence: np.ndarray | int, *places: np.ndarray) -> np.ndarray:
        nodes = self.members[0].nodes(*(place + self.starts[sequence] for place in places))
        scores = [member.splits(nodes).value[:, 0] for member in self.members]
        return np.add.reduce(scores) / len(scores)

    def arc_labels(self, heads: np.ndarray, dependents: np.ndarray) -> np.ndarray:
        logits = [member.arc_labels(heads, dependents) for member in self.members]
        return _softmax(logits, self.labels.columns)

    # `FixedDecoder` narrows what these five allow.

    def _is_allowed(self, nodes: list[_Node]) -> Sequence[bool]:
        return [True] * len(nodes)

    def _node_labels(self, weights: np.ndarray, *places: np.ndarray) -> np.ndarray:
        return weights

    def _arc_scores(self, sequence: int) -> np.ndarray:
        return self.arcs[sequence]

    def _choose_arcs(self, weights: np.ndarray) -> tuple[list[Label], np.ndarray]:
        chosen, probability = self.labels.choose(weights)
        return [self.labels.labels[i] for i in chosen.tolist()], probability

    def _tree(self, splits: list[Split]) -> Tree:
        return debinarize(from_splits(len(splits) + 1, splits))

    def _label_arcs(self, decode: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> list[Tree]:
        trees = []
        for sequence, start in enumerate(self.starts):
            arcs = self._arc_scores(sequence)
            heads, index = decode(arcs.T, arcs.diagonal()), np.arange(len(arcs))
            fits = (heads > index)[:, None] == self.labels.head_right
            probabilities = self.arc_labels(heads.clip(0) + start, index + start)
            labels, probability = self._choose_arcs(probabilities * (fits + 1e-9))
            self._label_probability[index + start] = probability
            self._label_weights[index + start] = probabilities
            relations, roles = zip(*labels, strict=True)
            tree = Tree.from_arcs(heads.tolist(), relations, [each == "NN" for each in roles])
            trees.append(reorder(tree, partial(self.split_scores, sequence)))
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
            logits = [member.split_labels(nodes) for member in self.members]
            probabilities = _softmax(logits, self.labels.columns)
            probabilities = self._node_labels(probabilities, start, middle, end)
            probabilities = self._directed(probabilities, left, right)
            chosen, probability = self.labels.choose(probabilities)
            rightward = self.labels.head_right[chosen]
            head_of[start] = np.where(rightward, right, left)
            dependent = np.where(rightward, left, right)
            self._label_probability[dependent] = probability
            self._label_weights[dependent] = probabilities
            if marginals:
                self._span_probability[dependent] = [marginals[n[0]][n[1:]] for n in level]
            for (tree, first, cut, last), label in zip(level, chosen.tolist(), strict=True):
                relation, nuclearity = self.labels.labels[label]
                splits[tree].append(Split(first, cut, last, nuclearity, relation))
        return list(map(self._tree, splits))

    def _directed(self, labels: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """Let the arc scorer have a say in which side is the head."""
        arcs, row = self._flat_arcs
        odds = (arcs[row[left] + right] - arcs[row[right] + left]).clip(-4, 4)
        weighted = labels * np.exp(_DIRECTION_WEIGHT * odds[:, None] * self.labels.head_right)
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


def _easiest_first(
    arcs: np.ndarray, is_allowed: Callable[[list[_Node]], Sequence[bool]]
) -> list[_Node]:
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

    def score(nodes: list[_Node]) -> list[float]:
        allowed = zip(nodes, is_allowed(nodes), strict=True)
        return [max(both_ways(*node)) if may else -np.inf for node, may in allowed]

    return decoders.greedy(len(arcs), score, merged)


def head_edus(splits: Sequence[Split]) -> list[tuple[int, int]]:
    """The head EDUs of each node's two sides, for nodes in pre-order."""
    head_of: dict[int, int] = {}
    sides = []
    for split in reversed(splits):
        left, right = (head_of.get(first, first) for first in (split.start, split.middle))
        head_of[split.start] = right if split.nuclearity == "SN" else left
        sides.append((left, right))
    return sides[::-1]


def reorder(tree: Tree, score: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]) -> Tree:
    """Decide by `score(start, middle, end)` how a head takes its left and right dependents in turn.

    Of a head's outermost left and right dependents, the one that splits off better attaches last.
    The arcs stay, and so does each side's own order.
    """
    starts, ends = list(range(len(tree))), list(range(1, len(tree) + 1))
    # Each head's left and right events, from the inside out.
    sides: list[tuple[list[_Event], list[_Event]]] = [([], []) for _ in tree]
    for head in reversed(tree.preorder):
        for event in events_of(tree, head):
            first, last = min(starts[i] for i in event), max(ends[i] for i in event)
            sides[head][event[0] > head].append((event, first, last))
            starts[head], ends[head] = min(starts[head], first), max(ends[head], last)
    orders = [0] * len(tree)
    while undecided := [(head, *both) for head, both in enumerate(sides) if all(both)]:
        # With crossing arcs the extents may pass the head, so the splits are held to its sides.
        rows = [
            (left[-1][1], min(left[-1][2], head), max(right[-1][1], head + 1), right[-1][2])
            for head, left, right in undecided
        ]
        start, after_left, before_right, end = np.array(rows).T
        left_last = score(start, after_left, end) > score(start, before_right, end)
        for (_, left, right), is_left in zip(undecided, left_last, strict=True):
            order = len(left) + len(right)
            for i in (left if is_left else right).pop()[0]:
                orders[i] = order
    for left, right in sides:
        for order, (dependents, _, _) in enumerate(left or right, 1):
            for i in dependents:
                orders[i] = order
    return Tree(arc and arc._replace(order=order) for arc, order in zip(tree, orders, strict=True))
