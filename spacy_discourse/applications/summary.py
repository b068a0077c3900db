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
from ..annotation._metadata import ARC_CONFIDENCE, get_confidence
from ..errors import DiscourseWarning
from ..features.layout import get_blocks
from ..tree import Tree, is_same_unit
from ._arguments import Length, Ruler, check_number, require_tree

__all__ = ["summarize"]

_MAX_CELLS = 10_000_000  # of the exact knapsack's table: 80 MB
_CONFIDENT = 0.5


class _Salience(NamedTuple):
    """What makes an EDU valuable. Tuned by `benchmarks/summaries.py --tune`."""

    topic: float = 1.5
    """The power by which a content word's value rises with its frequency in the document."""
    repeat: float = 1.0
    """The power by which its value falls with the number of its earlier mentions."""
    stop_word: float = 0.5
    """What a function word is worth, where a content word that occurs once is worth 1."""
    size: float = 0.25
    """The power by which a long EDU is preferred to several short ones."""
    position: float = 0.125
    """The power by which value falls with the distance from the start."""
    depth: float = 0.5
    """The power by which value falls with the number of satellite arcs above the EDU."""
    support: float = 0.1
    """The power by which value rises with the amount of text that depends on the EDU."""
    doubt: float = 0.5
    """In depth and support, an arc counts as much as its confidence to this power."""


def summarize(doc: Doc, max_tokens: int, *, length: Length | None = None) -> list[Span]:
    """Return the most important EDUs of a parsed `Doc`, up to a total length of `max_tokens`.

    They come in text order. No satellite comes without its nucleus, and the parts of a
    `same-unit` come together. If nothing fits, the result is as much of the root's beginning as
    does, and at least one token, with a warning.

    length: Measures the text of an EDU. By default its length is `len(span)`.
    """
    return _summarize(doc, check_number("max_tokens", max_tokens), length, _Salience())


def _summarize(doc: Doc, budget: int, length: Length | None, salience: _Salience) -> list[Span]:
    tree = require_tree(doc, "summarize")
    if not tree:
        return []
    bounds = edu_bounds(doc)
    ruler = Ruler(doc, length)
    stored = get_confidence(doc, ARC_CONFIDENCE) or [None] * len(tree)
    confidence = [1.0 if value is None else value for value in stored]
    unit, parents = _units(tree, confidence)
    weights = np.bincount(unit, [ruler(start, end) for start, end in bounds.tolist()])
    centrality = _centrality(tree, confidence, bounds[:, 1] - bounds[:, 0], salience)
    values = np.bincount(unit, centrality * _word_values(doc, bounds, ruler, salience))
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


def _units(tree: Tree, confidence: list[float]) -> tuple[list[int], list[int]]:
    """Each EDU's unit, which the parts of a `same-unit` share, and the unit that each one needs.

    A nucleus that is only doubtfully joined to another can take that one's place.
    """
    unit = [0] * len(tree)
    parents: list[int] = []
    for i in tree.preorder:
        arc = tree[i]
        if arc is not None and is_same_unit(arc.relation):
            unit[i] = unit[arc.head]
            continue
        unit[i] = len(parents)
        if arc is None:
            parents.append(-1)
        elif arc.nuclearity == "NN" and confidence[i] < _CONFIDENT:
            parents.append(parents[unit[arc.head]])
        else:
            parents.append(unit[arc.head])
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


def _word_values(doc: Doc, bounds: np.ndarray, ruler: Ruler, salience: _Salience) -> np.ndarray:
    """A positive value for each EDU, from its words and its place in the text."""
    lower, stop, punctuation, space = doc.to_array([LOWER, IS_STOP, IS_PUNCT, IS_SPACE]).T
    is_prose = np.ones(len(doc), dtype=bool)
    for block in get_blocks(doc, ruler.text):
        if block.kind in ("code", "table", "markup"):
            is_prose[slice(*ruler.starts.searchsorted([block.start, block.end]))] = False
    words = np.flatnonzero(is_prose & ((punctuation | space) == 0))
    _, word, counts = np.unique(lower[words], return_inverse=True, return_counts=True)
    earlier = np.argsort(np.argsort(word, kind="stable")) - (np.cumsum(counts) - counts)[word]
    content = (1 + np.log(counts[word])) ** salience.topic / (1 + earlier) ** salience.repeat
    values = np.zeros(len(doc) + 1)
    values[words + 1] = np.where(stop[words], salience.stop_word, content)
    starts, ends = bounds.T
    running = np.cumsum(values)
    total = (running[ends] - running[starts] + 0.01) * (ends - starts) ** salience.size
    return total / np.arange(1, len(bounds) + 1) ** salience.position


def _centrality(
    tree: Tree, confidence: list[float], sizes: np.ndarray, salience: _Salience
) -> np.ndarray:
    """A factor for each EDU that is highest near the root, and where much text depends on it."""
    trust = [value**salience.doubt for value in confidence]
    depths, support = [0.0] * len(tree), sizes.astype(float).tolist()
    for i in tree.preorder:
        if (arc := tree[i]) is not None:
            depths[i] = depths[arc.head] + trust[i] * (arc.nuclearity != "NN")
    for i in reversed(tree.preorder):
        if (head := tree.heads[i]) is not None:
            support[head] += trust[i] * support[i]
    return (support / sizes) ** salience.support / (1 + np.array(depths)) ** salience.depth


def _tree_knapsack(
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
