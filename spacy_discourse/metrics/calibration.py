"""Measure a parser's confidence: whether predictions with confidence 0.8 are right 80% of the
time, and how unsure it is of a document.
"""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import DiscourseError
from ..tree import Document, edu_places, fixed_arcs, fixes_of, per_edu
from ._extents import edu_extents
from ._tally import check_pairs
from ._units import Variant, labelled_arcs

__all__ = ["arc_outcomes", "boundary_outcomes", "expected_calibration_error"]

_Documents = Document | Sequence[Document]
_Outcomes = tuple[NDArray[np.float64], NDArray[np.bool_]]


def expected_calibration_error(
    probabilities: ArrayLike, correct: ArrayLike, bins: int = 10
) -> float:
    """Return the gap between confidence and accuracy, as a weighted mean over equal-width bins."""
    claimed, right = np.asarray(probabilities, float), np.asarray(correct, float)
    if claimed.ndim != 1 or claimed.shape != right.shape or not claimed.size:
        raise DiscourseError(
            "Calibration needs one outcome for each probability, and at least one."
        )
    if bins < 1 or not ((claimed >= 0) & (claimed <= 1)).all():
        raise DiscourseError("Calibration needs probabilities from 0 to 1, and at least one bin.")
    which = np.minimum((claimed * bins).astype(int), bins - 1)
    return float(np.abs(np.bincount(which, claimed - right)).sum() / claimed.size)


def boundary_outcomes(gold: _Documents, predicted: _Documents) -> _Outcomes:
    """Return two arrays: each predicted EDU start's confidence, and whether gold has it.

    Takes one pair, or two sequences paired by position. A document's first EDU is left out,
    as are the starts that a person fixed: they are no decisions of the parser.
    """
    outcomes = []
    for wanted, found in _pairs(gold, predicted):
        starts = {start for start, _ in edu_extents(wanted)}
        rated = zip(edu_places(found), found.meta.get("boundary_confidence") or (), strict=False)
        given = {0, *fixes_of(found).boundaries}
        outcomes += [(p, at in starts) for at, p in rated if p is not None and at not in given]
    return _arrays(outcomes)


def arc_outcomes(gold: _Documents, predicted: _Documents, *, labelled: bool = True) -> _Outcomes:
    """Return two arrays: each predicted arc's confidence, and whether gold has that arc.

    An arc is right when gold, in the tree scheme, links the same two EDUs and, if `labelled`,
    has the same coarse relation and nuclearity. Roots, and arcs that a person fixed, are left out.
    """
    pairs = _pairs(gold, predicted)
    variant, width = Variant().fitted(*pairs), 4 if labelled else 2
    outcomes = []
    for wanted, found in pairs:
        if wanted.tree is None or found.tree is None:
            continue
        right = {arc[:width] for arc in labelled_arcs(wanted.tree, edu_extents(wanted), variant)}
        arcs = labelled_arcs(found.tree, edu_extents(found), variant)
        ratings = zip(per_edu(found, "arc_confidence"), fixed_arcs(found), strict=True)
        rated = zip(arcs, (None if is_fixed else p for p, is_fixed in ratings), strict=False)
        outcomes += [(p, a[:width] in right) for a, p in rated if p is not None and not a.is_root]
    return _arrays(outcomes)


def _pairs(gold: _Documents, predicted: _Documents) -> list[tuple[Document, Document]]:
    wanted = [gold] if isinstance(gold, Document) else gold
    found = [predicted] if isinstance(predicted, Document) else predicted
    check_pairs(wanted, found)
    return list(zip(wanted, found, strict=True))


def _arrays(outcomes: Sequence[tuple[float, bool]]) -> _Outcomes:
    return np.array([p for p, _ in outcomes], float), np.array([ok for _, ok in outcomes], bool)


class Uncertainty(NamedTuple):
    #: The share of the decisions that are expected to be wrong; None if there are none.
    share: float | None
    #: How many that is.
    expected_errors: float


def uncertainty(document: Document) -> Uncertainty:
    """The decisions are the arcs, whose confidence covers their EDUs' edges too. Without a tree
    they are the boundaries."""
    if document.tree is None:
        stored = document.meta.get("boundary_confidence", [])[1:]
    else:
        stored = document.meta.get("arc_confidence", [])
    doubts = [1 - p for p in stored if p is not None]
    return Uncertainty(fmean(doubts) if doubts else None, sum(doubts))


def ranked(documents: Iterable[tuple[str, str, Uncertainty]]) -> list[list[str]]:
    """A table, with its header, of documents by file and name. The most uncertain come first."""
    rows = [["uncertainty", "expected_errors", "document", "file"]]
    for file, name, (share, errors) in sorted(documents, key=lambda row: -(row[2].share or 0)):
        rows.append(["" if share is None else f"{share:.3f}", f"{errors:.1f}", name, file])
    return rows
