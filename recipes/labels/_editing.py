"""Change a labelled text, and keep its labels in place."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from ._records import Labels

#: A range of characters, and what takes its place.
Edit = tuple[int, int, str]


class Labelled(NamedTuple):
    text: str
    labels: Labels


def edited(example: Labelled, edits: list[Edit]) -> Labelled:
    """Apply edits that are in order, and that have no EDU's start after their own."""
    text, labels = example
    ends = [end for _, end, _ in edits]
    shifts = [0, *accumulate(len(new) - (end - start) for start, end, new in edits)]
    inside = {at for start, end, new in edits for at in range(start + bool(new), end)}

    def moved(at: int) -> int:
        return at + shifts[bisect_right(ends, at)]

    pieces = (text[at:start] + new for at, (start, _, new) in zip([0, *ends], edits, strict=False))
    labels = labels._replace(
        starts=list(map(moved, labels.starts)),
        boundaries={moved(at): p for at, p in labels.boundaries.items() if at not in inside},
    )
    return Labelled("".join(pieces) + text[max(ends, default=0) :], labels)
