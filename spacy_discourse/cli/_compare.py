"""The `compare` command: compare the outputs of several parsers."""

from pathlib import Path
from typing import Annotated

import typer

from ._score_options import (
    Average,
    Binarize,
    CountRoot,
    Json,
    Labels,
    Level,
    Mapping,
    Partial,
    Scheme,
    print_scores,
)
from ._shared import Encoding


def compare(
    outputs: Annotated[
        list[Path], typer.Argument(metavar="OUTPUT...", help="A file or folder for each parser.")
    ],
    gold: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Also test the outputs' differences against this gold."),
    ] = None,
    metric: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A score of `evaluate --json`; may be repeated. "
            "By default, parseval.S, parseval.F and dependency.UAS.",
        ),
    ] = None,
    labels: Labels = "coarse",
    binarize: Binarize = "right",
    scheme: Scheme = None,
    count_root: CountRoot = False,
    level: Level = "document",
    average: Average = "micro",
    mapping: Mapping = None,
    partial: Partial = False,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Show how alike several outputs are, and whether one is significantly better."""
    from ..applications import evaluation
    from ..metrics import comparison_tables
    from ..drawing import for_terminal

    print_scores(
        lambda: evaluation.compare(
            outputs,
            gold=gold,
            metrics=metric,
            mapping=mapping,
            strict=False,
            encoding=encoding,
            labels=labels,
            binarize=binarize,
            scheme=scheme,
            count_root=count_root,
            level=level,
            average=average,
        ),
        lambda result: comparison_tables(result, for_terminal),
        as_json=as_json,
        partial=partial,
    )
