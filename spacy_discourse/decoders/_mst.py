"""Find the best dependency tree, in which arcs may cross."""

import numpy as np
from numpy.typing import ArrayLike

from ._scores import incoming_scores


def mst(arcs: ArrayLike, roots: ArrayLike) -> np.ndarray:
    """Find the maximum spanning tree with exactly one root, in O(n²) time and memory.

    This is Chu-Liu/Edmonds in Tarjan's form for dense graphs. Root arcs are held back until
    the graph has shrunk to one node, which then takes exactly one.

    arcs: (n, n), the score of each arc as `[head, dependent]`; -inf forbids it.
    roots: (n,), the score of each EDU as the root.
    Returns (n,), the head of each EDU, and -1 at the root. If every tree needs a forbidden
    arc, the result has as few as possible.
    """
    scores = incoming_scores(arcs, roots)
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
