"""Compare several parsers' outputs: their similarity to each other, and Wilcoxon's test."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import combinations
from typing import Any

from ..errors import DiscourseError
from ..tree import Document
from ._counts import Counts, average
from ._tally import Tally, tally_all
from ._units import Variant

GOLD = "gold"


def compare_outputs(
    outputs: Mapping[str, Sequence[Document]],
    metrics: Sequence[str] | None,
    variant: Variant,
    *,
    with_gold: bool,
) -> dict[str, Any]:
    """Compare documents paired by position. With gold, it is the output named `GOLD`."""
    variant = variant.fitted(*outputs.values())
    tallies = {
        (a, b): tally_all(outputs[a], outputs[b], variant) for a, b in combinations(outputs, 2)
    }
    if not metrics:
        trees = all(each[0].trees for each in tallies.values())
        metrics = ("parseval.S", "parseval.F", "dependency.UAS") if trees else ("segmentation.f",)
    similarity, tests = {}, {}
    for metric in metrics:
        table = {a: dict.fromkeys(outputs, 100.0) for a in outputs}
        by_document = {}
        for (a, b), each in tallies.items():
            counts = [_select(tally, metric) for tally in each]
            # F1 is the same whichever side is the reference, given the first one's sentences.
            table[a][b] = table[b][a] = average(counts, variant.average)["f"]
            if with_gold and a == GOLD:
                by_document[b] = [document.percent()["f"] for document in counts]
        similarity[metric] = table
        tests[metric] = [
            {"first": a, "second": b, "difference": table[GOLD][a] - table[GOLD][b]}
            | wilcoxon(by_document[a], by_document[b])
            for a, b in combinations(by_document, 2)
        ]
    return {
        "version": 1,
        "variant": asdict(variant),
        "documents": len(next(iter(outputs.values()))),
        "similarity": similarity,
        "wilcoxon": tests if with_gold else None,
    }


def wilcoxon(first: Sequence[float], second: Sequence[float]) -> dict[str, Any]:
    """The two-sided signed-rank test on paired scores. Equal pairs are dropped."""
    from scipy import stats  # Slow to import, and only this test needs it.

    # Rounded, so that equal differences tie whatever their floating-point error.
    differences = [d for a, b in zip(first, second, strict=True) if (d := round(a - b, 9))]
    statistic, p = stats.wilcoxon(differences) if differences else (0.0, 1.0)
    return {
        "wins": sum(d > 0 for d in differences),
        "losses": sum(d < 0 for d in differences),
        "statistic": float(statistic),
        "p": float(p),
    }


def _select(tally: Tally, metric: str) -> Counts:
    known = {".".join(keys): counts for keys, counts in tally.by_keys().items() if len(keys) == 2}
    if metric not in known:
        reason = "" if tally.trees else " without trees"
        raise DiscourseError(f"There is no metric {metric!r}{reason}: use {', '.join(known)}.")
    return known[metric]
