"""The `agreement` command: measure how well annotators agree."""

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


def agreement(
    first: Annotated[Path, typer.Argument(help="One annotator's file or folder, in any format.")],
    second: Annotated[Path, typer.Argument(help="Another's, with the same texts.")],
    more: Annotated[list[Path] | None, typer.Argument(help="Further annotators'.")] = None,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write every disagreement to a page (.html) or a table (.csv, .tsv, .jsonl); "
            "may be repeated.",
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
    """Measure how well annotators agree, and list where they do not."""
    from ..applications.agreement import agreement as measure
    from ..metrics import agreement_tables
    from ..drawing import for_terminal

    print_scores(
        lambda: measure(
            first,
            second,
            *more or (),
            output=output or (),
            labels=labels,
            binarize=binarize,
            scheme=scheme,
            count_root=count_root,
            level=level,
            average=average,
            mapping=mapping,
            strict=False,
            encoding=encoding,
        ),
        lambda result: agreement_tables(result, for_terminal),
        as_json=as_json,
        partial=partial,
    )
