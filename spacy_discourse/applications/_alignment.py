"""Match the documents of gold and predictions, and record each one that is left out."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import DiscourseError, DiscourseWarning
from ..metrics._offsets import text_difference
from ..metrics._pairing import pair_up
from ..metrics._report import what_is_lacking
from ..metrics._tally import name_of
from ..tree import Document
from ._gathering import Source, gather

Skipped = list[dict[str, str | None]]


class SkipWarning(DiscourseWarning):
    """Documents were left out of the scores."""


@dataclass
class Alignment:
    sides: dict[str, list[Document]]
    """The documents that every side has, in one order."""
    skipped: Skipped = field(default_factory=list)
    """Each has a "reason", and the name of the "document" unless a file could not be read."""

    def check(self, *, strict: bool) -> None:
        lines = problems(self.skipped)
        if not all(self.sides.values()):
            raise DiscourseError("; ".join(["there is no document to score", *lines]))
        if lines and strict:
            raise DiscourseError("; ".join([*lines, "pass strict=False to score the rest"]))
        for line in lines:
            warnings.warn(line, SkipWarning, stacklevel=3)


def problems(skipped: Skipped) -> list[str]:
    """A line for each reason, which names all the documents that it applies to."""
    names: dict[str, list[str]] = {}
    for entry in skipped:
        names.setdefault(str(entry["reason"]), []).extend(filter(None, [entry["document"]]))
    return [": ".join(filter(None, (", ".join(each), why))) for why, each in names.items()]


def align(
    sources: Mapping[str, Source],
    *,
    encoding: str | None = None,
) -> Alignment:
    """Pair every side with the first. If every side has trees, so must each document."""
    result = Alignment({side: [] for side in sources})

    def skip(name: str | None, reason: object) -> None:
        result.skipped.append({"document": name, "reason": str(reason)})

    sides = {
        side: gather(source, lambda error: skip(None, error), encoding)
        for side, source in sources.items()
    }
    trees = all(any(d.tree for d in documents) for documents in sides.values())
    first, *others = sides
    rows = [{first: document} for document in sides[first]]
    for side in others:
        pairs = pair_up(sides[first], sides[side])
        for i, j in pairs.items():
            rows[i][side] = sides[side][j]
        for j in sorted(set(range(len(sides[side]))).difference(pairs.values())):
            skip(name_of(j, sides[side][j]), f"in {side}, but missing from {first}")
    for i, row in enumerate(rows):
        if reason := _obstacle(row, first, others, trees):
            skip(name_of(i, *row.values()), reason)
        else:
            for side, document in row.items():
                result.sides[side].append(document)
    return result


def _obstacle(
    row: Mapping[str, Document], first: str, others: list[str], trees: bool
) -> str | None:
    if missing := [side for side in others if side not in row]:
        return f"in {first}, but missing from {', '.join(missing)}"
    for side in others:
        if difference := text_difference(row[first], row[side]):
            return f"in {first} and {side}, {difference}"
    for side, document in row.items():
        if lack := what_is_lacking(document, trees=trees):
            return f"in {side}, the document {lack}"
    return None
