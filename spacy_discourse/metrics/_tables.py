"""Lay scores, comparisons and the measures of agreement out as text tables."""

import tomllib
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ._counts import UNMATCHED

_TITLES = tomllib.loads(Path(__file__).with_name("titles.toml").read_text("utf-8"))
_HEADLINE = {
    "Seg": ("segmentation", "f"),
    **{metric: ("parseval", metric) for metric in "SNRF"},
    "UAS": ("dependency", "UAS"),
    "LAS": ("dependency", "LAS-R"),
}
_Cell = str | int | float | None
_Escape = Callable[[str], str]
_MOST_PAIRS = _MOST_LISTED = 10
_WIDTH = 90


def score_tables(result: Mapping[str, Any], relations: str | None, escape: _Escape) -> str:
    """`relations` names the key of the result to break down, if any."""
    parts = []
    if result["segmentation"]:
        segmentation = [
            ["Segmentation", "P", "R", "F1"],
            ["every EDU start", *result["segmentation"].values()],
            ["inside sentences", *result["segmentation_inside_sentences"].values()],
        ]
        parts += [_describe_variant(result), text_table(segmentation)]
    if result["parseval"]:
        parts += _tree_tables(result)
        if relations:
            parts += _relation_tables(result[relations], escape)
    elif result["segmentation"]:
        parts.append("No tree scores: one side has EDUs only.")
    if result["intervals"]:
        parts.append(_interval_table(result))
    if "confidence" in result:
        parts.append(_confidence_table(result["confidence"]))
    if "signals" in result:
        parts += map(text_table, _signal_tables(result["signals"], escape))
    if "groups" in result:
        parts.append(_group_table(result["groups"], escape))
    return "\n\n".join(parts) + "\n"


def headline(scores: Mapping[str, Any]) -> dict[str, Any]:
    """The main scores that a result has, or their intervals, by their usual names."""
    return {
        name: scores[key][metric] for name, (key, metric) in _HEADLINE.items() if scores.get(key)
    }


def _interval_table(result: Mapping[str, Any]) -> str:
    scores, intervals = headline(result), headline(result["intervals"])
    low, high = ([each and each[end] for each in intervals.values()] for end in (0, 1))
    rows = [["score", *scores.values()], ["from", *low], ["to", *high]]
    return text_table([["95% interval", *scores], *rows])


def _group_table(groups: Mapping[str, Any], escape: _Escape) -> str:
    """The interval is that of F, or without trees of segmentation."""
    rows = []
    for name, group in groups.items():
        scores, intervals = headline(group), headline(group["intervals"] or {})
        if "signals" in group:
            scores["connectives"] = group["signals"]["connectives"]["f"]
        main = "F" if "F" in scores else "Seg"
        bounds = " to ".join(map(_cell, intervals.get(main) or ())) or None
        rows.append({"Group": escape(name), "documents": group["documents"], **scores})
        rows[-1] |= {f"95% interval of {main}": bounds} if bounds else {}
    header = list(dict.fromkeys(key for row in rows for key in row))
    return text_table([header, *(list(map(row.get, header)) for row in rows)])


def comparison_tables(result: Mapping[str, Any], escape: _Escape) -> str:
    parts = [_describe_variant(result)]
    for metric, table in result["similarity"].items():
        rows = [[f"{i} {escape(name)}", *table[name].values()] for i, name in enumerate(table, 1)]
        parts.append(text_table([[f"Similarity: {metric}", *range(1, len(table) + 1)], *rows]))
    if result["wilcoxon"] is None:
        parts.append("Wilcoxon's signed-rank test needs --gold and two outputs.")
    for metric, tests in (result["wilcoxon"] or {}).items():
        rows = [
            [f"{escape(test['first'])} - {escape(test['second'])}"]
            + [test[key] for key in ("difference", "wins", "losses", "statistic")]
            + [f"{test['p']:.3g}"]
            for test in tests
        ]
        if rows:
            header = [f"Wilcoxon: {metric}", "difference", "wins", "losses", "W", "p"]
            parts.append(text_table([header, *rows]))
    return "\n\n".join(parts) + "\n"


def _describe_variant(result: Mapping[str, Any]) -> str:
    variant, count = result["variant"], result["documents"]
    skipped = f" ({len(result['skipped'])} skipped)" if result["skipped"] else ""
    sentences = f"; {_TITLES['sentences'][variant['sentences']]}" if "sentences" in variant else ""
    inventory = f" ({variant['inventory']} classes)" if variant["inventory"] else ""
    return (
        f"{count} document{'' if count == 1 else 's'}{skipped}; {variant['average']}-averaged F1 "
        f"at {variant['level']} level; {variant['labels']} labels{inventory}; "
        f"{_TITLES['trees'][variant['binarize']]}\n"
        f"Dependencies in the {variant['scheme']} scheme, root arcs "
        f"{'counted' if variant['count_root'] else 'not counted'}{sentences}"
    )


def _tree_tables(result: Mapping[str, Any]) -> list[str]:
    constituency = [
        ["Constituency", *result["parseval"]],
        ["Parseval (attachment decisions)", *result["parseval"].values()],
        ["RST-Parseval (Marcu)", *result["rst_parseval"].values()],
    ]
    averages = [key for key in result["relations"] if "AFS" in key]
    relations = [
        ["Relations", *averages],
        ["on spans", *(result["relations"][key] for key in averages)],
        ["on arcs", *(result["arc_relations"][key] for key in averages)],
    ]
    levels = [[name.replace("_", " "), *row.values()] for name, row in result["levels"].items()]
    levels.insert(0, ["Parseval by level", *"SNRF", "gold", "predicted"])
    dependency = [["Dependency", *result["dependency"]], ["arcs", *result["dependency"].values()]]
    parts = list(map(text_table, (constituency, levels, dependency, relations)))
    crossing = result["counts"]["crossing_trees"]
    if any(crossing.values()):
        parts.append(
            f"{crossing['gold']} gold and {crossing['predicted']} predicted trees have crossing "
            "arcs, which were repaired for the scores on spans only."
        )
    return parts


def _relation_tables(scores: Mapping[str, Any], escape: _Escape) -> list[str]:
    names = list(scores["per_relation"])
    rows = [[escape(name), *scores["per_relation"][name].values()] for name in names]
    numbers: list[_Cell] = [*range(1, len(names) + 1), "-"]
    names.append(UNMATCHED)
    matrix = []
    for number, gold in zip(numbers, names, strict=True):
        counts = scores["confusion"].get(gold, {})
        matrix.append([f"{number:>2} {escape(gold)}", *(counts.get(name, ".") for name in names)])
    return [
        text_table([["Relation", "P", "R", "F1", "gold", "predicted"], *rows]),
        text_table([["Gold \\ predicted", *numbers], *matrix]),
    ]


def _signal_tables(scores: Mapping[str, Any], escape: _Escape) -> list[list[list[Any]]]:
    """The rows of each table that shows the result of `score_signals`."""
    columns = ["P", "R", "F1", "gold", "predicted"]
    types = [[escape(name), *each.values()] for name, each in scores.get("types", {}).items()]
    signals, connectives = (
        [[title, *scores[key].values()] for key, title in titles.items() if key in scores]
        for titles in (_TITLES["signals"], _TITLES["connectives"])
    )
    tables = [
        [["Signals", *columns], *signals],
        [["Subtypes by type", *columns], *types],
        [["Connectives", "accuracy", "count"], *connectives],
    ]
    return [rows for rows in tables if rows[1:]]


def _confidence_table(confidence: Mapping[str, Any]) -> str:
    rows: list[list[_Cell]] = []
    for kind, scores in confidence.items():
        header = ["Confidence: precision (share)", "ECE", *(f"> {t}" for t in scores["above"])]
        cells = [f"{_cell(s['precision'])} ({s['share']:.1f})" for s in scores["above"].values()]
        rows.append([kind, f"{scores['ece']:.3f}", *cells])
    return text_table([header, *rows])


def text_table(rows: Iterable[Sequence[_Cell]]) -> str:
    cells = [[_cell(value) for value in row] for row in rows]
    first, *widths = (max(map(len, column)) for column in zip(*cells, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, values, widths)]) for name, *values in cells
    )


def _cell(value: _Cell) -> str:
    return "-" if value is None else f"{value:.1f}" if isinstance(value, float) else str(value)


def summary_tables(result: Mapping[str, Any]) -> list[list[list[str]]]:
    """The coefficients, the F scores and the most confused labels, each under its header."""
    kappas = [["Beyond chance", "kappa", "95% interval", "alpha"]]
    for layer, kappa in result["kappa"].items():
        interval = result["kappa_intervals"][layer]
        bounds = " to ".join(map(_coefficient, interval)) if interval else "-"
        alpha = _coefficient(result["alpha"][layer])
        kappas.append([layer.replace("_", " "), _coefficient(kappa), bounds, alpha])
    pairs = [(f"{pair['first']} and {pair['second']}", pair) for pair in result["pairs"]]
    pairs += [("mean", result)] * (len(pairs) > 1)
    found = [(name, headline(each)) for name, each in pairs]
    metrics = max((each for _, each in found), key=len)  # an annotator may have no trees
    scores = [["F1", *metrics]]
    scores += [[name, *(_cell(f.get(m)) for m in metrics)] for name, f in found]
    confused = [
        [" / ".join(pair["labels"]), str(pair["count"])]
        for pair in result["confused_labels"][:_MOST_PAIRS]
    ]
    return [kappas, scores] + [[["Most confused labels", "arcs"], *confused]] * bool(confused)


def agreement_tables(result: Mapping[str, Any], escape: _Escape) -> str:
    tables = [[list(map(escape, row)) for row in rows] for rows in summary_tables(result)]
    parts = [_describe_variant(result), *map(text_table, tables)]
    found = result["disagreements"]
    kinds = Counter(row["kind"] for row in found)
    counts = ", ".join(f"{n} {kind}" for kind, n in kinds.most_common())
    parts.append(f"Disagreements: {counts or 'none'}")
    for row in found[:_MOST_LISTED]:
        lines = [f"{escape(row['document'])}, {row['kind']}: {_cut(escape(row['text']))}"]
        lines += [f"  {escape(who)}: {_cut(escape(what))}" for who, what in row["choices"].items()]
        parts.append("\n".join(lines))
    if len(found) > _MOST_LISTED:
        parts.append(f"These are the first {_MOST_LISTED}. For all, add -o NAME.html or NAME.csv.")
    return "\n\n".join(parts) + "\n"


def _coefficient(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}"


def _cut(text: str) -> str:
    return text if len(text) <= _WIDTH else text[: _WIDTH - 3] + "..."
