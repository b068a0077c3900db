"""The `spacy-discourse` command. Nothing here imports spaCy, so that `--help` is instant."""

import signal
import sys
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import typer
from typer.core import TyperGroup

from ._download import download
from ._excerpts import chunk, summarize
from ._extract import extract
from ._models import explain, models
from ._scores import agreement, compare, evaluate
from ._serve import serve
from ._shared import reporting, with_option_groups
from ._tables import profile, table
from ._train import config, train
from ._trees import convert, parse, render, signals

__all__ = ["app", "main"]

_SECTIONS: dict[str, list[Callable[..., None]]] = {
    "Everyday commands": [parse, extract, table, profile, render, summarize, chunk, serve],
    "Treebanks and scores": [convert, signals, evaluate, compare, agreement],
    "Models": [models, download, train, config, explain],
}


class _Group(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, functions in _SECTIONS.items():
            names = [function.__name__ for function in functions]
            with formatter.section(title):
                formatter.write_dl([(n, self.commands[n].get_short_help_str(200)) for n in names])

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
    _: bool = typer.Option(False, "--version", callback=_show_version, help="Show the version."),
) -> None:
    """Discourse segmentation and RST parsing for spaCy."""


for _commands in _SECTIONS.values():
    for _command in _commands:
        app.command()(with_option_groups(_command))


def main() -> None:
    # End as after Ctrl-C, so that unfinished files are deleted.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    app(prog_name="spacy-discourse")
