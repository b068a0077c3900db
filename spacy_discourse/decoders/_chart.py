"""Find the constituent tree with the most expected correct spans, on a pruned chart."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ._scores import Node, SplitScore, all_splits

_Span = tuple[int, int, int]  # sequence, start, end


def chart(sizes: Sequence[int], score: SplitScore, floor: float = 0.02) -> list[dict[Node, float]]:
    """Find, for each sequence, the tree with the most expected correct spans (Goodman 1996).

    `sizes` and `score` are those of `top_down`. The scores of one span's splits are read as the
    logits of a choice among them, which gives each span a marginal probability. A split other
    than a span's best is followed only while the probability of reaching it is above `floor`.
    Returns each tree's nodes `(start, middle, end)` in pre-order, with their spans' marginals.
    """
    options: dict[_Span, list[tuple[int, float]]] = {}
    marginal: dict[_Span, float] = defaultdict(float)
    followed: dict[_Span, set[int]] = defaultdict(set)
    level = {(sequence, 0, size): 1.0 for sequence, size in enumerate(sizes) if size > 1}
    while level:
        options.update(
            _likely_splits([span for span in level if span not in options], score, floor)
        )
        below: dict[_Span, float] = defaultdict(float)
        for span, mass in level.items():
            marginal[span] += mass
            sequence, start, end = span
            for rank, (middle, probability) in enumerate(options[span]):
                if rank and mass * probability < floor:
                    break
                followed[span].add(middle)
                if middle - start > 1:
                    below[sequence, start, middle] += mass * probability
                if end - middle > 1:
                    below[sequence, middle, end] += mass * probability
        level = below
    best = _best_splits(marginal, followed)
    return [_read_tree((sequence, 0, size), best, marginal) for sequence, size in enumerate(sizes)]


def _likely_splits(
    spans: list[_Span], score: SplitScore, floor: float
) -> dict[_Span, list[tuple[int, float]]]:
    """Each span's best split, and all others above the floor, likeliest first."""
    if not spans:
        return {}
    sequence, start, end = np.array(spans).T
    owner, middle, firsts = all_splits(start, end)
    logits = np.asarray(score(sequence[owner], start[owner], middle, end[owner]), dtype=float)
    weights = np.exp(logits - np.maximum.reduceat(logits, firsts)[owner])
    probability = weights / np.add.reduceat(weights, firsts)[owner]
    kept = np.flatnonzero((probability >= floor) | ~(weights < 1))
    kept = kept[np.argsort(-probability[kept], kind="stable")]
    found: dict[_Span, list[tuple[int, float]]] = {span: [] for span in spans}
    for i, cut, chance in zip(
        *(a[kept].tolist() for a in (owner, middle, probability)), strict=True
    ):
        found[spans[i]].append((cut, chance))
    return found


def _best_splits(marginal: dict[_Span, float], followed: dict[_Span, set[int]]) -> dict[_Span, int]:
    total: dict[_Span, float] = defaultdict(float)
    best = {}
    for span in sorted(followed, key=lambda span: span[2] - span[1]):
        sequence, start, end = span
        inside, leftmost = max(
            (total[sequence, start, middle] + total[sequence, middle, end], -middle)
            for middle in followed[span]
        )
        total[span], best[span] = inside + marginal[span], -leftmost
    return best


def _read_tree(
    root: _Span, best: dict[_Span, int], marginal: dict[_Span, float]
) -> dict[Node, float]:
    nodes, stack = {}, [root]
    while stack:
        sequence, start, end = span = stack.pop()
        if end - start > 1:
            nodes[start, best[span], end] = marginal[span]
            stack += [(sequence, best[span], end), (sequence, start, best[span])]
    return nodes
