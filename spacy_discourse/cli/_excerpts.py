"""The commands `chunk` and `summarize`."""

import re
from bisect import bisect_right
from collections.abc import Callable
from enum import StrEnum
from functools import cache, partial
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import DiscourseError
from ._shared import Files, Pipeline, fail

if TYPE_CHECKING:
    from spacy.tokens import Doc, Span

    from ..io import Item
    from ..jobs import Settings

_VERSION = 1

Layout = StrEnum("Layout", ["text", "jsonl"])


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


Budget = Annotated[int, "--max-tokens", "-n", "N", "The budget."]
Count = Annotated[Unit, "What the budget counts."]
To = Annotated[Layout | None, "By default, text. jsonl has the exact text and its offsets."]


def chunk(
    *,
    max_tokens: Budget = 200,
    unit: Count = Unit.tokens,
    to: To = None,
    files: Files,
    pipeline: Pipeline,
    overlap: Annotated[int, "N", "Repeat up to N EDUs of the chunk before."] = 0,
    context: Annotated[bool, "Add each chunk's headings and the nuclei above it."] = False,
    full_parse: Annotated[bool, "Also parse the blocks that fit, which is slower."] = False,
) -> None:
    """Cut texts into chunks for retrieval, keeping related text together."""
    _check_option("--max-tokens", max_tokens, least=1)
    _check_option("--overlap", overlap, least=0)
    from ..applications.parsing import parse_for_chunks
    from ..applications.passages import Passage, passages, speech_fields

    def cut(doc: "Doc") -> list[Passage]:
        max_context = max_tokens // 2 if context else 0
        return passages(doc, max_tokens, unit.length, overlap, max_context=max_context)

    def texts(doc: "Doc") -> list[str]:
        return [
            "".join(f"[{line}]\n" for line in p.context.splitlines()) + p.text for p in cut(doc)
        ]

    def records(doc: "Doc") -> list[dict[str, Any]]:
        found = enumerate(cut(doc))
        rows = [{"chunk": i, **each._asdict(), **speech_fields(doc, each)} for i, each in found]
        return [{k: v for k, v in row.items() if context or k != "context"} for row in rows]

    parse = partial(parse_for_chunks, budget=max_tokens, length=unit.length)
    is_full = full_parse or overlap or context
    _write_excerpts("chunk", files, to, pipeline, texts, records, None if is_full else parse)


def summarize(
    *,
    max_tokens: Budget = 100,
    unit: Count = Unit.tokens,
    to: To = None,
    files: Files,
    pipeline: Pipeline,
) -> None:
    """Keep the most central EDUs of each text."""
    _check_option("--max-tokens", max_tokens, least=1)
    from ..applications import summary

    select = partial(summary.summarize, max_tokens=max_tokens, length=unit.length)

    def records(doc: "Doc") -> list[dict[str, Any]]:
        spans = select(doc)
        located = [{"start": s.start_char, "end": s.end_char, "text": s.text} for s in spans]
        return [{"summary": "\n\n".join(_paragraphs(doc, spans, fold=False)), "spans": located}]

    def texts(doc: "Doc") -> list[str]:
        return _paragraphs(doc, select(doc), fold=True)

    _write_excerpts("summarize", files, to, pipeline, texts, records)


def _paragraphs(doc: "Doc", spans: list["Span"], fold: bool) -> list[str]:
    """Join the spans of each block of the source. With `fold`, put prose on one line."""
    from ..features.layout import get_blocks
    from ..text import UNSPACED

    blocks = get_blocks(doc)
    starts = [block.start for block in blocks]
    paragraphs = []
    for number, group in groupby(spans, lambda span: bisect_right(starts, span.start_char) - 1):
        members = list(group)
        has_lines = blocks[number].kind in ("table", "code")
        parts = [members[0].text]
        for last, span in pairwise(members):
            unspaced = re.match(f"[{UNSPACED}，；：！？]", last.text[-1])
            if last.end_char != span.start_char and (has_lines or not unspaced):
                parts.append("\n" if has_lines else " ")
            parts.append(span.text)
        text = "".join(parts)
        paragraphs.append(" ".join(text.split()) if fold and not has_lines else text)
    return paragraphs


def _check_option(name: str, value: int, least: int) -> None:
    if value < least:
        raise DiscourseError(f"{name} is {value}; give a whole number of at least {least}")


def _with_tree(item: "Item", settings: "Settings", load: Callable, parse: Callable | None) -> "Doc":
    """The model loads only when an input comes without a tree."""
    from spacy.tokens import Doc

    from ..annotation import has_tree, to_doc
    from ..applications.parsing import parse_document

    if has_tree(item) if isinstance(item, Doc) else item.tree is not None:
        return item if isinstance(item, Doc) else to_doc(item)
    settings.check_language(item.text)
    try:
        nlp = load()
    except DiscourseError as error:  # no fault of this document, and the same for the next
        fail(error)
        raise typer.Exit(1) from None
    if isinstance(item, Doc):
        return nlp(Doc(nlp.vocab).from_bytes(item.to_bytes()))
    return (parse or parse_document)(item, nlp)


def _write_excerpts(
    command: str,
    files: Files,
    to: Layout | None,
    pipeline: Pipeline,
    texts: Callable[["Doc"], list[str]],
    records: Callable[["Doc"], list[dict[str, Any]]],
    parse: Callable | None = None,  # in place of `parse_document`
) -> None:
    """Write each document's `texts` with blank lines between them, or its `records` as JSON."""
    from ..drawing import lines_for_terminal
    from ..formats import dump, format_of
    from ..io import as_document, holds_many

    settings = pipeline.settings()
    trees = partial(_with_tree, settings=settings, load=cache(settings.load), parse=parse)

    def as_lines(item: "Item") -> str:
        document = as_document(item)
        others = document.meta.get("record", {})
        shared = {"version": _VERSION, "document": document.name}
        return "".join(dump(_merged(others, shared | each)) + "\n" for each in records(trees(item)))

    output = files.output
    is_lines = output and not output.is_dir() and format_of(output) == "jsonl"
    is_text = to is Layout.text or (to is None and not is_lines)
    format, suffix = ("tree", ".txt") if is_text else ("jsonl", None)
    job = files.job(command, format, suffix=suffix, also_read=settings.folders)
    formats = list(map(job.inputs.format_of, job.inputs.files))
    titled = job.folder is None and (len(formats) > 1 or any(map(holds_many, formats)))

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
        return lines_for_terminal(text) if job.is_printed else text

    job.run(as_text if is_text else as_lines)


def _merged(theirs: dict[str, Any], ours: dict[str, Any]) -> dict[str, Any]:
    """Join an input's fields with a result's. One whose name is taken gets the prefix `input_`."""
    kept = {}
    for key, value in theirs.items():
        name = key
        while name in ours and ours[name] != value or name != key and name in theirs:
            name = f"input_{name}"
        kept[name] = value
    return kept | ours
