"""Cut a parsed text into chunks for retrieval: price each place by the tree, the words and the
blocks, and find the cheapest cuts.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from spacy.attrs import IS_ALPHA, IS_PUNCT, IS_STOP, LOWER, SPACY
from spacy.strings import get_string_id
from spacy.tokens import Doc, Span

from ..annotation import edu_bounds, word_mask
from ..errors import DiscourseError
from ..features.layout import edu_layout, get_blocks
from ..text import STOPS
from ..text.blocks import Block
from ..tree import Tree, is_same_unit, to_splits
from ._arguments import Length, Ruler, check_number, require_tree

__all__ = ["chunk"]


class CutCosts(NamedTuple):
    """What a cut costs. Tuned by `benchmarks/retrieval.py --tune`."""

    chunk: float = 1.0
    """Any cut, unless a heading follows."""
    satellite: float = 0.5
    """Each satellite that it parts from its nucleus. Parting two nuclei costs half."""
    closeness: float = 0.25
    """A cut in a constituent that would fit in a chunk. In a larger one, it costs less."""
    in_paragraph: float = 1.5
    """A cut between two sentences of a paragraph."""
    in_sentence: float = 6.0
    """What a cut inside a sentence costs on top of that."""
    anaphor: float = 1.0
    """A cut before a word that points back, such as "this" or "however"."""
    cohesion: float = 1.5
    """Added where twice the usual rare words occur on both sides; saved where none do."""


_COSTS = CutCosts()
_LEAST = 0.1  # so that no cut is made for its own sake
_SAME_UNIT = 4.0
_BEFORE_HEADING = 0.05  # in place of all other costs
_AFTER_HEADING = 8.0
_AFTER_COLON = 4.0  # before the list, table or code that it introduces
_INSIDE_EDU = 40.0
_BY_LINES = ("table", "code", "markup")
_STOPS = np.array([get_string_id(mark) for mark in STOPS], np.uint64)
_ASCII_STOPS = np.array([get_string_id(mark) for mark in ".!?"], np.uint64)
_POINTING_BACK = "he she it they this that these such his her its their however but also"
_ANAPHORS = np.array([get_string_id(word) for word in _POINTING_BACK.split()], np.uint64)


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
    costs: CutCosts = _COSTS,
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
    places[edus[:, 0]] = _edu_costs(doc, edus, tree, edges, budget, costs)
    words = np.flatnonzero(word_mask(doc))
    _respect_blocks(places, words, edus, get_blocks(doc, ruler.text), ruler, budget, costs)
    units = _units(places, words)
    if too_long := [(start, end) for start, end in units.tolist() if ruler(start, end) > budget]:
        inside = _token_costs(doc)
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
            is_short = start > before and ruler(start, before_end) <= overlap_length
            if is_short and ruler(start, end) <= budget:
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
    ranges, prices = [], costs.tolist()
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
        cuts = _cheapest_cuts(lefts[part].tolist(), rights[part].tolist(), prices[part], target)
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


def _edu_costs(
    doc: Doc, edus: np.ndarray, tree: Tree, edges: np.ndarray, budget: int, costs: CutCosts
) -> np.ndarray:
    """The cost of a cut before each EDU. `edges` has the running length at each boundary."""
    steps = np.zeros(len(tree) + 1)
    for i, arc in enumerate(tree):
        if arc is None:
            continue
        first, last = min(i, arc.head), max(i, arc.head)
        # An arc that no chunk can hold is cut wherever the cuts fall.
        if edges[last + 1] - edges[first] <= budget:
            weight = costs.satellite / 2 if arc.nuclearity == "NN" else costs.satellite
            weight = _SAME_UNIT if is_same_unit(arc.relation) else weight
            steps[first + 1] += weight
            steps[last + 1] -= weight
    result = costs.chunk + np.cumsum(steps[:-1])
    for split in to_splits(tree):
        size = max(edges[split.end] - edges[split.start], 1)
        result[split.middle] += costs.closeness * min(1.0, budget / size)

    lower = doc.to_array(LOWER)
    starts, ends = edus.T
    strength = edu_layout(doc, edus).strength
    # Both the syntactic parser and the punctuation can be wrong about a sentence's end.
    has_stop = _any_between(np.isin(lower, _STOPS), np.maximum(ends - 2, starts), ends)
    in_sentence = 0.5 * (strength < 1) + 0.5 * ~np.roll(has_stop, 1)
    result += (strength < 2) * (costs.in_paragraph + costs.in_sentence * in_sentence)
    points_back = _any_between(np.isin(lower, _ANAPHORS), starts, np.minimum(starts + 3, ends))
    result += costs.anaphor * points_back + costs.cohesion * _cohesion(doc, starts, edges, budget)
    return np.maximum(result, _LEAST)


def _cohesion(doc: Doc, starts: np.ndarray, edges: np.ndarray, budget: int) -> np.ndarray:
    """How far the words repeated across each EDU's start exceed the mean, as a share of it.

    A repeat counts more the rarer its word is, and nothing from a distance of two budgets.
    """
    lower, is_stop, is_alpha = doc.to_array([LOWER, IS_STOP, IS_ALPHA]).T
    words = np.flatnonzero((is_alpha == 1) & (is_stop == 0))
    words = words[np.argsort(lower[words], kind="stable")]
    _, counts = np.unique(lower[words], return_counts=True)
    rarity = np.repeat(np.log(len(words) / counts), counts)
    repeats = np.flatnonzero(lower[words[1:]] == lower[words[:-1]])
    edus = starts.searchsorted(words, "right") - 1
    first, second = edus[repeats], edus[repeats + 1]
    nearness = np.maximum(1 - (edges[second + 1] - edges[first]) / (2 * budget), 0)
    weights = rarity[repeats] ** 2 * nearness * (first < second)
    opened, closed = (np.bincount(edu + 1, weights, len(edges)) for edu in (first, second))
    across = np.cumsum(opened - closed)[:-1]
    return across / across.mean() - 1 if weights.any() else np.zeros(len(starts))


def _any_between(flags: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    running = np.append(0, np.cumsum(flags))
    return running[ends] > running[starts]


def _respect_blocks(
    places: np.ndarray,
    words: np.ndarray,
    edus: np.ndarray,
    blocks: list[Block],
    ruler: Ruler,
    budget: int,
    costs: CutCosts,
) -> None:
    """Allow cuts between blocks, rows and lines of code, and forbid them in any that fits."""
    offsets, edu_starts = ruler.starts[words], edus[:, 0].copy()

    def tokens(ranges: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        found = np.searchsorted(offsets, np.reshape(ranges, (-1, 2)))
        first, last = found[found[:, 0] < found[:, 1]].T
        return list(zip(words[first].tolist(), (words[last - 1] + 1).tolist(), strict=True))

    whole = tokens(list(_with_nested_blocks(blocks, ruler.text)))
    follows_heading = follows_colon = False
    for block in blocks:
        for start, end in tokens([(block.start, block.end)]):
            if places[start] == np.inf:  # the EDUs ignore this block
                edu = edus[edu_starts.searchsorted(start) - 1].tolist()
                places[start] = _INSIDE_EDU / 2 if ruler(*edu) <= budget else costs.chunk
            elif block.kind == "heading":
                places[start] = _BEFORE_HEADING
            elif block.level:  # in a list or a quotation
                places[start] += costs.chunk
            places[start] += _AFTER_HEADING * follows_heading
            places[start] += _AFTER_COLON * (follows_colon and block.kind != "heading")
            follows_heading = block.kind == "heading"
            follows_colon = ruler.text[block.start : block.end].rstrip(".*_").endswith((":", "："))
            whole.append((start, end))
            if block.kind in _BY_LINES and ruler(start, end) > budget:
                lines = tokens(block.parts(ruler.text))
                places[[first for first, _ in lines[1:]]] = _line_costs(lines, ruler, costs)
                whole += lines
    for start, end in whole:
        if ruler(start, end) <= budget:
            places[start + 1 : end] = np.inf


def _with_nested_blocks(blocks: list[Block], text: str) -> Iterator[tuple[int, int]]:
    """Yield the range of each list item and quotation that consists of several blocks."""
    open_blocks: list[Block] = []
    for before, block in pairwise([Block("paragraph", 0, 0), *blocks, Block("paragraph", 0, 0)]):
        depth = 0 if block.kind == "heading" else block.level
        is_new = block.kind == "item" or (
            block.kind == "quote" and text.count("\n", before.end, block.start) != 1
        )
        while open_blocks and open_blocks[-1].level > depth - is_new:
            if (first := open_blocks.pop()) is not before:
                yield first.start, before.end
        if depth > (open_blocks[-1].level if open_blocks else 0):
            open_blocks.append(block)


def _line_costs(lines: list[tuple[int, int]], ruler: Ruler, costs: CutCosts) -> list[float]:
    """The cost of a cut before each line but the first: least after a blank line, unindented."""
    result = []
    for i, ((_, end), (start, _)) in enumerate(pairwise(lines), 1):
        gap = ruler.text[ruler.ends[end - 1] : ruler.starts[start]]
        indent = len(gap) - len(gap.rstrip(" \t"))
        leaves_one = i in (1, len(lines) - 1)  # such as a fence, or a table's header
        penalty = (gap.count("\n") < 2) + min(indent, 8) / 8 + _INSIDE_EDU * leaves_one
        result.append(costs.chunk + costs.in_paragraph + penalty)
    return result


def _token_costs(doc: Doc) -> np.ndarray:
    """The cost of a cut before each token of a long EDU: least after a stop, most in a word."""
    lower, punctuation, space = doc.to_array([LOWER, IS_PUNCT, SPACY]).T
    punctuation, space = punctuation != 0, (space != 0) | ~word_mask(doc)
    result = _INSIDE_EDU + 3.0 * punctuation
    result[1:] += 1.0 * ~punctuation[:-1] + 4.0 * ~space[:-1]
    # A stop with no space after it ends a sentence only in scripts that use no spaces.
    ends = np.isin(lower, _STOPS) & (space | ~np.isin(lower, _ASCII_STOPS))
    result[1:][ends[:-1] & ~punctuation[1:]] = _INSIDE_EDU / 3
    return result
