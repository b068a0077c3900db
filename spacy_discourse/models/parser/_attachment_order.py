"""Let the split scorer decide in which order a head takes its left and right dependents."""

from collections.abc import Callable
from itertools import groupby

import numpy as np

from ...tree import Tree

#: The dependents that attach together, and the EDUs `[start, end)` below them.
_Event = tuple[list[int], int, int]


def reorder(tree: Tree, score: Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]) -> Tree:
    """Keep the arcs, and each side's own order. `score(start, middle, end)` rates splits.

    Of a head's outermost left and right dependents, the one that splits off better attaches last.
    """
    extents = [[i, i + 1] for i in range(len(tree))]
    for i in reversed(tree.preorder):
        if (head := tree.heads[i]) is not None:
            extents[head] = [
                min(extents[head][0], extents[i][0]),
                max(extents[head][1], extents[i][1]),
            ]
    orders = [arc.order if arc else 0 for arc in tree]
    sides = {
        head: _sides(head, tree, orders, extents) for head in set(tree.heads) if head is not None
    }
    while undecided := [
        (head, left, right) for head, (left, right) in sides.items() if left and right
    ]:
        # With crossing arcs the extents may pass the head, so the splits are held to its sides.
        rows = [
            (left[-1][1], min(left[-1][2], head), max(right[-1][1], head + 1), right[-1][2])
            for head, left, right in undecided
        ]
        start, after_left, before_right, end = np.array(rows).T
        left_last = score(start, after_left, end) > score(start, before_right, end)
        for (_, left, right), is_left in zip(undecided, left_last, strict=True):
            order = len(left) + len(right)
            for i in (left if is_left else right).pop()[0]:
                orders[i] = order
    for left, right in sides.values():
        for order, (dependents, _, _) in enumerate(left or right, 1):
            for i in dependents:
                orders[i] = order
    return Tree(arc and arc._replace(order=order) for arc, order in zip(tree, orders, strict=True))


def _sides(
    head: int, tree: Tree, orders: list[int], extents: list[list[int]]
) -> tuple[list[_Event], list[_Event]]:
    """A head's left and right events, each from the inside out."""
    left: list[_Event] = []
    right: list[_Event] = []
    for _, group in groupby(
        sorted(tree.dependents(head), key=orders.__getitem__), orders.__getitem__
    ):
        members = list(group)
        start, end = min(extents[i][0] for i in members), max(extents[i][1] for i in members)
        (left if members[0] < head else right).append((members, start, end))
    return left, right
