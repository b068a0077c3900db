"""Build a tree from the bottom up, by always merging the best pair of neighbours."""

import heapq
from collections.abc import Callable, Sequence

from ._scores import Node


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
