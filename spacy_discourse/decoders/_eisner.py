"""Find the best dependency tree without crossing arcs."""

import numpy as np
from numpy.typing import ArrayLike

from ._scores import incoming_scores

# The side of a span on which its head is.
_LEFT, _RIGHT = 0, 1


def eisner(arcs: ArrayLike, roots: ArrayLike) -> np.ndarray:
    """Find the best projective tree with exactly one root (Eisner 1996), in O(n³) time.

    arcs: (n, n), the score of each arc as `[head, dependent]`; -inf forbids it.
    roots: (n,), the score of each EDU as the root.
    Returns (n,), the head of each EDU, and -1 at the root. If every tree needs a forbidden
    arc, the result has as few as possible.
    """
    scores = incoming_scores(arcs, roots)
    n = len(scores)
    heads = np.full(n, -1, dtype=np.intp)
    if n < 2:
        return heads
    chart = _Chart(scores[:, :n])
    root = int(
        (scores[:, n] + chart.by_start[_RIGHT, :, 0] + chart.by_end[_LEFT, ::-1, -1]).argmax()
    )
    # Splits are found again for the 2n spans of the best tree, which is cheaper than
    # keeping back-pointers for all spans.
    complete = [(root, 0), (root, n - 1)]
    while complete:
        head, edge = complete.pop()
        if head == edge:
            continue
        dependent = chart.outermost_dependent(head, edge)
        heads[dependent] = head
        first, last = sorted((head, dependent))
        middle = chart.meeting_point(first, last)
        complete += [(dependent, edge), (first, middle), (last, middle + 1)]
    return heads


class _Chart:
    """The best scores of all spans, filled a width at a time.

    Complete spans are kept twice, as `[side, width, first EDU]` and as `[side, width, last EDU]`,
    so that every step adds two plain slices. Incomplete spans are kept as `[width, head]`.
    """

    def __init__(self, incoming: np.ndarray) -> None:
        n = len(incoming)
        self.by_start = by_start = np.zeros((2, n, n))
        self.by_end = by_end = np.zeros((2, n, n))
        self.rightward = rightward = np.zeros((n, n))
        self.leftward = leftward = np.zeros((n, n))
        for width in range(1, n):
            starts, ends = slice(0, n - width), slice(width, n)
            up, down = slice(1, width + 1), slice(width - 1, None, -1)
            inner = (by_start[_LEFT, :width, starts] + by_end[_RIGHT, down, ends]).max(axis=0)
            rightward[width, starts] = inner + incoming.diagonal(-width)
            leftward[width, ends] = inner + incoming.diagonal(width)
            best = (rightward[up, starts] + by_end[_LEFT, down, ends]).max(axis=0)
            by_start[_LEFT, width, starts] = by_end[_LEFT, width, ends] = best
            best = (leftward[up, ends] + by_start[_RIGHT, down, starts]).max(axis=0)
            by_start[_RIGHT, width, starts] = by_end[_RIGHT, width, ends] = best

    def outermost_dependent(self, head: int, edge: int) -> int:
        """The head's farthest dependent in the best complete span from `head` to `edge`."""
        width = abs(edge - head)
        up, down = slice(1, width + 1), slice(width - 1, None, -1)
        if head < edge:
            totals = self.rightward[up, head] + self.by_end[_LEFT, down, edge]
            return head + 1 + int(totals.argmax())
        totals = self.leftward[up, head] + self.by_start[_RIGHT, down, edge]
        return head - 1 - int(totals.argmax())

    def meeting_point(self, first: int, last: int) -> int:
        """The last EDU that `first` dominates under an arc between `first` and `last`."""
        width = last - first
        totals = self.by_start[_LEFT, :width, first] + self.by_end[_RIGHT, width - 1 :: -1, last]
        return first + int(totals.argmax())
