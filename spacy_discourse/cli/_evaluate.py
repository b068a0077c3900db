"""The `evaluate` command: score predictions against gold."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import DiscourseError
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

_BREAKDOWNS = {None: None, "spans": "relations", "arcs": "arc_relations"}


def evaluate(
    gold: Annotated[Path, typer.Argument(help="A file or folder, in any format.")],
    predicted: Annotated[Path, typer.Argument(help="The same texts, in any format.")],
    labels: Labels = "coarse",
    binarize: Binarize = "right",
    scheme: Scheme = None,
    count_root: CountRoot = False,
    level: Level = "document",
    average: Average = "micro",
    relations: Annotated[
        str | None,
        typer.Option(metavar="spans|arcs", help="Add scores by relation and a confusion matrix."),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="document|folder|FIELD", help="Also score each such group."),
    ] = None,
    mapping: Mapping = None,
    partial: Partial = False,
    as_json: Json = False,
    encoding: Encoding = None,
) -> None:
    """Score predicted EDUs and trees against gold."""
    from ..applications import evaluation
    from ..metrics import score_tables
    from ..drawing import for_terminal

    if relations not in _BREAKDOWNS:
        raise DiscourseError(f"Unknown --relations {relations!r}: use spans or arcs.")
    print_scores(
        lambda: evaluation.evaluate(
            gold,
            predicted,
            labels=labels,
            binarize=binarize,
            scheme=scheme,
            count_root=count_root,
            level=level,
            average=average,
            by=by,
            mapping=mapping,
            strict=False,
            encoding=encoding,
        ),
        lambda result: score_tables(result, _BREAKDOWNS[relations], for_terminal),
        as_json=as_json,
        partial=partial,
    )
