"""Score each relation, average those scores, and build the confusion matrix."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ._counts import Counts

UNMATCHED = "(none)"
Confusion = Counter[tuple[str, str]]


def confuse(gold: Mapping[Any, str], predicted: Mapping[Any, str]) -> Confusion:
    """Count (gold label, predicted label) over units; a unit may be on one side only."""
    units: Iterable[Hashable] = gold.keys() | predicted.keys()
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
        "per_relation": {
            relation: counts.percent() | {"gold": counts.gold, "predicted": counts.predicted}
            for relation, counts in every.items()
        },
        "confusion": matrix,
    }


def _by_relation(confusion: Confusion) -> dict[str, Counts]:
    gold: Counter[str] = Counter()
    predicted: Counter[str] = Counter()
    for (wanted, found), count in confusion.items():
        gold[wanted] += count
        predicted[found] += count
    return {
        relation: Counts(confusion[relation, relation], gold[relation], predicted[relation])
        for relation in sorted((gold.keys() | predicted.keys()) - {UNMATCHED})
    }


def _mean_f(relations: Mapping[str, Counts], *, weighted: bool) -> float | None:
    scores = [(c.percent()["f"], c.gold if weighted else 1) for c in relations.values() if c.gold]
    if not scores:
        return None
    return sum(f * weight for f, weight in scores) / sum(weight for _, weight in scores)
