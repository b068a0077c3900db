"""The commands `train`, which adapts a model to your own EDUs and labels, and `config`."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from ._shared import Encoding, Json, Overwrite, Syntax, Treebank

_NAMES = sorted(path.stem for path in (Path(__file__).parents[1] / "configs").glob("*.cfg"))


@dataclass
class Training:
    """The arguments of `adaptation.train`."""

    path: Annotated[
        Path, typer.Argument(metavar="TRAIN", help="A file or folder of trees, in any format.")
    ]
    output: Annotated[Path, "--output", "-o", "DIR", "Save the pipeline in DIR."]
    dev: Annotated[Path | None, "PATH", "Documents to score on. By default, 15% of TRAIN."] = None
    base: Annotated[str, "NAME|PATH", "The bundled model or saved pipeline to adapt."] = "small"
    treebank: Treebank = None
    syntax: Syntax = "auto"
    max_epochs: Annotated[int | None, "N", "Stop each component after N epochs at most."] = None
    seed: Annotated[int, "N", "Chooses the dev set and the order of training."] = 0
    resume: Annotated[bool, "Go on from where an interrupted run stopped."] = False
    progress: Annotated[bool, typer.Option(help="Report each epoch on standard error.")] = True
    encoding: Encoding = None
    overwrite: Overwrite = False


def train(options: Training, as_json: Json = False) -> None:
    """Train a model on your own EDUs and labels."""
    from ..jobs import write_stdout
    from ..training import adaptation

    report = adaptation.train(**vars(options))
    write_stdout(json.dumps(report, indent=2) + "\n" if as_json else adaptation.summary(report))


def config(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(_NAMES)}.")],
    only: Annotated[str | None, "COMPONENT", "Train this component alone."] = None,
    output: Annotated[Path | None, "--output", "-o", "FILE", "Write the config to FILE."] = None,
    overwrite: Overwrite = False,
) -> None:
    """Print a complete config for spacy train."""
    from ..results import one_file
    from ..training.runs import complete_config

    text = complete_config(name, only)
    if output is None:
        print(text, end="")
    else:
        with one_file(output, overwrite=overwrite) as results:
            results.write(output, [text.encode()])
