"""Compute precision, recall and F1 from counts: overall, by relation, and with 95% intervals."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

Interval = list[float]
UNMATCHED = "(none)"
Confusion = Counter[tuple[str, str]]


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

    def with_sizes(self) -> dict[str, Any]:
        return self.percent() | {"gold": self.gold, "predicted": self.predicted}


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


def f_intervals(metrics: Sequence[Sequence[Counts]], average: str) -> list[Interval | None]:
    """An interval for each metric, given as its counts in each of two or more documents."""
    return list(map(interval_of, _sampled_f(metrics, average).T))


def difference_interval(first: Sequence[Counts], second: Sequence[Counts]) -> Interval | None:
    """The interval of one micro-averaged F1 less another, on the same documents."""
    if len(first) < 2:
        return None
    scores = _sampled_f([first, second], "micro")
    return interval_of(scores[:, 0] - scores[:, 1])


def interval_of(samples: np.ndarray) -> Interval | None:
    """The middle 95% of the samples in which the score is defined."""
    defined = samples[~np.isnan(samples)]
    return np.percentile(defined, [2.5, 97.5]).tolist() if len(defined) else None


def resampled_sums(values: np.ndarray, samples: int = 1000) -> np.ndarray:
    """The bootstrap: draw the rows of (documents, k) values anew, and give (samples, k) sums.

    Every call draws the same samples.
    """
    n, random = len(values), np.random.default_rng(0)
    chances = np.full(n, 1 / n)
    return np.array([random.multinomial(n, chances) @ values for _ in range(samples)])


def _sampled_f(metrics: Sequence[Sequence[Counts]], average: str) -> np.ndarray:
    right, gold, predicted = np.array(metrics, float).T
    points, units = 200 * right, gold + predicted
    if average == "macro":
        points, units = points / np.maximum(units, 1), np.sign(units)
    points, units = np.hsplit(resampled_sums(np.hstack([points, units])), 2)
    return np.divide(points, units, out=np.full(points.shape, np.nan), where=units > 0)


def confuse(gold: Mapping[Any, str], predicted: Mapping[Any, str]) -> Confusion:
    """Count (gold label, predicted label) over units; a unit may be on one side only."""
    units = gold.keys() | predicted.keys()
    return Counter((gold.get(unit, UNMATCHED), predicted.get(unit, UNMATCHED)) for unit in units)


def relation_scores(confusion: Confusion) -> dict[str, Any]:
    every = _by_relation(confusion)
    matched = _by_relation(Counter({k: n for k, n in confusion.items() if UNMATCHED not in k}))
    matrix: dict[str, dict[str, int]] = {}
    for (gold, predicted), count in sorted(confusion.items()):
        matrix.setdefault(gold, {})[predicted] = count
    return {
        "MAFS": _mean_f(every, weighted=False),
        "WAFS": _mean_f(every, weighted=True),
        "MAFS-matched": _mean_f(matched, weighted=False),
        "WAFS-matched": _mean_f(matched, weighted=True),
        "per_relation": {relation: counts.with_sizes() for relation, counts in every.items()},
        "confusion": matrix,
    }


def _by_relation(confusion: Confusion) -> dict[str, Counts]:
    gold, predicted = (Counter(pair[side] for pair in confusion.elements()) for side in (0, 1))
    return {
        relation: Counts(confusion[relation, relation], gold[relation], predicted[relation])
        for relation in sorted((gold.keys() | predicted.keys()) - {UNMATCHED})
    }


def _mean_f(relations: Mapping[str, Counts], *, weighted: bool) -> float | None:
    found = [counts for counts in relations.values() if counts.gold]
    weights = [counts.gold if weighted else 1 for counts in found]
    return fmean([counts.percent()["f"] for counts in found], weights) if found else None
