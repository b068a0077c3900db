"""Price each place where a text could be cut, by its tree, its words and its blocks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from spacy.attrs import IS_ALPHA, IS_PUNCT, IS_STOP, LOWER, SPACY
from spacy.strings import get_string_id
from spacy.tokens import Doc

from ..annotation import word_mask
from ..features.layout import edu_layout
from ..text import STOPS
from ..text.blocks import Block
from ..tree import Tree, is_same_unit, to_splits
from ._arguments import Ruler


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


COSTS = CutCosts()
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


def edu_costs(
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


def respect_blocks(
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


def token_costs(doc: Doc) -> np.ndarray:
    """The cost of a cut before each token of a long EDU: least after a stop, most in a word."""
    lower, punctuation, space = doc.to_array([LOWER, IS_PUNCT, SPACY]).T
    punctuation, space = punctuation != 0, (space != 0) | ~word_mask(doc)
    result = _INSIDE_EDU + 3.0 * punctuation
    result[1:] += 1.0 * ~punctuation[:-1] + 4.0 * ~space[:-1]
    # A stop with no space after it ends a sentence only in scripts that use no spaces.
    ends = np.isin(lower, _STOPS) & (space | ~np.isin(lower, _ASCII_STOPS))
    result[1:][ends[:-1] & ~punctuation[1:]] = _INSIDE_EDU / 3
    return result
