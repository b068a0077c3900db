"""Summarise a parsed text by choosing its most central EDUs (after Hirao et al. 2013)."""

import warnings
from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np
from spacy.attrs import IS_PUNCT, IS_SPACE, IS_STOP, LOWER
from spacy.tokens import Doc, Span

from ..annotation import edu_bounds, word_mask
from ..errors import DiscourseWarning
from ..tree import Tree, is_same_unit
from ._arguments import Length, Ruler, check_budget, require_tree

__all__ = ["summarize"]

_MAX_CELLS = 10_000_000  # of the exact knapsack's table: 80 MB


class _Salience(NamedTuple):
    """What makes an EDU valuable to a summary. Tuned by `benchmarks/summaries.py`."""

    depth: float = 1.0
    """The power by which value falls with depth, where a satellite is one level down."""
    nucleus: float = 0.25
    """How many levels down a nucleus is from the first one of its node."""
    position: float = 0.25
    """The power by which value falls with the distance from the start."""
    topic: float = 1.0
    """The power by which value rises with how often an EDU's content words recur."""
    stop_word: float = 0.5
    """What a function word is worth, where a content word that occurs once is worth 1."""


def summarize(doc: Doc, max_tokens: int, *, length: Length | None = None) -> list[Span]:
    """Return the most important EDUs of a parsed `Doc`, up to a total length of `max_tokens`.

    They come in text order. No EDU comes without its head, and the parts of a `same-unit` come
    together. If not even a root fits, the result is as much of its beginning as does, and at
    least one token, with a warning.

    length: Measures the text of an EDU. By default its length is `len(span)`.
    """
    return _summarize(doc, check_budget(max_tokens), length, _Salience())


def _summarize(doc: Doc, budget: int, length: Length | None, salience: _Salience) -> list[Span]:
    tree = require_tree(doc, "summarize")
    if not tree:
        return []
    bounds = edu_bounds(doc)
    ruler = Ruler(doc, length)
    unit, parents = _units(tree)
    weights = np.bincount(unit, [ruler(start, end) for start, end in bounds.tolist()])
    values = np.bincount(unit, _edu_values(doc, bounds, tree, salience))
    chosen = _tree_knapsack(parents, weights.astype(int).tolist(), values.tolist(), budget)
    if chosen:
        return [doc[start:end] for start, end in bounds[np.isin(unit, chosen)].tolist()]
    root = max((unit[i] for i in tree.roots), key=values.__getitem__)
    place = f"{doc._.discourse_name}: " if doc._.discourse_name else ""
    warnings.warn(
        f"{place}The central unit has the length {int(weights[root])}, so the summary is only its "
        f"beginning; raise max_tokens from {budget}.",
        DiscourseWarning,
        stacklevel=3,
    )
    return _beginning(doc, bounds[np.equal(unit, root)], ruler, budget)


def _units(tree: Tree) -> tuple[list[int], list[int]]:
    """Each EDU's unit, which the parts of a `same-unit` share; and each unit's parent."""
    unit = [0] * len(tree)
    parents: list[int] = []
    for i in tree.preorder:
        arc = tree[i]
        if arc is not None and is_same_unit(arc.relation):
            unit[i] = unit[arc.head]
        else:
            unit[i] = len(parents)
            parents.append(-1 if arc is None else unit[arc.head])
    return unit, parents


def _beginning(doc: Doc, parts: np.ndarray, ruler: Ruler, budget: int) -> list[Span]:
    """As many of the first tokens of these EDUs as fit."""
    words = word_mask(doc)
    spans: list[Span] = []
    for start, end in parts.tolist():
        ends = (start + 1 + np.flatnonzero(words[start:end])).tolist()
        fitting = bisect_right(ends, budget, key=partial(ruler, start))
        if fitting or not spans:
            spans.append(doc[start : ends[max(fitting, 1) - 1]])
        if fitting < len(ends):
            break
        budget -= ruler(start, end)
    return spans


def _edu_values(doc: Doc, bounds: np.ndarray, tree: Tree, salience: _Salience) -> np.ndarray:
    """A positive value for each EDU: that of its words, lowered by its depth and position."""
    depths = [0.0] * len(tree)
    for i in tree.preorder:
        if (arc := tree[i]) is not None:
            step = salience.nucleus if arc.nuclearity == "NN" else 1.0
            depths[i] = depths[arc.head] + (0.0 if is_same_unit(arc.relation) else step)
    running = np.append(0.0, np.cumsum(_token_values(doc, salience)))
    words = running[bounds[:, 1]] - running[bounds[:, 0]] + 0.01
    positions = np.arange(1, len(tree) + 1)
    return words / (1 + np.array(depths)) ** salience.depth / positions**salience.position


def _token_values(doc: Doc, salience: _Salience) -> np.ndarray:
    lower, stop, punctuation, space = doc.to_array([LOWER, IS_STOP, IS_PUNCT, IS_SPACE]).T
    _, word, counts = np.unique(lower, return_inverse=True, return_counts=True)
    values = np.where(stop, salience.stop_word, (1 + np.log(counts[word])) ** salience.topic)
    return np.where(punctuation | space, 0.0, values)


def _tree_knapsack(
    parents: Sequence[int], weights: Sequence[int], values: Sequence[float], budget: int
) -> list[int]:
    """Choose the most valuable items within the budget, each only together with its parent.

    A root's parent is -1, and values are positive. The result is sorted.
    It is exact as long as items times budget is within `_MAX_CELLS`. Beyond that, the best value for
    weight is taken greedily until what is left of the budget is small enough to fill exactly.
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
