"""Build a binary tree from the scores of its nodes: top down, bottom up, or on a pruned chart."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

#: `(start, middle, end)`, which joins the EDUs `[start, middle)` and `[middle, end)`.
Node = tuple[int, int, int]
#: Scores nodes, given the arrays `sequence`, `start`, `middle` and `end`.
SplitScore = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]
_Span = tuple[int, int, int]  # sequence, start, end
_FLOOR = 0.02


class Candidates:
    """One entry for each split of each span, span after span and from left to right."""

    def __init__(self, spans: np.ndarray) -> None:
        """`spans` has a row of start and end for each span of two or more EDUs."""
        start, end = spans.T
        counts = end - start - 1
        self._firsts = counts.cumsum() - counts
        #: The number of each candidate's span, and the EDU before which it splits.
        self.span = np.repeat(np.arange(len(counts)), counts)
        self.middle = np.arange(len(self.span)) + (start + 1 - self._firsts)[self.span]
        self.start, self.end = start[self.span], end[self.span]

    def reduce(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        """Give each candidate the sum, the maximum or the like of its span's values."""
        return operation.reduceat(values, self._firsts)[self.span]

    def log_softmax(self, logits: np.ndarray) -> np.ndarray:
        logs = logits - self.reduce(np.maximum, logits)
        return logs - np.log(self.reduce(np.add, np.exp(logs)))

    def best(self, scores: np.ndarray) -> np.ndarray:
        """Each span's first best candidate. "Not below" holds for NaN too, so there is one."""
        winners = np.flatnonzero(~(scores < self.reduce(np.maximum, scores)))
        return winners[winners.searchsorted(self._firsts)]


def top_down(sizes: Sequence[int], score: SplitScore) -> list[list[Node]]:
    """Split several sequences of EDUs at once, with one call of `score` for each tree level.

    A node `(start, middle, end)` joins the EDUs `[start, middle)` and `[middle, end)`.
    The leftmost split wins a tie.

    sizes: the number of EDUs in each sequence.
    score: takes the integer arrays `sequence`, `start`, `middle` and `end`, and scores each
        candidate node. Those of one span are consecutive, in the order of `middle`.
    Returns the nodes of each sequence in pre-order.
    """
    end = np.array(sizes, dtype=np.intp)
    sequence, start = np.arange(len(end)), np.zeros_like(end)
    levels = []
    while (wide := end - start > 1).any():
        sequence, start, end = sequence[wide], start[wide], end[wide]
        ways = Candidates(np.column_stack([start, end]))
        scores = np.asarray(score(sequence[ways.span], ways.start, ways.middle, ways.end))
        middle = ways.middle[ways.best(scores)]
        levels.append(np.stack([sequence, start, middle, end]))
        sequence = np.concatenate([sequence, sequence])
        start, end = np.concatenate([start, middle]), np.concatenate([middle, end])
    trees: list[list[Node]] = [[] for _ in sizes]
    if levels:
        nodes = np.concatenate(levels, axis=1)
        for index, left, split, right in nodes.T[np.lexsort((-nodes[3], nodes[1]))].tolist():
            trees[index].append((left, split, right))
    return trees


def greedy(
    n: int,
    score: Callable[[list[Node]], Sequence[float]],
    merged: Callable[[int, int, int], None] | None = None,
) -> list[Node]:
    """Build a binary tree over `n` EDUs as HILDA does (Hernault et al. 2010), on a heap.

    A node `(start, middle, end)` joins the EDUs `[start, middle)` and `[middle, end)`.
    At most 3n are scored, and the rest takes O(n log n). The leftmost node wins a tie.

    score: gives a score for each of a list of candidate nodes.
    merged: called with each new node, before the new span's neighbours are scored.
    Returns the n - 1 nodes in the order in which they were made.
    """
    # The current spans, from either edge; -1 where an edge has been merged away.
    end_of, start_of = list(range(1, n + 2)), list(range(-1, n))
    candidates = [(i - 1, i, i + 1) for i in range(1, n)]
    heap: list[tuple[float, Node]] = []
    nodes: list[Node] = []
    while candidates:
        for value, node in zip(score(candidates), candidates, strict=True):
            heapq.heappush(heap, (-float(value), node))
        while True:
            start, middle, end = node = heapq.heappop(heap)[1]
            if end_of[start] == middle and end_of[middle] == end:
                break
        end_of[start], start_of[end], end_of[middle] = end, start, -1
        nodes.append(node)
        if merged is not None:
            merged(start, middle, end)
        candidates = [(start_of[start], start, end)] if start > 0 else []
        if end < n:
            candidates.append((start, end, end_of[end]))
    return nodes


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
    #: The scores of all their splits, in the order of `Candidates`.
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
    ways = Candidates(np.column_stack([start, end]))
    logits = np.asarray(score(sequence[ways.span], ways.start, ways.middle, ways.end), dtype=float)
    probability, is_best = np.exp(ways.log_softmax(logits)), np.zeros(len(logits), bool)
    is_best[ways.best(logits)] = True
    kept = is_best | (probability >= floor)
    return logits, np.stack([ways.span, ways.middle, is_best], axis=1)[kept], probability[kept]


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
