"""Extractive summaries as a tree knapsack (after Hirao et al. 2013)."""

import warnings
from bisect import bisect_right
from functools import partial

import numpy as np
from spacy.tokens import Doc, Span

from ..annotation import edu_bounds, word_mask
from ..errors import DiscourseWarning
from ..tree import Tree, is_same_unit
from ._inputs import Length, Ruler, check_budget, require_tree
from ._knapsack import tree_knapsack
from ._salience import Salience, edu_values

__all__ = ["summarize"]


def summarize(doc: Doc, max_tokens: int, *, length: Length | None = None) -> list[Span]:
    """The EDUs of the best rooted subtree whose lengths add up to `max_tokens` at most.

    They come in text order. No EDU comes without its head, and the parts of a `same-unit` come
    together. If not even a root fits, the result is as much of its beginning as does, and at
    least one token, with a warning.

    length: Measures the text of an EDU. By default its length is `len(span)`.
    """
    return _summarize(doc, check_budget(max_tokens), length, Salience())


def _summarize(doc: Doc, budget: int, length: Length | None, salience: Salience) -> list[Span]:
    tree = require_tree(doc, "summarize")
    if not tree:
        return []
    bounds = edu_bounds(doc)
    ruler = Ruler(doc, length)
    unit, parents = _units(tree)
    weights = np.bincount(unit, [ruler(start, end) for start, end in bounds.tolist()])
    values = np.bincount(unit, edu_values(doc, bounds, tree, salience))
    chosen = tree_knapsack(parents, weights.astype(int).tolist(), values.tolist(), budget)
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
