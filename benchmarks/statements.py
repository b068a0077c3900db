"""Print the precision and recall of `extract`, its calibration, and what it adds to parsing time.

python -m benchmarks.statements [MODEL] [SYNTAX]

It reads statements/cnc-dev.jsonl and statements/polnear-dev.jsonl in the corpora folder. A line has
a `text`, and `records` with a `kind` and each role's [start, end] in characters.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from spacy.language import Language

from benchmarks._timing import corpora, cpu_seconds, print_header, print_row
from recipes.statements import CAUSAL, characters, overlap
from spacy_discourse import load
from spacy_discourse.analysis.statements import ROLES, Statement, extract
from spacy_discourse.metrics.calibration import expected_calibration_error

CORPORA = {"cnc-dev": CAUSAL, "polnear-dev": ("attribution",)}
AGREEING, NEARLY_EXACT = 0.5, 0.9


class Scores(NamedTuple):
    precision: float
    recall: float
    f1: float
    nearly_exact: float
    """The share of the right statements in which both sides are."""
    calibration_error: float


def matched(line: dict[str, Any], found: list[Statement]) -> np.ndarray:
    """For each statement, its sides' lesser overlap with its record; 0 if it has no record."""
    overlaps = np.zeros((len(found), len(line["records"])))
    for (i, j), _ in np.ndenumerate(overlaps):
        record = line["records"][j]
        sides = zip(ROLES[record["kind"]], found[i].roles.values(), strict=True)
        overlaps[i, j] = min(overlap(line["text"], record[r], characters(s)) for r, s in sides)
    overlaps[overlaps < AGREEING] = 0
    # As many pairs as possible, and then the closest.
    rows, columns = linear_sum_assignment((overlaps > 0) * 1000 + overlaps, maximize=True)
    result = np.zeros(len(found))
    result[rows] = overlaps[rows, columns]
    return result


def read_lines(folder: Path, name: str) -> Iterator[dict[str, Any]]:
    with (folder / "statements" / f"{name}.jsonl").open(encoding="utf-8") as lines:
        yield from map(json.loads, lines)


def measure(nlp: Language, folder: Path, name: str) -> Scores:
    lines = list(read_lines(folder, name))
    found = [extract(doc, *CORPORA[name]) for doc in nlp.pipe(line["text"] for line in lines)]
    overlaps = np.concatenate(list(map(matched, lines, found)))
    confidence = np.array([each.confidence for some in found for each in some])
    right, gold = np.count_nonzero(overlaps), sum(len(line["records"]) for line in lines)
    return Scores(
        right / len(overlaps),
        right / gold,
        2 * right / (gold + len(overlaps)),
        np.count_nonzero(overlaps >= NEARLY_EXACT) / right,
        expected_calibration_error(confidence, overlaps > 0, bins=5),
    )


def main(model: str = "small", syntax: str = "auto") -> None:
    nlp = load(model, syntax)
    print_header("Corpus", "Precision", "Recall", "F1", "Nearly exact", "Calibration error")
    for name in CORPORA:
        print_row([name, *(f"{100 * x:.1f}" for x in measure(nlp, corpora(), name))])
    print()
    for name in CORPORA:
        texts, docs = [line["text"] for line in read_lines(corpora(), name)], []
        parsing = cpu_seconds(lambda: docs.extend(nlp.pipe(texts)))  # noqa: B023
        extracting = cpu_seconds(lambda: list(map(extract, docs)))  # noqa: B023
        print(f"On {name}, extract adds {extracting / parsing:.0%} to the time of parsing")


if __name__ == "__main__":
    main(*sys.argv[1:])
