"""Solve the tree knapsack: choose valuable items within a budget, each with its parent."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush

import numpy as np

_MAX_CELLS = 10_000_000  # of the exact solution's table: 80 MB


def tree_knapsack(
    parents: Sequence[int], weights: Sequence[int], values: Sequence[float], budget: int
) -> list[int]:
    """Choose the most valuable items within the budget, each only together with its parent.

    A root's parent is -1, and values are positive. The result is sorted. It is exact while items
    times budget is within `_MAX_CELLS`. Beyond that, the items with the best value for their
    weight are taken greedily, until the rest of the budget is small enough to fill exactly.
    """
    if sum(weights) <= budget:
        return list(range(len(parents)))
    children: list[list[int]] = [[] for _ in range(len(parents) + 1)]
    for item, parent in enumerate(parents):
        children[parent].append(item)  # the roots land in the extra list, at -1

    def entry(item: int) -> tuple[float, int]:
        return -values[item] / max(weights[item], 1), item

    chosen = []
    frontier = [entry(item) for item in children[-1]]
    heapify(frontier)
    while frontier and budget * len(parents) > _MAX_CELLS:
        _, item = heappop(frontier)
        if weights[item] <= budget:
            chosen.append(item)
            budget -= weights[item]
            for child in children[item]:
                heappush(frontier, entry(child))
    if frontier:
        chosen += _exact(sorted(item for _, item in frontier), children, weights, values, budget)
    return sorted(chosen)


def _exact(
    roots: list[int],
    children: list[list[int]],
    weights: Sequence[int],
    values: Sequence[float],
    budget: int,
) -> list[int]:
    """In pre-order, either take an item and go on, or skip its whole subtree."""
    items: list[int] = []  # those that fit together with their ancestors
    above: list[int] = []
    stack = [(root, -1, budget) for root in reversed(roots)]
    while stack:
        item, parent, room = stack.pop()
        if weights[item] <= room:
            stack += [(child, len(items), room - weights[item]) for child in children[item][::-1]]
            items.append(item)
            above.append(parent)
    skip = list(range(1, len(items) + 1))
    best = np.zeros((len(items) + 1, budget + 1))  # from this item on, with this much room
    for k in reversed(range(len(items))):
        if above[k] >= 0:
            skip[above[k]] = max(skip[above[k]], skip[k])
        weight = weights[items[k]]
        best[k] = best[skip[k]]
        taken = best[k + 1, : budget + 1 - weight] + values[items[k]]
        np.maximum(best[k, weight:], taken, out=best[k, weight:])
    chosen, k = [], 0
    while k < len(items):
        item = items[k]
        room = budget - weights[item]
        if room >= 0 and best[k + 1, room] + values[item] >= best[skip[k], budget]:
            chosen.append(item)
            budget, k = room, k + 1
        else:
            k = skip[k]
    return chosen
