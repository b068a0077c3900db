"""Chunks for retrieval, cut at the weakest discourse links."""

from itertools import pairwise

import numpy as np
from spacy.tokens import Doc, Span

from ..annotation import edu_bounds, word_mask
from ..errors import DiscourseError
from ._cuts import CutCosts, boundary_costs, cheapest_cuts, token_costs
from ._inputs import Length, Ruler, check_budget, require_tree

__all__ = ["chunk"]


def chunk(doc: Doc, max_tokens: int, *, length: Length | None = None) -> list[Span]:
    """Cut a parsed `Doc` into spans, so that as few discourse links as possible are cut.

    Every word is in exactly one chunk, and none is longer than `max_tokens`. An EDU is cut only
    if it is too long itself.

    length: Measures a text, for instance in your embedding model's tokens. By default a chunk's
        length is `len(span)`.
    """
    return _chunk(doc, check_budget(max_tokens), length, CutCosts())


def _chunk(doc: Doc, budget: int, length: Length | None, costs: CutCosts) -> list[Span]:
    tree = require_tree(doc, "chunk")
    if not tree:
        return []
    bounds = edu_bounds(doc)
    ruler = Ruler(doc, length)
    lefts, rights = _positions(ruler, bounds)
    cut_costs = boundary_costs(doc, bounds, tree, np.append(lefts, rights[-1]), budget, costs)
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
            cuts = cheapest_cuts(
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
    unit_costs = np.where(opens, costs[edu], token_costs(doc)[words])
    return np.column_stack([words, ends])[kept], unit_costs[kept]
