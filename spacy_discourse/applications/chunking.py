"""Cut a parsed text into chunks for retrieval, where the cuts break the fewest relations."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from spacy.attrs import IS_PUNCT, SPACY
from spacy.tokens import Doc, Span

from ..annotation import edu_bounds, word_mask
from ..errors import DiscourseError
from ..features.layout import edu_layout
from ..tree import Tree, is_same_unit, to_splits
from ._arguments import Length, Ruler, check_budget, require_tree

__all__ = ["chunk"]


class _CutCosts(NamedTuple):
    """In units of one satellite parted from its nucleus. Tuned by `benchmarks/chunking.py`."""

    chunk: float = 0.25
    nucleus: float = 0.5
    closeness: float = 0.25
    in_paragraph: float = 0.5
    in_sentence: float = 2.0


_SAME_UNIT = 4.0
_INSIDE_EDU = 20.0


def chunk(doc: Doc, max_tokens: int, *, length: Length | None = None) -> list[Span]:
    """Cut a parsed `Doc` into spans, so that as few discourse links as possible are cut.

    Every word is in exactly one chunk, and none is longer than `max_tokens`. An EDU is cut only
    if it is too long itself.

    length: Measures a text, for instance in your embedding model's tokens. By default a chunk's
        length is `len(span)`.
    """
    return _chunk(doc, check_budget(max_tokens), length, _CutCosts())


def _chunk(doc: Doc, budget: int, length: Length | None, costs: _CutCosts) -> list[Span]:
    tree = require_tree(doc, "chunk")
    if not tree:
        return []
    bounds = edu_bounds(doc)
    ruler = Ruler(doc, length)
    lefts, rights = _positions(ruler, bounds)
    cut_costs = _boundary_costs(doc, bounds, tree, np.append(lefts, rights[-1]), budget, costs)
    units = bounds
    if (too_long := rights - lefts > budget).any():
        units, cut_costs = _split_into_tokens(doc, bounds, cut_costs, too_long)
        lefts, rights = _positions(ruler, units)
    cut_costs += costs.chunk

    # A user's measure need not add up, so each chunk is measured whole, and cut again if too long.
    chunks = []
    pending = [(0, len(units))]
    while pending:
        first, last = pending.pop()
        start, end = int(units[first, 0]), int(units[last - 1, 1])
        size = ruler(start, end)
        if size <= budget:
            chunks.append(doc[start:end])
        elif last - first == 1:
            raise DiscourseError(
                f"The token {doc[start:end].text[:40]!r} alone has the length {size}, and a chunk "
                f"cannot split a token; raise max_tokens from {budget}."
            )
        else:
            estimate = int(rights[last - 1] - lefts[first])
            target = min(budget, estimate * budget // size, estimate - 1)
            part = slice(first, last)
            cuts = _cheapest_cuts(
                lefts[part].tolist(), rights[part].tolist(), cut_costs[part].tolist(), target
            )
            cuts = cuts if len(cuts) > 1 else [0, (last - first) // 2]
            pending += reversed(list(pairwise([*(first + cut for cut in cuts), last])))
    return chunks


def _positions(ruler: Ruler, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each unit starts and ends on a scale on which lengths add up, as nearly as they do."""
    if ruler.length is None:
        return units[:, 0], units[:, 1]
    overhead = ruler(0, 0)  # such as the special tokens that a model adds once to any text
    alone = np.array([ruler(start, end) for start, end in units.tolist()])
    added = [ruler.with_space(start, end) - overhead for start, end in pairwise(units[:, 1])]
    rights = np.cumsum(np.maximum([alone[0], *added], 0))
    return rights - alone, rights


def _split_into_tokens(
    doc: Doc, bounds: np.ndarray, costs: np.ndarray, too_long: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The units and their cut costs, with each EDU that is too long replaced by its tokens."""
    words = np.flatnonzero(word_mask(doc))
    edu = np.searchsorted(bounds[:, 0], words, side="right") - 1
    opens = bounds[edu, 0] == words
    kept = opens | too_long[edu]
    ends = np.where(too_long[edu], words + 1, bounds[edu, 1])
    unit_costs = np.where(opens, costs[edu], _token_costs(doc)[words])
    return np.column_stack([words, ends])[kept], unit_costs[kept]


def _boundary_costs(
    doc: Doc, bounds: np.ndarray, tree: Tree, edges: np.ndarray, budget: int, costs: _CutCosts
) -> np.ndarray:
    """The cost of a cut before each EDU. `edges` has the running length at each boundary."""
    steps = np.zeros(len(tree) + 1)
    for i, arc in enumerate(tree):
        if arc is None:
            continue
        first, last = min(i, arc.head), max(i, arc.head)
        # An arc that no chunk can hold is cut wherever the cuts fall.
        if edges[last + 1] - edges[first] <= budget:
            weight = costs.nucleus if arc.nuclearity == "NN" else 1.0
            weight = _SAME_UNIT if is_same_unit(arc.relation) else weight
            steps[first + 1] += weight
            steps[last + 1] -= weight
    result = np.cumsum(steps[:-1])
    # The smaller the constituent that a boundary divides, the closer its two sides belong together.
    for split in to_splits(tree):
        size = max(edges[split.end] - edges[split.start], 1)
        result[split.middle] += costs.closeness * min(1.0, budget / size)
    strength = edu_layout(doc, bounds).strength
    return result + costs.in_paragraph * (strength < 2) + costs.in_sentence * (strength < 1)


def _token_costs(doc: Doc) -> np.ndarray:
    """The cost of a cut before each token inside an EDU: best after a comma, worst in a word."""
    punctuation, space = (doc.to_array([IS_PUNCT, SPACY]) != 0).T
    result = _INSIDE_EDU + 2.0 * punctuation
    result[1:] += 1.0 * ~punctuation[:-1] + 4.0 * ~space[:-1]
    return result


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
