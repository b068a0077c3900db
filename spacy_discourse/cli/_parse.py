"""The `parse` command: parse text into discourse trees."""

from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from ._convert import _FORMATS, Relations
from ._shared import Encoding, From, Inputs, Model, Output, Syntax, TextColumn, Treebank, batch


def parse(
    inputs: Inputs = None,
    to: Annotated[
        str | None, typer.Option(metavar="FORMAT", help=f"One of {_FORMATS}. By default, tree.")
    ] = None,
    output: Output = None,
    model: Model = "small",
    treebank: Treebank = None,
    syntax: Syntax = "auto",
    resegment: Annotated[
        bool, typer.Option("--resegment", help="Discard the input's EDUs, and predict them.")
    ] = False,
    decoder: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="chart, top_down, eisner, mst or greedy."),
    ] = None,
    n_process: Annotated[
        int, typer.Option(metavar="N", help="Parse in N processes; -1 for one a core.")
    ] = 1,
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
    format: From = None,
    encoding: Encoding = None,
    text_column: TextColumn = None,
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
    from ..formats import check_format, format_of
    from ..jobs import parse_files, write_stdout
    from ..drawing import for_terminal

    with ExitStack() as stack:
        if uncertainty and output in (None, Path("-")):  # the list takes the place of the trees
            output, to = Path(stack.enter_context(TemporaryDirectory())), to or "jsonl"
        rows = parse_files(
            batch(inputs, output, format, encoding, text_column=text_column),
            inputs or [],
            check_format(to or (output and format_of(output)) or "tree"),
            model=model,
            syntax=syntax,
            decoder=decoder,
            treebank=treebank,
            resegment=resegment,
            signals=signals,
            relations=relations,
            uncertainty=uncertainty,
            n_process=n_process,
            dask=dask,
            resume=resume,
            progress=progress,
        )
    if rows:
        write_stdout("".join("\t".join(map(for_terminal, row)) + "\n" for row in rows))
