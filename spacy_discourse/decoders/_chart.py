"""Find the constituent tree with the most expected correct spans, on a pruned chart."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._scores import Node, SplitScore, all_splits

_Span = tuple[int, int, int]  # sequence, start, end
_FLOOR = 0.02


def chart(
    sizes: Sequence[int], score: SplitScore, floor: float = _FLOOR
) -> list[dict[Node, float]]:
    """Find, for each sequence, the tree with the most expected correct spans (Goodman 1996).

    `sizes` and `score` are those of `top_down`. The scores of one span's splits are read as the
    logits of a choice among them, which gives each span a marginal probability. A split other
    than a span's best is followed only while the probability of reaching it is above `floor`.
    Returns each tree's nodes `(start, middle, end)` in pre-order, with their spans' marginals.
    """
    found = likely_spans(sizes, score, floor)
    spans: list[_Span] = list(map(tuple, found.spans.tolist()))
    marginal = dict(zip(spans, found.marginals.tolist(), strict=True))
    followed: dict[_Span, set[int]] = defaultdict(set)
    for span, middle in found.followed.tolist():
        followed[spans[span]].add(middle)
    best = _best_splits(marginal, followed)
    return [_read_tree((sequence, 0, size), best, marginal) for sequence, size in enumerate(sizes)]


class LikelySpans(NamedTuple):
    #: Rows of sequence, start and end, and the probability of reaching each.
    spans: np.ndarray
    marginals: np.ndarray
    #: The scores of all their splits, in the order of `all_splits`.
    logits: np.ndarray
    #: Rows of a span's number and a middle at which it was split.
    followed: np.ndarray


def likely_spans(sizes: Sequence[int], score: SplitScore, floor: float = _FLOOR) -> LikelySpans:
    """Go down from the roots a level at a time, and score each span when it is first reached."""
    shape = len(sizes), max(sizes, default=0) + 1, max(sizes, default=0) + 1
    roots = np.array([(i, 0, size) for i, size in enumerate(sizes) if size > 1], np.int64)
    level = np.asarray(np.ravel_multi_index(tuple(roots.reshape(-1, 3).T), shape))
    mass: np.ndarray = np.ones(len(level))
    keys, marginals = level[:0], mass[:0]
    # For each split that may be followed: its span's number, its middle, and if it is the best.
    options, chances = np.zeros((0, 3), np.int64), mass[:0]
    logits, followed = [mass[:0]], [options[:, :2]]
    while len(level):
        if len(new := level[~np.isin(level, keys)]):
            sequence, start, end = np.unravel_index(new, shape)
            scores, more, likely = _likely_splits(sequence, start, end, score, floor)
            more[:, 0] += len(keys)
            options, chances = np.vstack([options, more]), np.append(chances, likely)
            keys, marginals = np.append(keys, new), np.append(marginals, np.zeros(len(new)))
            logits.append(scores)
        order = keys.argsort()
        reach = np.zeros(len(keys))
        reach[here := order[keys.searchsorted(level, sorter=order)]] = mass
        marginals += reach
        flow = reach[options[:, 0]] * chances
        taken = np.isin(options[:, 0], here, kind="table") & ((options[:, 2] > 0) | (flow >= floor))
        followed.append(options[taken, :2])
        span, middle = followed[-1].T
        sequence, start, end = np.unravel_index(keys[span], shape)
        sides = np.hstack([[sequence, start, middle], [sequence, middle, end]])
        wide = sides[2] - sides[1] > 1
        below = np.ravel_multi_index(tuple(sides[:, wide]), shape)
        level, index = np.unique(below, return_inverse=True)
        mass = np.bincount(index, np.tile(flow[taken], 2)[wide])
    spans = np.stack(np.unravel_index(keys, shape), axis=1)
    return LikelySpans(spans, marginals, np.concatenate(logits), np.vstack(followed))


def _likely_splits(
    sequence: np.ndarray, start: np.ndarray, end: np.ndarray, score: SplitScore, floor: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Score all splits. List each span's best and all others above the floor, with chances."""
    owner, middle, firsts = all_splits(start, end)
    logits = np.asarray(score(sequence[owner], start[owner], middle, end[owner]), dtype=float)
    weights = np.exp(logits - np.maximum.reduceat(logits, firsts)[owner])
    probability = weights / np.add.reduceat(weights, firsts)[owner]
    tops = np.flatnonzero(~(weights < 1))
    is_best = np.zeros(len(logits), bool)
    is_best[tops[tops.searchsorted(firsts)]] = True
    kept = is_best | (probability >= floor)
    return logits, np.stack([owner, middle, is_best], axis=1)[kept], probability[kept]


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
