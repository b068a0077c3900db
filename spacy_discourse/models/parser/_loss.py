"""The parser's training losses. Each sets the gradients of the scores, and returns its value."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...annotation import TreeProbabilities
from ...decoders import Candidates, top_down
from ...tree import Tree, to_splits
from ..layers import cross_entropy, one_hot
from ._decoding import head_edus
from ._labels import LabelSet
from ._network import TreeScorer

_SMOOTHING = 0.05
_ARC_WEIGHT = 0.5
_EXPLORED_WEIGHT = 0.5


class TreeTargets(NamedTuple):
    """Trees laid end to end, in the indices of a `TreeScorer`."""

    #: Rows of start, middle, end, left head and right head, for the binary nodes.
    nodes: np.ndarray
    node_labels: np.ndarray
    #: For each EDU, the size of the node that splits just before it. Larger is higher.
    height: np.ndarray
    #: For each EDU, its head (itself at a root) and its arc's label (-1 at a root).
    heads: np.ndarray
    arc_labels: np.ndarray
    #: (EDUs, labels): the labels of each EDU's treebank.
    allowed: np.ndarray


def tree_targets(trees: Sequence[Tree], label_sets: Sequence[LabelSet], width: int) -> TreeTargets:
    """Each tree has its own labels, among `width`. One that they lack teaches nothing."""
    nodes, node_labels, heads, arc_labels = [], [], [], []
    allowed = np.zeros((sum(map(len, trees)), width), bool)
    offset = 0
    for tree, labels in zip(trees, label_sets, strict=True):
        splits = to_splits(tree)
        for split, sides in zip(splits, head_edus(splits), strict=True):
            nodes.append([offset + place for place in (*split[:3], *sides)])
            node_labels.append(labels.column(split.relation, split.nuclearity))
        for i, arc in enumerate(tree):
            heads.append(offset + (i if arc is None else arc.head))
            arc_labels.append(-1 if arc is None else labels.column(arc.relation, arc.nuclearity))
        allowed[offset : offset + len(tree), labels.columns] = True
        offset += len(tree)
    table = np.array(nodes, dtype=np.int64).reshape(-1, 5)
    start, middle, end, _, _ = table.T
    # The gaps between the trees of a forest stand above every node.
    height = np.full(offset, offset + 1)
    height[middle] = end - start
    arcs = np.array(heads), np.array(arc_labels)
    return TreeTargets(table, np.array(node_labels), height, *arcs, allowed)


def tree_loss(scorer: TreeScorer, gold: TreeTargets) -> float:
    """Learn gold trees: their arcs, their labels, and where any span should split."""
    edus, width = scorer.edus, gold.allowed.shape[1]
    loss = 0.0
    for sequence, (start, size) in enumerate(zip(edus.starts, edus.lengths, strict=True)):
        heads = one_hot(gold.heads[start : start + size] - start, size)
        loss += cross_entropy(scorer.arcs(sequence), heads, _ARC_WEIGHT)
    truth = one_hot(gold.arc_labels, width, _SMOOTHING, gold.allowed)
    logits = scorer.arc_labels(gold.heads, edus.index)
    loss += cross_entropy(logits, truth, _ARC_WEIGHT, gold.allowed)
    if len(gold.nodes):
        allowed = gold.allowed[gold.nodes[:, 0]]
        truth = one_hot(gold.node_labels, width, _SMOOTHING, allowed)
        loss += cross_entropy(scorer.split_labels(scorer.nodes(*gold.nodes.T)), truth, 1, allowed)
    weights = {(start, end): 1.0 for start, _, end, _, _ in gold.nodes.tolist()}
    for span in _sampled_spans(scorer):
        weights.setdefault(span, _EXPLORED_WEIGHT)
    weights = {(start, end): weight for (start, end), weight in weights.items() if end - start > 2}
    if not weights:
        return loss
    # In any span, gold or not, the right split is the highest gold boundary inside it.
    spans = Candidates(np.array(list(weights)))
    height = gold.height[spans.middle]
    best = height == spans.reduce(np.maximum, height)
    truth = best / spans.reduce(np.add, best.astype(float))
    return loss + _split_loss(scorer, spans, truth, np.array(list(weights.values())))


def teacher_loss(
    scorer: TreeScorer, chosen: TreeTargets, teacher: Sequence[TreeProbabilities], labels: LabelSet
) -> float:
    """Learn a teacher's probabilities. `chosen` holds the trees that it decoded from them."""
    loss = 0.0
    for sequence, each in enumerate(teacher):
        loss += cross_entropy(scorer.arcs(sequence), each.arcs.astype(np.float32), _ARC_WEIGHT)
    allowed = chosen.allowed[:1]
    ours = [np.array([labels.column(*label) for label in each.labels]) for each in teacher]
    moves = [one_hot(columns, allowed.shape[1]) for columns in ours]
    truth = np.concatenate([each.arc_labels @ m for each, m in zip(teacher, moves, strict=True)])
    truth[chosen.arc_labels < 0] = 0
    logits = scorer.arc_labels(chosen.heads, scorer.edus.index)
    loss += cross_entropy(logits, truth, _ARC_WEIGHT, allowed)
    truth = np.concatenate([each.node_labels @ m for each, m in zip(teacher, moves, strict=True)])
    loss += cross_entropy(scorer.split_labels(scorer.nodes(*chosen.nodes.T)), truth, 1, allowed)
    starts = scorer.edus.starts
    spans = np.concatenate([each.spans + at for each, at in zip(teacher, starts, strict=True)])
    truth = np.concatenate([each.splits for each in teacher]).astype(np.float32)
    weights = np.concatenate([each.span_weights for each in teacher]).astype(np.float32)
    return loss + _split_loss(scorer, Candidates(spans), truth, weights)


def _sampled_spans(scorer: TreeScorer) -> list[tuple[int, int]]:
    """The spans of trees drawn from the model, so that it learns to go on after a mistake."""
    starts = scorer.edus.starts

    def score(sequence: np.ndarray, *places: np.ndarray) -> np.ndarray:
        nodes = scorer.nodes(*(place + starts[sequence] for place in places))
        logits = scorer.splits(nodes).value[:, 0]
        return logits + np.random.gumbel(size=len(logits))

    trees = top_down(scorer.edus.lengths.tolist(), score)
    placed = zip(starts.tolist(), trees, strict=True)
    return [(at + start, at + end) for at, nodes in placed for start, _, end in nodes]


def _split_loss(
    scorer: TreeScorer, spans: Candidates, truth: np.ndarray, weights: np.ndarray
) -> float:
    logits = scorer.splits(scorer.nodes(spans.start, spans.middle, spans.end))
    logs, weights = spans.log_softmax(logits.value[:, 0]), weights[spans.span]
    logits.add_grad(((np.exp(logs) - truth) * weights).astype(logs.dtype)[:, None])
    return -float((truth * logs * weights).sum())
