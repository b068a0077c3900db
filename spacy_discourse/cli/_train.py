"""The `train` command: adapt a model to your own EDUs and labels."""

from pathlib import Path
from typing import Annotated

import typer

from ._shared import Encoding, Json, Overwrite, Syntax, Treebank


def train(
    path: Annotated[
        Path, typer.Argument(metavar="TRAIN", help="A file or folder of trees, in any format.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Save the pipeline in DIR.")
    ],
    dev: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="Documents to score on. By default, 15% of TRAIN."),
    ] = None,
    base: Annotated[
        str,
        typer.Option(
            metavar="NAME|PATH", help="The bundled model, or the saved pipeline, to start from."
        ),
    ] = "small",
    treebank: Treebank = None,
    syntax: Syntax = "auto",
    max_epochs: Annotated[
        int | None, typer.Option(metavar="N", help="Stop each component after N epochs at most.")
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Chooses the dev set and the order of training.")
    ] = 0,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on from where an interrupted run stopped.")
    ] = False,
    progress: Annotated[bool, typer.Option(help="Report each epoch on standard error.")] = True,
    as_json: Json = False,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """Train a model on your own EDUs and labels."""
    import json

    from ..jobs import write_stdout
    from ..training import adaptation

    report = adaptation.train(
        path,
        output,
        dev=dev,
        base=base,
        treebank=treebank,
        syntax=syntax,
        max_epochs=max_epochs,
        seed=seed,
        resume=resume,
        encoding=encoding,
        progress=progress,
        overwrite=overwrite,
    )
    write_stdout(json.dumps(report, indent=2) + "\n" if as_json else adaptation.summary(report))
