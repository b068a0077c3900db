"""The commands `evaluate`, `compare` and `agreement`."""

import json
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import DiscourseError
from ._shared import Encoding, Fields, Json, Overwrite, Sheet, fail, say

_BREAKDOWNS = {None: None, "spans": "relations", "arcs": "arc_relations"}


@dataclass
class Scoring:
    """The options of all three. Those that the Python functions have are named as there."""

    labels: Annotated[str, "coarse|fine", "Score classes, or labels as they are."] = "coarse"
    binarize: Annotated[str, "right|left|none", "How n-ary nodes are split, if at all."] = "right"
    scheme: Annotated[
        str | None,
        "tree|chain|hirao",
        "What nuclei depend on. By default, chain with --binarize right, or else tree.",
    ] = None
    count_root: Annotated[bool, "Count an arc into each root, as for SciDTB."] = False
    level: Annotated[str, "document|sentence", "Score whole trees, or sentences'."] = "document"
    average: Annotated[str, "micro|macro", "Pool all units, or average over documents."] = "micro"
    mapping: Annotated[
        Path | None, "FILE", "Rename labels on every side: two columns, or JSON."
    ] = None
    partial: Annotated[bool, "Name the documents left out, but exit with status 0."] = False
    as_json: Json = False
    encoding: Encoding = None

    def print(self, score: Callable[..., dict[str, Any]], tables: Callable[..., str]) -> None:
        """Call `score` with the options, and print its result and the documents left out."""
        from ..applications import SkipWarning, problems
        from ..drawing import for_terminal
        from ..jobs import write_stdout

        options = asdict(self)
        del options["partial"], options["as_json"]
        with warnings.catch_warnings(action="ignore", category=SkipWarning):
            result = score(strict=False, **options)
        if self.as_json:
            write_stdout(json.dumps(result, indent=2) + "\n")
        else:
            write_stdout(tables(result, for_terminal))
        for problem in problems(result["skipped"]):
            if self.partial:
                say(f"warning: {problem}")
            else:
                fail(problem)


def evaluate(
    gold: Annotated[Path, typer.Argument(help="A file or folder, in any format.")],
    predicted: Annotated[Path, typer.Argument(help="The same texts, in any format.")],
    scoring: Scoring,
    relations: Annotated[
        str | None, "spans|arcs", "Add scores by relation and a confusion matrix."
    ] = None,
    by: Annotated[str | None, "document|folder|FIELD", "Also score each such group."] = None,
    fields: Fields = None,
    sheet: Sheet = None,
) -> None:
    """Score predicted EDUs and trees against gold."""
    from ..applications import evaluation, gather
    from ..formats import read_fields, with_record
    from ..metrics import score_tables

    if relations not in _BREAKDOWNS:
        raise DiscourseError(f"Unknown --relations {relations!r}: use spans or arcs.")
    wanted: Any = gold
    if fields and (found := gather(gold, fail, scoring.encoding)):
        rows = read_fields(fields, [(gold, d.name) for d in found], sheet, scoring.encoding)
        wanted = [replace(d, meta=with_record(d.meta, rows.get((gold, d.name), {}))) for d in found]
    scoring.print(
        partial(evaluation.evaluate, wanted, predicted, by=by),
        lambda result, escape: score_tables(result, _BREAKDOWNS[relations], escape),
    )


def compare(
    outputs: Annotated[
        list[Path], typer.Argument(metavar="OUTPUT...", help="A file or folder for each parser.")
    ],
    *,
    gold: Annotated[
        Path | None, "PATH", "Also test the outputs' differences against this gold."
    ] = None,
    metric: Annotated[
        list[str] | None,
        "NAME",
        "A score of `evaluate --json`; may be repeated. "
        "By default, parseval.S, parseval.F and dependency.UAS.",
    ] = None,
    scoring: Scoring,
) -> None:
    """Show how alike several outputs are, and whether one is significantly better."""
    from ..applications import evaluation
    from ..metrics import comparison_tables

    score = partial(evaluation.compare, outputs, gold=gold, metrics=metric)
    scoring.print(score, comparison_tables)


def agreement(
    first: Annotated[Path, typer.Argument(help="One annotator's file or folder, in any format.")],
    second: Annotated[Path, typer.Argument(help="Another's, with the same texts.")],
    more: Annotated[list[Path] | None, typer.Argument(help="Further annotators'.")] = None,
    *,
    output: Annotated[
        list[Path] | None,
        "--output",
        "-o",
        "FILE",
        "Write every disagreement to a page (.html) or a table (.csv, .tsv, .jsonl); "
        "may be repeated.",
    ] = None,
    overwrite: Overwrite = False,
    scoring: Scoring,
) -> None:
    """Measure how well annotators agree, and list where they do not."""
    from ..applications.agreement import agreement as measure
    from ..metrics import agreement_tables

    score = partial(measure, first, second, *more or (), output=output or (), overwrite=overwrite)
    scoring.print(score, agreement_tables)
