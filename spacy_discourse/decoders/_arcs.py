"""Find the best dependency tree, with or without crossing arcs, from the scores of all arcs."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import DiscourseError

# The side of a span on which its head is.
_LEFT, _RIGHT = 0, 1


def eisner(arcs: ArrayLike, roots: ArrayLike) -> np.ndarray:
    """Find the best projective tree with exactly one root (Eisner 1996), in O(n³) time.

    arcs: (n, n), the score of each arc as `[head, dependent]`; -inf forbids it.
    roots: (n,), the score of each EDU as the root.
    Returns (n,), the head of each EDU, and -1 at the root. If every tree needs a forbidden
    arc, the result has as few as possible.
    """
    scores = _incoming_scores(arcs, roots)
    n = len(scores)
    heads = np.full(n, -1, dtype=np.intp)
    if n < 2:
        return heads
    chart = _Chart(scores[:, :n])
    totals = scores[:, n] + chart.by_start[_RIGHT, :, 0] + chart.by_end[_LEFT, ::-1, -1]
    root = int(totals.argmax())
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


def mst(arcs: ArrayLike, roots: ArrayLike) -> np.ndarray:
    """Find the maximum spanning tree with exactly one root, in O(n²) time and memory.

    This is Chu-Liu/Edmonds in Tarjan's form for dense graphs. Root arcs are held back until
    the graph has shrunk to one node, which then takes exactly one. The arguments and the result
    are those of `eisner`.
    """
    scores = _incoming_scores(arcs, roots)
    n = len(scores)
    if n < 2:
        return np.full(n, -1, dtype=np.intp)
    rows, sources, cycles = _contract(scores)
    # Expand, last cycle first: the arc that enters a cycle replaces one arc of it.
    for node in range(len(rows) - 1, n - 1, -1):
        source = sources[node]
        entries = [(rows[member].item(source), member) for member in cycles[node - n]]
        sources[max(entries)[1]] = source
    heads = np.array(sources[:n], dtype=np.intp)
    heads[heads == n] = -1
    return heads


def _contract(scores: np.ndarray) -> tuple[list[np.ndarray], list[int], list[list[int]]]:
    """Follow the best arcs backwards, and make each cycle on the way a new node.

    Nodes 0 to n - 1 are EDUs and node n + i is `cycles[i]`. `sources` has the EDU from which
    the best arc into each node comes, and `rows` the scores of all arcs into it, relative to
    that one. Arcs always come from EDUs, so only rows are merged, never columns.
    """
    n = len(scores)
    np.fill_diagonal(scores, -np.inf)
    best = scores[:, :n].argmax(axis=1)
    scores -= scores[np.arange(n), best][:, None]
    rows, sources = list(scores), best.tolist()
    cycles: list[list[int]] = []
    # The nodes on the path hold consecutive runs of `visited`, each from its offset on.
    visited = np.zeros(n, dtype=np.intp)
    position = [0] + [-1] * (n - 1)
    path, offsets, count = [0], [0], 1
    while True:
        source = sources[path[-1]]
        if position[source] < 0:
            visited[count] = source
            position[source] = count
            path.append(source)
            offsets.append(count)
            count += 1
            continue
        cycle = [path.pop()]
        while offsets[-1] > position[source]:
            offsets.pop()
            cycle.append(path.pop())
        row = np.maximum(rows[cycle[0]], rows[cycle[1]])
        for member in cycle[2:]:
            np.maximum(row, rows[member], out=row)
        path.append(len(rows))
        rows.append(row)
        cycles.append(cycle)
        if count - offsets[-1] == n:
            return rows, [*sources, n], cycles
        row[visited[offsets[-1] : count]] = -np.inf
        source = int(row[:n].argmax())
        sources.append(source)
        row -= row[source]


def _incoming_scores(arcs: ArrayLike, roots: ArrayLike) -> np.ndarray:
    """Return a finite (n, n + 1) copy: row `d` scores each head of `d`, then `d` as the root.

    A forbidden arc (-inf) gets so low a score that a tree with fewer such arcs always wins.
    The diagonal is not used.
    """
    arcs, roots = np.asarray(arcs), np.asarray(roots)
    n = roots.size
    if roots.ndim != 1 or arcs.shape != (n, n):
        expected = "Expected arc scores of shape (n, n) and root scores of shape (n,)"
        raise DiscourseError(f"{expected}, but got {arcs.shape} and {roots.shape}.")
    scores = np.empty((n, n + 1))
    scores[:, :n], scores[:, n] = arcs.T, roots
    np.fill_diagonal(scores, 0.0)
    finite = np.isfinite(scores)
    if not finite.all():
        if not scores.max() < np.inf:
            raise DiscourseError("A score is NaN or +inf. Scores must be finite, or -inf.")
        allowed = scores[finite]
        low, high = allowed.min(), allowed.max()
        scores[~finite] = low - n * (high - low) - 1.0
    return scores
