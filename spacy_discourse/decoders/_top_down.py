"""Build a tree from the top down, by splitting every span at its best point."""

from collections.abc import Sequence

import numpy as np

from ._scores import Node, SplitScore, all_splits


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
        span, middles, firsts = all_splits(start, end)
        scores = np.asarray(score(sequence[span], start[span], middles, end[span]))
        # "Not below" holds for NaN too, so every span has a winner.
        winners = np.flatnonzero(~(scores < np.maximum.reduceat(scores, firsts)[span]))
        middle = middles[winners[winners.searchsorted(firsts)]]
        levels.append(np.stack([sequence, start, middle, end]))
        sequence = np.concatenate([sequence, sequence])
        start, end = np.concatenate([start, middle]), np.concatenate([middle, end])
    trees: list[list[Node]] = [[] for _ in sizes]
    if levels:
        nodes = np.concatenate(levels, axis=1)
        for index, left, split, right in nodes.T[np.lexsort((-nodes[3], nodes[1]))].tolist():
            trees[index].append((left, split, right))
    return trees
