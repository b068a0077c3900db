"""The command `extract`."""

from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any

import typer

from ..errors import DiscourseError
from ._shared import Files, Pipeline, Processes
from ._tables import TableLayout


def extract(
    *,
    kind: Annotated[
        list[str] | None,
        "KIND",
        "Keep cause, purpose, condition, concession or attribution. May be repeated.",
    ] = None,
    min_confidence: Annotated[float, "X", "Keep rows at least this sure, from 0 to 1."] = 0.0,
    to: Annotated[
        TableLayout | None, "By default the extension of -o decides, or else csv."
    ] = None,
    files: Files,
    pipeline: Pipeline,
    n_process: Processes = 1,
) -> None:
    """Write causes, conditions and who said what as a spreadsheet's rows."""
    from ..analysis.statements import columns, statement_rows
    from ..jobs import documents_with_trees

    if not 0 <= min_confidence <= 1:
        raise DiscourseError(
            f"The least confidence is {min_confidence}; give a number from 0 to 1."
        )
    header = columns(kind or ())
    rows = partial(statement_rows, kinds=kind or (), min_confidence=min_confidence)
    settings = pipeline.settings(derive=rows)
    layout = files.layout(to, list(TableLayout))
    job = files.job("extract", layout, stem="statements", also_read=settings.folders)

    def found() -> Iterator[list[dict[str, Any]]]:
        document = None
        for document, _ in documents_with_trees(job, settings, n_process):
            yield document.meta.get("derived", [])
        if document is None:  # every input has had its error, and an earlier result should stay
            raise typer.Exit(1)

    job.write_table(found(), header)
