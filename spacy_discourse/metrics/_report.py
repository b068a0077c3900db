"""Compute all scores of a set of predictions, or compare several sets, as plain data."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import reduce
from itertools import combinations
from typing import Any

from ..errors import DiscourseError
from ..tree import Document, signals_of
from ._counts import Counts, average, f_intervals, relation_scores, total
from ._extents import has_sentences
from ._signals import score_signals
from ._tally import TREE_FAMILIES, Tally, check_pairs, tally_all
from ._units import LEVELS, Variant
from .calibration import arc_outcomes, boundary_outcomes, expected_calibration_error

GOLD = "gold"
_THRESHOLDS = (0.5, 0.7, 0.9)
# The scores that are None where the documents lack what they need.
_KEYS = (
    *("segmentation", "segmentation_inside_sentences", *TREE_FAMILIES, "precision", "recall"),
    *("relations", "arc_relations", "levels", "intervals"),
)


def score(
    gold: Sequence[Document], predicted: Sequence[Document], **variant: Any
) -> dict[str, Any]:
    """Score documents paired by position, in percent: the result of `evaluate --json`.

    `spacy_discourse.evaluate` describes the `variant`. If one side has no trees at all, only
    segmentation is scored, and the tree scores are None.
    """
    return report(gold, predicted, Variant(**variant).fitted(gold, predicted))


def report(
    gold: Sequence[Document],
    predicted: Sequence[Document],
    variant: Variant,
    groups: Mapping[str, Sequence[int]] | None = None,
) -> dict[str, Any]:
    """As `score`, for a fitted variant. Each of `groups` lists the positions of its documents."""
    tallies: list[Tally] = []
    if has_only_signals(gold):
        check_pairs(gold, predicted)
    else:
        tallies = tally_all(gold, predicted, variant)

    def scores(positions: Sequence[int]) -> dict[str, Any]:
        wanted, found = ([side[i] for i in positions] for side in (gold, predicted))
        return _scores(wanted, found, tallies and [tallies[i] for i in positions], variant.average)

    given = {has_sentences(document) for document in gold if document.edus}
    sentences = "mixed" if len(given) > 1 else "given" if True in given else "punctuation"
    result: dict[str, Any] = {"version": 1, "variant": asdict(variant) | {"sentences": sentences}}
    result |= scores(range(len(gold)))
    if groups is not None:
        result["groups"] = {name: scores(positions) for name, positions in groups.items()}
    return result


def has_only_signals(gold: Sequence[Document]) -> bool:
    """Whether gold marks connectives and no EDUs, as DISRPT's PDTB files do."""
    return not any(d.edus for d in gold) and any(signals_of(d) is not None for d in gold)


def _scores(
    gold: Sequence[Document], predicted: Sequence[Document], tallies: Sequence[Tally], how: str
) -> dict[str, Any]:
    result: dict[str, Any] = {"documents": len(gold), **dict.fromkeys(_KEYS), "counts": {}}
    if signals := score_signals(gold, predicted):
        result["signals"] = signals
    if not tallies:
        if not signals:
            raise DiscourseError("Gold has only connectives, and the prediction has none.")
        return result
    rows = [t.by_keys() for t in tallies]
    counts = {keys: [row[keys] for row in rows] for keys in rows[0]}
    for key in ("segmentation", "segmentation_inside_sentences"):
        result[key] = average(counts[key, "f"], how)
        result["counts"][key] = _sizes(counts[key, "f"])
    if tallies[0].trees:
        _add_tree_scores(result, tallies, how)
        result["counts"]["crossing_trees"] = {
            side: sum(d.tree is not None and not d.tree.is_projective for d in documents)
            for side, documents in (("gold", gold), ("predicted", predicted))
        }
    if len(tallies) > 1:
        intervals = result["intervals"] = {}
        for (*keys, last), bounds in zip(counts, f_intervals([*counts.values()], how), strict=True):
            reduce(lambda place, key: place.setdefault(key, {}), keys, intervals)[last] = bounds
    if confidence := _confidence(gold, predicted):
        result["confidence"] = confidence
    return result


def _add_tree_scores(result: dict[str, Any], tallies: Sequence[Tally], how: str) -> None:
    result["precision"], result["recall"] = {}, {}
    for family in TREE_FAMILIES:
        counts = {m: [t.trees[family][m] for t in tallies] for m in tallies[0].trees[family]}
        scores = {metric: average(each, how) for metric, each in counts.items()}
        for target, key in ((result, "f"), (result["precision"], "p"), (result["recall"], "r")):
            target[family] = {metric: value[key] for metric, value in scores.items()}
        result["counts"][family] = _sizes(next(iter(counts.values())))
    result["levels"] = {level: _level(tallies, level, how) for level in LEVELS}
    result["relations"] = relation_scores(sum((t.span_confusion for t in tallies), Counter()))
    result["arc_relations"] = relation_scores(sum((t.arc_confusion for t in tallies), Counter()))


def _level(tallies: Sequence[Tally], level: str, how: str) -> dict[str, Any]:
    """Parseval on one level's nodes, and how many there are. Without any, the scores are None."""
    counts = {metric: [t.levels[level][metric] for t in tallies] for metric in "SNRF"}
    sizes = _sizes(counts["S"])
    if not any(sizes.values()):
        return dict.fromkeys(counts) | sizes
    return {metric: average(each, how)["f"] for metric, each in counts.items()} | sizes


def _sizes(documents: Sequence[Counts]) -> dict[str, int]:
    counts = total(documents)
    return {"gold": counts.gold, "predicted": counts.predicted}


def _confidence(gold: Sequence[Document], predicted: Sequence[Document]) -> dict[str, Any]:
    result = {}
    for kind, outcomes in (("boundaries", boundary_outcomes), ("arcs", arc_outcomes)):
        confidence, right = outcomes(gold, predicted)
        if confidence.size:
            above = {}
            for threshold in _THRESHOLDS:
                hits = right[confidence > threshold]
                precision = 100 * float(hits.mean()) if hits.size else None
                share = 100 * hits.size / right.size
                above[str(threshold)] = {"precision": precision, "share": share}
            ece = expected_calibration_error(confidence, right)
            result[kind] = {"count": confidence.size, "ece": ece, "above": above}
    return result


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
