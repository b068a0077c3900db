"""The commands `parse` and `signals`."""

from typing import Annotated

import typer

from ._convert import Relations, To
from ._shared import Files, Model, Pipeline, Processes, Syntax


def parse(
    *,
    to: To = None,
    files: Files,
    pipeline: Pipeline,
    resegment: Annotated[
        bool, typer.Option("--resegment", help="Discard the input's EDUs, and predict them.")
    ] = False,
    decoder: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="chart, top_down, eisner, mst or greedy."),
    ] = None,
    n_process: Processes = 1,
    dask: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Parse on this Dask scheduler's workers.")
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Keep what an earlier run finished, and do the rest.")
    ] = False,
    progress: Annotated[
        bool | None,
        typer.Option(help="Draw a progress bar. By default, on a terminal.", show_default=False),
    ] = None,
    signals: Annotated[
        bool,
        typer.Option("--signals", help="Also find connectives, other signals and secondary edges."),
    ] = False,
    relations: Relations = None,
    uncertainty: Annotated[
        bool,
        typer.Option(
            "--uncertainty", help="List the documents on standard output, the most uncertain first."
        ),
    ] = False,
) -> None:
    """Parse text into discourse trees. An input's EDUs are kept, unless you add --resegment."""
    from ..drawing import for_terminal
    from ..formats import table_text
    from ..jobs import header_relations, parse_files, write_stdout

    to = files.written_format(to, "tree")
    settings = pipeline.settings(
        to=to,
        decoder=decoder,
        resegment=resegment,
        signals=signals,
        relations=header_relations(relations, to),
        is_rated=uncertainty,
    )
    job = files.job("parse", to, also_read=[relations, *settings.folders])
    ranking = parse_files(
        job, settings, n_process=n_process, dask=dask, resume=resume, progress=progress
    )
    if ranking:
        header, *cells = ranking
        rows = [dict(zip(header, map(for_terminal, row), strict=True)) for row in cells]
        write_stdout("".join(table_text([rows], "tsv", header)).replace("\r\n", "\n"))


def signals(
    *,
    to: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT",
            help="rs4 (default), json, jsonl, spacy, tree, html or svg; tok or conllu for the "
            "connectives alone.",
        ),
    ] = None,
    files: Files,
    model: Model = None,
    syntax: Syntax = "auto",
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard the signals that the input has.")
    ] = False,
) -> None:
    """Add connectives, other signals and secondary edges to trees, which stay as they are."""
    from ..jobs import Settings, annotate_files

    settings = Settings(model, syntax, signals=True)
    job = files.job("signals", files.written_format(to, "rs4"), also_read=settings.folders)
    if job.inputs.files:
        annotate_files(job, settings, replace=replace)
