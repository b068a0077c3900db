"""The commands `table` and `profile`."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated, Any

import typer

from ._shared import Files, Pipeline, Processes

Kind = StrEnum("Kind", ["arcs", "edus", "sentences", "connectives"])
Labels = StrEnum("Labels", ["coarse", "fine"])
TableLayout = StrEnum("TableLayout", ["csv", "tsv", "jsonl", "xlsx"])
ProfileLayout = StrEnum("ProfileLayout", ["csv", "tsv", "jsonl", "xlsx", "html"])
_TO_HELP = "By default the extension of -o decides, or else csv."


def table(
    *,
    rows: Annotated[Kind, "What each row stands for."] = Kind.arcs,
    to: Annotated[TableLayout | None, _TO_HELP] = None,
    files: Files,
    relation: Annotated[
        list[str] | None, "NAME", "Keep this relation or class. May be repeated."
    ] = None,
    min_confidence: Annotated[
        float | None, "X", "Keep rows known to be at least this sure, from 0 to 1."
    ] = None,
    level: Annotated[
        list[str] | None,
        "NAME",
        "Keep within_sentences, between_sentences or between_paragraphs. May be repeated.",
    ] = None,
    words: Annotated[
        list[str] | None, "TEXT", "Keep rows with this word or phrase. May be repeated."
    ] = None,
    signals: Annotated[bool, "Add each arc's connectives and other signals."] = False,
    pipeline: Pipeline,
    n_process: Processes = 1,
) -> None:
    """Write relations as a spreadsheet's rows. Inputs without a tree are parsed."""
    from ..analysis import Table
    from ..jobs import documents_with_trees

    maker = Table(rows.value, relation, min_confidence, level, words)
    layout = files.layout(to, list(TableLayout))
    settings = pipeline.settings(signals=signals or rows is Kind.connectives)
    job = files.job("table", layout, stem=rows.value, also_read=settings.folders)

    def found() -> Iterator[list[dict[str, Any]]]:
        document = None
        for document, _ in documents_with_trees(job, settings, n_process):
            yield maker.rows(document)
            maker.check_early()
        if document is None:  # every input has had its error, and an earlier result should stay
            raise typer.Exit(1)
        maker.finish()

    job.write_table(found(), maker.columns)


def profile(
    *,
    by: Annotated[
        str | None,
        "FIELD|folder|document|speaker",
        "What makes the groups. A field is a sheet's column, or a key in JSON. A numeric one, such "
        "as a grade, is also correlated with each measure.",
    ] = None,
    labels: Annotated[Labels, "Count classes, or relations."] = Labels.coarse,
    trends: Annotated[bool, "Write only the correlations, in a row for each measure."] = False,
    to: Annotated[ProfileLayout | None, _TO_HELP] = None,
    files: Files,
    pipeline: Pipeline,
    n_process: Processes = 1,
) -> None:
    """Count relations by group, with intervals and a test. Inputs without a tree are parsed."""
    from ..analysis import COLUMNS, Profile, profile_page
    from ..jobs import documents_with_trees

    layout = files.layout(to, list(ProfileLayout))
    settings = pipeline.settings()
    job = files.job("profile", layout, stem="profile", also_read=settings.folders)
    made = Profile(by, labels.value, examples=layout == "html")
    made.grouping.check(job.inputs.preview())
    for document, path in documents_with_trees(job, settings, n_process):
        made.add(document, path)
    if not made.groups():  # every input has had its error
        raise typer.Exit(1)
    if layout == "html":
        job.write_text([profile_page(made)])
    elif trends:
        made.warn()
        job.write_table([made.trend_rows()], ["measure"])
    else:
        job.write_table([made.rows()], COLUMNS)
