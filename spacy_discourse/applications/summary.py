"""Summarise a parsed text by choosing its most central EDUs (after Hirao et al. 2013)."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np
from spacy.attrs import IS_PUNCT, IS_SPACE, IS_STOP, IS_TITLE, LOWER
from spacy.tokens import Doc, Span

from ..annotation import edu_bounds, word_mask
from ..errors import warn
from ..features.layout import get_blocks
from ..tree import Tree, is_same_unit
from ._arguments import Length, Ruler, arc_trust, check_number, require_tree

__all__ = ["summarize"]

_CONFIDENT = 0.5
_ROUNDS = 8
_LEAST_VALUE = 0.001  # of an EDU, so that spare room is filled
_MAX_CELLS = 10_000_000  # of the exact solution's table: 80 MB


class _Salience(NamedTuple):
    """What makes an EDU valuable. Tuned by `benchmarks/summaries.py --tune`.

    A word is worth between 0 and 1, like a chance of being in a person's summary. The first four
    settings give the log odds.
    """

    bias: float = -0.7
    frequency: float = 0.8
    """Times the log of the word's count in the document."""
    position: float = 0.35
    """Subtracted, times the log of the distance to its first mention."""
    name: float = 1.0
    """Times the share of its mentions that are capitalised. A function word gets minus this."""
    repeat: float = 0.25
    """The share of a content word's value that remains once the summary has it."""
    stop_repeat: float = 0.5
    """The same for a function word."""
    size: float = 0.25
    """The power by which a long EDU is preferred to several short ones."""
    depth: float = 0.1
    """The power by which value falls with the number of satellite arcs above the EDU."""
    support: float = 0.05
    """The power by which value rises with the amount of text that depends on the EDU."""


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
    unit, parents = _units(tree, arc_trust(doc, len(tree)))
    weights = np.bincount(unit, [ruler(start, end) for start, end in bounds.tolist()]).astype(int)
    words = _Words(doc, bounds, ruler, salience)
    sizes = bounds[:, 1] - bounds[:, 0]
    trust = arc_trust(doc, len(tree), unknown=1.0)
    factors = _centrality(tree, trust, sizes, salience) * sizes**salience.size

    # Each round plans the rest of the summary, and keeps the best part of the plan. The words of
    # that part are then worth less, so that the summary does not repeat itself.
    chosen = np.zeros(len(parents), dtype=bool)
    for rounds in range(_ROUNDS, 0, -1):
        values = np.bincount(unit, factors * words.edu_values())
        costs, room = weights * ~chosen, budget - int(weights[chosen].sum())
        plan = tree_knapsack(parents, costs.tolist(), values.tolist(), room)
        best_first = sorted(plan, key=(np.maximum(costs, 1) / values).__getitem__)
        added = _take(best_first, parents, costs, chosen, room / rounds if rounds > 1 else np.inf)
        if not added:
            break
        chosen[added] = True
        words.discount(np.isin(unit, added))
    if chosen.any():
        return [doc[start:end] for start, end in bounds[chosen[unit]].tolist()]
    root = max((unit[i] for i in tree.roots), key=values.__getitem__)
    place = f"{doc._.discourse_name}: " if doc._.discourse_name else ""
    warn(
        f"{place}The central unit has the length {int(weights[root])}, so the summary is only its "
        f"beginning; raise max_tokens from {budget}.",
        stacklevel=3,
    )
    return _beginning(doc, bounds[np.equal(unit, root)], ruler, budget)


def _units(tree: Tree, trust: list[float]) -> tuple[list[int], list[int]]:
    """Each EDU's unit, which the parts of a `same-unit` share, and the unit that each one needs.

    A satellite always needs its head. A nucleus does only if its arc is known to be confident.
    """
    unit = [0] * len(tree)
    parents: list[int] = []
    for i in tree.preorder:
        arc = tree[i]
        if arc is not None and is_same_unit(arc.relation):
            unit[i] = unit[arc.head]
            continue
        unit[i] = len(parents)
        is_needed = arc and (arc.nuclearity != "NN" or trust[i] >= _CONFIDENT)
        parents.append(unit[arc.head] if arc and is_needed else -1)
    return unit, parents


def _take(
    units: list[int], parents: list[int], costs: np.ndarray, chosen: np.ndarray, goal: float
) -> list[int]:
    """The first of the units that are not yet chosen, with those they need, up to a total cost."""
    taken: set[int] = set()
    total = 0
    for unit in units:
        while unit >= 0 and not chosen[unit] and unit not in taken:
            taken.add(unit)
            total += costs[unit]
            unit = parents[unit]
        if taken and total >= goal:
            break
    return list(taken)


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


class _Words:
    """The different words of each EDU of prose, and what each is still worth to the summary."""

    def __init__(self, doc: Doc, bounds: np.ndarray, ruler: Ruler, salience: _Salience) -> None:
        lower, stop, title, *marks = doc.to_array([LOWER, IS_STOP, IS_TITLE, IS_PUNCT, IS_SPACE]).T
        is_word = ~np.any(marks, axis=0)
        for block in get_blocks(doc, ruler.text):
            if block.kind in ("code", "table", "markup"):
                is_word[slice(*ruler.starts.searchsorted([block.start, block.end]))] = False
        tokens = np.flatnonzero(is_word)
        _, first, word, counts = np.unique(
            lower[tokens], return_index=True, return_inverse=True, return_counts=True
        )
        is_stop = stop[tokens[first]] == 1
        log_odds = (
            salience.bias
            + salience.frequency * np.log(counts)
            - salience.position * np.log(1 + first / 10)
            + salience.name * np.where(is_stop, -1, np.bincount(word, title[tokens]) / counts)
        )
        self._values = 1 / (1 + np.exp(-log_odds))
        self._remains = np.where(is_stop, salience.stop_repeat, salience.repeat)
        self._n_edus = len(bounds)
        edu = bounds[:, 0].searchsorted(tokens, "right") - 1
        self._word, self._edu = np.divmod(np.unique(word * len(bounds) + edu), len(bounds))

    def edu_values(self) -> np.ndarray:
        return np.bincount(self._edu, self._values[self._word], self._n_edus) + _LEAST_VALUE

    def discount(self, edus: np.ndarray) -> None:
        """Lower the value of the words in these EDUs, given as a mask."""
        words = self._word[edus[self._edu]]
        np.multiply.at(self._values, words, self._remains[words])


def _centrality(
    tree: Tree, trust: list[float], sizes: np.ndarray, salience: _Salience
) -> np.ndarray:
    """A factor for each EDU that is highest near the root, and where much text depends on it.

    Each arc counts only as much as its confidence, or wholly if it has none.
    """
    depths, support = [0.0] * len(tree), sizes.astype(float).tolist()
    for i in tree.preorder:
        if (arc := tree[i]) is not None:
            depths[i] = depths[arc.head] + trust[i] * (arc.nuclearity != "NN")
    for i in reversed(tree.preorder):
        if (head := tree.heads[i]) is not None:
            support[head] += trust[i] * support[i]
    return (support / sizes) ** salience.support / (1 + np.array(depths)) ** salience.depth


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
