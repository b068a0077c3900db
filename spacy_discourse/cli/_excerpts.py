"""The options and the run over input files that `chunk` and `summarize` share."""

from collections.abc import Callable
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import DiscourseError
from ._shared import fail

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc, Span

    from ..io._streams import Item
    from ..jobs._batch import Batch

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
            return lambda text: len(text.split())
        return len if self is Unit.characters else None


Budget = Annotated[int, typer.Option("--max-tokens", "-n", metavar="N", help="The budget.")]
Count = Annotated[Unit, typer.Option("--unit", help="What the budget counts.")]
To = Annotated[Layout, typer.Option(help="jsonl has the exact text and its offsets.")]
Model = Annotated[
    str, typer.Option(metavar="small|large|PATH", help="Parses each input that has no tree.")
]
Syntax = Annotated[
    str, typer.Option(metavar="auto|none|PIPELINE", help="auto takes an installed en_core_web_*.")
]


def check_budget(budget: int) -> None:
    if budget < 1:
        raise DiscourseError(f"--max-tokens is {budget}; give a whole number of at least 1")


class Trees:
    """Gives each input its tree. The model loads only when an input comes without one."""

    def __init__(self, model: str, syntax: str) -> None:
        self._settings = model, syntax

    @cached_property
    def _nlp(self) -> "Language":
        from ..loading import load

        try:
            return load(*self._settings)
        except DiscourseError as error:  # no fault of this document, and the same for the next
            fail(error)
            raise typer.Exit(1) from None

    def __call__(self, item: "Item") -> "Doc":
        from spacy.tokens import Doc

        from ..annotation import has_tree
        from ..annotation._docs import to_doc
        from ..tree import Document

        if isinstance(item, Document):
            return to_doc(item) if item.tree is not None else self._nlp(to_doc(item, self._nlp))
        if has_tree(item):
            return item
        return self._nlp(Doc(self._nlp.vocab).from_bytes(item.to_bytes()))


def located(span: "Span") -> dict[str, Any]:
    return {"start": span.start_char, "end": span.end_char, "text": span.text}


def write_excerpts(
    batch: "Batch",
    to: Layout,
    trees: Trees,
    select: Callable[["Doc"], list["Span"]],
    paragraphs: Callable[[list["Span"]], list[str]],
    records: Callable[[list["Span"]], list[dict[str, Any]]],
) -> None:
    """Write the spans that `select` takes from each document, as `paragraphs` or as `records`."""
    from ..formats._json_text import dump
    from ..formats._registry import format_of
    from ..io._streams import as_document, holds_many
    from ..render._escape import for_terminal

    def as_lines(item: "Item") -> str:
        document = as_document(item)
        others = document.meta.get("record", {})
        shared = others | {"version": _VERSION, "document": document.name}
        return "".join(dump(shared | record) + "\n" for record in records(select(trees(item))))

    formats = [batch.format or format_of(path) or "text" for path in batch.files]
    one_stream = batch.output is None or batch.output.suffix.lower() == ".txt"
    titled = one_stream and (len(formats) > 1 or any(map(holds_many, formats)))

    def as_text(item: "Item") -> str:
        doc = trees(item)
        parts = ([f"# {doc._.discourse_name}"] if titled else []) + paragraphs(select(doc))
        lines = [for_terminal(p) if batch.output is None else " ".join(p.split()) for p in parts]
        text = "".join(f"{line}\n\n" for line in lines if line)
        return text if titled else text[:-1]

    if to is Layout.jsonl:
        batch.run("jsonl", dump=as_lines)
    else:
        batch.run("tree", dump=as_text, suffix=".txt")
