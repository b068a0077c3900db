"""The `spacy-discourse` command. Nothing here imports spaCy, so that `--help` is instant."""

from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ._shared import reporting

__all__ = ["app", "main"]

_COMMANDS = (
    "parse",
    "convert",
    "evaluate",
    "compare",
    "render",
    "summarize",
    "chunk",
    "explain",
    "download",
)


class _Group(TyperGroup):
    def invoke(self, ctx: Any) -> None:
        with reporting():
            super().invoke(ctx)


app = typer.Typer(
    name="spacy-discourse",
    cls=_Group,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"spacy-discourse {version('spacy-discourse')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Discourse segmentation and RST parsing for spaCy."""


for _name in _COMMANDS:
    if find_spec(f"{__name__}._{_name}"):
        app.command(_name)(getattr(import_module(f"{__name__}._{_name}"), _name))


def main() -> None:
    app(prog_name="spacy-discourse")
