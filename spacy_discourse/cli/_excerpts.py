"""The options and the run over input files that `chunk` and `summarize` share."""

import re
from collections.abc import Callable
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import DiscourseError
from ._shared import fail

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

    from ..io import Item
    from ..jobs import Batch
    from ..tree import Document

_VERSION = 1


class Layout(StrEnum):
    text = "text"
    jsonl = "jsonl"


class Unit(StrEnum):
    tokens = "tokens"
    words = "words"
    characters = "characters"

    @property
    def length(self) -> Callable[[str], int] | None:
        if self is Unit.words:
            from ..text import UNSPACED

            word = re.compile(rf"[{UNSPACED}]|[^\s{UNSPACED}]+")
            return lambda text: len(word.findall(text))
        return len if self is Unit.characters else None


Budget = Annotated[int, typer.Option("--max-tokens", "-n", metavar="N", help="The budget.")]
Count = Annotated[Unit, typer.Option("--unit", help="What the budget counts.")]
To = Annotated[Layout, typer.Option(help="jsonl has the exact text and its offsets.")]


def if_given(ctx: typer.Context, to: Layout) -> Layout | None:
    """`--to` if the user gave it. Otherwise the name after `-o` may decide."""
    source = ctx.get_parameter_source("to")
    return None if source is None or source.name == "DEFAULT" else to


def check_option(name: str, value: int, least: int) -> None:
    if value < least:
        raise DiscourseError(f"{name} is {value}; give a whole number of at least {least}")


class Trees:
    """Gives each input its tree. The model loads only when an input comes without one.

    parse: Takes the place of `parse_document`.
    """

    def __init__(
        self,
        model: str,
        syntax: str,
        treebank: str | None,
        parse: "Callable[[Document, Language], Doc] | None" = None,
    ) -> None:
        self._model, self._syntax, self._treebank, self._parse = model, syntax, treebank, parse

    @cached_property
    def _nlp(self) -> "Language":
        from ..loading import load

        try:
            return load(self._model, self._syntax, treebank=self._treebank)
        except DiscourseError as error:  # no fault of this document, and the same for the next
            fail(error)
            raise typer.Exit(1) from None

    def __call__(self, item: "Item") -> "Doc":
        from spacy.tokens import Doc

        from ..annotation import has_tree, to_doc
        from ..applications import parse_document
        from ..tree import Document

        if isinstance(item, Document):
            parse = self._parse or parse_document
            return to_doc(item) if item.tree is not None else parse(item, self._nlp)
        if has_tree(item):
            return item
        return self._nlp(Doc(self._nlp.vocab).from_bytes(item.to_bytes()))


def write_excerpts(
    batch: "Batch",
    to: Layout | None,
    trees: Trees,
    texts: Callable[["Doc"], list[str]],
    records: Callable[["Doc"], list[dict[str, Any]]],
) -> None:
    """Write each document's `texts` with blank lines between them, or its `records` as JSON."""
    from ..formats import dump, format_of
    from ..io import as_document, holds_many
    from ..drawing import lines_for_terminal

    def as_lines(item: "Item") -> str:
        document = as_document(item)
        others = document.meta.get("record", {})
        shared = {"version": _VERSION, "document": document.name}
        return "".join(dump(_merged(others, shared | each)) + "\n" for each in records(trees(item)))

    formats = [batch.format or format_of(path) or "text" for path in batch.files]
    one_stream = batch.output is None or batch.output.suffix.lower() == ".txt"
    titled = one_stream and (len(formats) > 1 or any(map(holds_many, formats)))

    def as_text(item: "Item") -> str:
        doc = trees(item)
        parts = [re.sub(r"\r+\n?", "\n", part) for part in texts(doc)]
        # More blank lines than any part has inside, so that a reader sees where each one ends.
        inside = (run.count("\n") for part in parts for run in re.findall(r"\n\s*", part))
        gap = "\n" * (max(inside, default=1) + 1)
        title = [" ".join(f"# {doc._.discourse_name}".split())] if titled else []
        text = "".join(part + gap for part in title + parts)
        if text and not titled:
            text = text.removesuffix(gap) + "\n"
        return lines_for_terminal(text) if batch.output is None else text

    is_lines = batch.output and not batch.output.is_dir() and format_of(batch.output) == "jsonl"
    if to is Layout.jsonl or (to is None and is_lines):
        batch.run("jsonl", dump=as_lines)
    else:
        batch.run("tree", dump=as_text, suffix=".txt")


def _merged(theirs: dict[str, Any], ours: dict[str, Any]) -> dict[str, Any]:
    """Join an input's fields with a result's. One whose name is taken gets the prefix `input_`."""
    kept = {}
    for key, value in theirs.items():
        name = key
        while name in ours and ours[name] != value or name != key and name in theirs:
            name = f"input_{name}"
        kept[name] = value
    return kept | ours
