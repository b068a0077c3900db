"""Compute precision, recall and F1 from counts."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from statistics import fmean
from typing import NamedTuple


class Counts(NamedTuple):
    right: int
    gold: int
    predicted: int

    def percent(self) -> dict[str, float]:
        if not self.gold and not self.predicted:
            # Nothing to find, and nothing wrongly found.
            return {"p": 100.0, "r": 100.0, "f": 100.0}
        return {
            "p": 100 * self.right / max(self.predicted, 1),
            "r": 100 * self.right / max(self.gold, 1),
            "f": 200 * self.right / (self.gold + self.predicted),
        }


def match(gold: Iterable[Hashable], predicted: Iterable[Hashable]) -> Counts:
    wanted, found = Counter(gold), Counter(predicted)
    return Counts((wanted & found).total(), wanted.total(), found.total())


def total(documents: Sequence[Counts]) -> Counts:
    return Counts(*(sum(counts[field] for counts in documents) for field in range(3)))


def average(documents: Sequence[Counts], how: str) -> dict[str, float]:
    """Pool the units ("micro"), or take the mean over the documents that have any ("macro")."""
    scored = [counts.percent() for counts in documents if counts.gold or counts.predicted]
    if how == "micro" or not scored:
        return total(documents).percent()
    return {key: fmean(scores[key] for scores in scored) for key in "prf"}
