"""Cut a parsed text into chunks for retrieval, at the places where a cut costs least."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from spacy.tokens import Doc, Span

from ..annotation import edu_bounds, word_mask
from ..errors import DiscourseError
from ..features.layout import get_blocks
from ._arguments import Length, Ruler, check_number, require_tree
from ._cut_costs import COSTS, CutCosts, edu_costs, respect_blocks, token_costs

__all__ = ["chunk"]


def chunk(doc: Doc, max_tokens: int, length: Length | None = None, overlap: int = 0) -> list[Span]:
    """Cut a parsed `Doc` into spans of at most `max_tokens`, keeping related text together.

    A paragraph, list item, quotation, table or code block that fits is never cut. A longer table
    or code block is cut between rows or lines, and longer prose between EDUs. A span cannot split
    a token, so a token over the budget is an error here; `passages` splits it.

    length: Measures a text, for instance in your embedding model's tokens. By default a chunk's
        length is `len(span)`.
    overlap: How many EDUs from the end of each chunk the next one repeats. They count towards
        `max_tokens`, and fewer are repeated if they would take over half of it, or not fit.
    """
    budget = check_number("max_tokens", max_tokens)
    overlap = check_number("overlap", overlap, least=0)
    ranges, ruler = _chunk(doc, budget, length, overlap, budget // 2)
    for start, end in ranges:
        if (size := ruler(start, end)) > budget:
            raise DiscourseError(
                f"The token {doc[start:end].text[:40]!r} alone has the length {size}, and a span "
                f"cannot split a token; raise max_tokens from {budget}, or use `passages`."
            )
    return [doc[start:end] for start, end in ranges]


def _chunk(
    doc: Doc,
    budget: int,
    length: Length | None,
    overlap_edus: int = 0,
    overlap_length: int = 0,
    costs: CutCosts = COSTS,
) -> tuple[list[tuple[int, int]], Ruler]:
    """The token range of each chunk. A token over the budget gets a range of its own."""
    tree = require_tree(doc, "chunk")
    ruler = Ruler(doc, length)
    if not tree:
        return [], ruler
    edus = edu_bounds(doc)
    edu_lefts, edu_rights = _positions(ruler, edus)
    edges = np.append(edu_lefts, edu_rights[-1])

    # The cost of a cut before each token, which is infinite where none may fall.
    places = np.full(len(doc), np.inf)
    places[edus[:, 0]] = edu_costs(doc, edus, tree, edges, budget, costs)
    words = np.flatnonzero(word_mask(doc))
    respect_blocks(places, words, edus, get_blocks(doc, ruler.text), ruler, budget, costs)
    units = _units(places, words)
    too_long = [(start, end) for start, end in units.tolist() if ruler(start, end) > budget]
    if too_long:
        inside = token_costs(doc)
        for start, end in too_long:
            places[start + 1 : end] = inside[start + 1 : end]
        units = _units(places, words)
    lefts, rights = _positions(ruler, units)
    if not (overlap_edus and overlap_length):
        return _pack(units, lefts, rights, places[units[:, 0]], ruler, budget), ruler

    # A chunk that starts at an EDU leaves room for the EDUs that it will repeat.
    own = np.searchsorted(edus[:, 0], units[:, 0], side="right") - 1
    earliest = np.searchsorted(edu_lefts, edu_lefts[own] - overlap_length - 1)
    repeats = np.where(edus[own, 0] == units[:, 0], min(overlap_edus, len(edus)), 0)
    earliest = np.clip(own - repeats, earliest, own)
    lefts = np.maximum.accumulate(lefts - (edu_lefts[own] - edu_lefts[earliest]))
    ranges = _pack(units, lefts, rights, places[units[:, 0]], ruler, budget)
    for i, unit in enumerate(np.searchsorted(units[:, 0], [start for start, _ in ranges[1:]]), 1):
        (before, before_end), (_, end) = ranges[i - 1 : i + 1]
        for start in edus[earliest[unit] : own[unit], 0].tolist():
            if (
                start > before
                and ruler(start, before_end) <= overlap_length
                and ruler(start, end) <= budget
            ):
                ranges[i] = start, end
                break
    return ranges, ruler


def _units(places: np.ndarray, words: np.ndarray) -> np.ndarray:
    """The token ranges between the places where a cut is allowed, without outer whitespace."""
    first = np.flatnonzero(np.isfinite(places[words]))
    last = np.append(first[1:], len(words)) - 1
    return np.column_stack([words[first], words[last] + 1])


def _positions(ruler: Ruler, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each unit starts and ends, on a scale on which lengths add up as well as they can."""
    if ruler.length is None:
        return units[:, 0], units[:, 1]
    overhead = ruler(0, 0)  # such as the special tokens that a model adds once to any text
    alone = np.array([ruler(start, end) for start, end in units.tolist()])
    added = [ruler.with_space(start, end) - overhead for start, end in pairwise(units[:, 1])]
    rights = np.cumsum(np.maximum([alone[0], *added], 0))
    return rights - alone, rights


def _pack(
    units: np.ndarray,
    lefts: np.ndarray,
    rights: np.ndarray,
    costs: np.ndarray,
    ruler: Ruler,
    budget: int,
) -> list[tuple[int, int]]:
    """Group the units into chunks, and return their token ranges.

    A user's measure need not add up, so each chunk is measured whole, and cut again if too long.
    """
    ranges = []
    pending = [(0, len(units))]
    while pending:
        first, last = pending.pop()
        start, end = int(units[first, 0]), int(units[last - 1, 1])
        size = ruler(start, end)
        if size <= budget or last - first == 1:
            ranges.append((start, end))
            continue
        estimate = int(rights[last - 1] - lefts[first])
        target = min(budget, estimate * budget // size, estimate - 1)
        part = slice(first, last)
        cuts = _cheapest_cuts(
            lefts[part].tolist(), rights[part].tolist(), costs[part].tolist(), target
        )
        cuts = cuts if len(cuts) > 1 else [0, (last - first) // 2]
        pending += reversed(list(pairwise([*(first + cut for cut in cuts), last])))
    return ranges


def _cheapest_cuts(
    lefts: Sequence[int], rights: Sequence[int], costs: Sequence[float], budget: int
) -> list[int]:
    """The first unit of each chunk, for the least total cost. Takes linear time.

    Units i to j measure `rights[j] - lefts[i]`, and a chunk that starts at i costs `costs[i]`.
    A unit on its own always counts as fitting.
    """
    starts = []  # of the last chunk, in the best chunking up to each unit
    window: deque[tuple[float, int]] = deque()  # the starts still in reach, by rising total cost
    best = 0.0
    for j, (right, cost) in enumerate(zip(rights, costs, strict=True)):
        total = best + cost
        while window and window[-1][0] >= total:
            window.pop()
        window.append((total, j))
        while len(window) > 1 and right - lefts[window[0][1]] > budget:
            window.popleft()
        best, start = window[0]
        starts.append(start)
    cuts = [len(starts)]
    while cuts[-1]:
        cuts.append(starts[cuts[-1] - 1])
    return cuts[:0:-1]
