"""The `explain` command: list a linear model's heaviest features."""

from typing import Annotated

import typer


def explain(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="hilda, mira, gcrf, maxent, or a saved pipeline.")
    ],
    top: Annotated[
        int, typer.Option("--top", metavar="N", min=1, help="How many weights of each model.")
    ] = 25,
    label: Annotated[str, "TEXT", "Only the classes that contain TEXT."] = "",
) -> None:
    """List the heaviest features of a pipeline's linear models."""
    from ..applications.explain import explanation
    from ..jobs import write_stdout

    write_stdout(explanation(model, top, label) + "\n")
