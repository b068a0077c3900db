"""The parser's training loss. It sets the gradients of the scores, and returns its value."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...decoders import top_down
from ...tree import Tree, to_splits
from ..layers._cross_entropy import cross_entropy
from ._decoding import Label, head_edus
from ._network import TreeScorer

_SMOOTHING = 0.05
_ARC_WEIGHT = 0.5
_EXPLORED_WEIGHT = 0.5


class TreeTargets(NamedTuple):
    """Gold trees laid end to end, in the indices of a `TreeScorer`."""

    #: Rows of start, middle, end, left head, right head and label, for the binary nodes.
    nodes: np.ndarray
    #: For each EDU, the size of the node that splits just before it. Larger is higher.
    height: np.ndarray
    #: For each EDU, its head (itself at a root) and its arc's label (-1 at a root).
    heads: np.ndarray
    labels: np.ndarray


def tree_targets(trees: Sequence[Tree], labels: dict[Label, int]) -> TreeTargets:
    """A label that the model lacks gets -1, and teaches nothing."""
    nodes, heads, arc_labels = [], [], []
    offset = 0
    for tree in trees:
        splits = to_splits(tree)
        for split, sides in zip(splits, head_edus(splits), strict=True):
            label = labels.get((split.relation, split.nuclearity), -1)
            nodes.append([*(offset + place for place in (*split[:3], *sides)), label])
        for i in range(len(tree)):
            arc = tree[i]
            heads.append(offset + (i if arc is None else arc.head))
            arc_labels.append(-1 if arc is None else labels.get((arc.relation, arc.nuclearity), -1))
        offset += len(tree)
    table = np.array(nodes, dtype=np.int64).reshape(-1, 6)
    # The gaps between the trees of a forest stand above every node.
    height = np.full(offset, offset + 1)
    height[table[:, 1]] = table[:, 2] - table[:, 0]
    return TreeTargets(table, height, np.array(heads), np.array(arc_labels))


def tree_loss(scorer: TreeScorer, gold: TreeTargets) -> float:
    edus = scorer.edus
    loss = 0.0
    for sequence, (start, size) in enumerate(zip(edus.starts, edus.lengths, strict=True)):
        heads = gold.heads[start : start + size] - start
        loss += cross_entropy(scorer.arcs(sequence), heads, _ARC_WEIGHT)
    labels = scorer.arc_labels(gold.heads, edus.index)
    loss += cross_entropy(labels, gold.labels, _ARC_WEIGHT, _SMOOTHING)
    if len(gold.nodes):
        *places, label = gold.nodes.T
        loss += cross_entropy(
            scorer.split_labels(scorer.nodes(*places)), label, smoothing=_SMOOTHING
        )
    spans = {(node[0], node[2]): 1.0 for node in gold.nodes.tolist()}
    for span in _sampled_spans(scorer):
        spans.setdefault(span, _EXPLORED_WEIGHT)
    return loss + _split_loss(scorer, spans, gold.height)


def _sampled_spans(scorer: TreeScorer) -> list[tuple[int, int]]:
    """The spans of trees drawn from the model, so that it learns to go on after a mistake."""
    starts = scorer.edus.starts

    def score(sequence: np.ndarray, *places: np.ndarray) -> np.ndarray:
        nodes = scorer.nodes(*(place + starts[sequence] for place in places))
        logits = scorer.splits(nodes).value[:, 0]
        return logits + np.random.gumbel(size=len(logits))

    trees = top_down(scorer.edus.lengths.tolist(), score)
    return [
        (offset + start, offset + end)
        for offset, nodes in zip(starts.tolist(), trees, strict=True)
        for start, _, end in nodes
    ]


def _split_loss(
    scorer: TreeScorer, spans: dict[tuple[int, int], float], height: np.ndarray
) -> float:
    """In any span, gold or not, the right split is the highest gold boundary inside it."""
    wide = [(start, end, weight) for (start, end), weight in spans.items() if end - start > 2]
    if not wide:
        return 0.0
    start, end, weight = map(np.array, zip(*wide, strict=True))
    counts = end - start - 1
    firsts = counts.cumsum() - counts
    span = np.repeat(np.arange(len(counts)), counts)
    middle = np.arange(len(span)) + (start + 1 - firsts)[span]
    logits = scorer.splits(scorer.nodes(start[span], middle, end[span]))
    logs = logits.value[:, 0] - np.maximum.reduceat(logits.value[:, 0], firsts)[span]
    logs -= np.log(np.add.reduceat(np.exp(logs), firsts))[span]
    best = height[middle] == np.maximum.reduceat(height[middle], firsts)[span]
    truth = best / np.add.reduceat(best.astype(float), firsts)[span]
    logits.add_grad(((np.exp(logs) - truth) * weight[span]).astype(logs.dtype)[:, None])
    return -float((truth * logs * weight[span]).sum())
