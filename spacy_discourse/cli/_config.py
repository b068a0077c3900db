"""The `config` command, which prints a complete config for `spacy train`."""

from pathlib import Path
from typing import Annotated

import typer

from ._shared import Overwrite

_NAMES = sorted(path.stem for path in (Path(__file__).parents[1] / "configs").glob("*.cfg"))


def config(
    name: Annotated[str, typer.Argument(metavar="NAME", help=f"One of {', '.join(_NAMES)}.")],
    only: Annotated[
        str | None,
        typer.Option("--only", metavar="COMPONENT", help="Train this component alone."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the config to FILE."),
    ] = None,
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
