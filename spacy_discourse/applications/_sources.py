"""Collect `Document`s from any mix of `Doc`s, files and folders."""

import os
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..errors import DiscourseError
from ..formats import OnError, distinct_names, document_files, renamed
from ..io import Item, as_document, read_file
from ..tree import Document, Tree

if TYPE_CHECKING:
    from spacy.tokens import Doc

_One: TypeAlias = "Doc | Document | str | os.PathLike[str]"
Source: TypeAlias = "_One | Iterable[_One]"


def items_of(source: Any) -> Iterable[Any]:
    # A Doc is known by its shape, so that reading plain files never imports spaCy.
    is_one = isinstance(source, str) or hasattr(source, "vocab") or not isinstance(source, Iterable)
    return [source] if is_one else source


def is_path(item: object) -> bool:
    return isinstance(item, str | os.PathLike)


def parsed_documents(source: Source, caller: str) -> Iterator[tuple[Document, Path | None]]:
    """Yield each document, which must have a tree, with its file if one was given.

    A nameless one gets its number, and a blank one the empty tree.
    """
    for number, (document, file) in enumerate(_with_distinct_names(source, caller)):
        if document.tree is None and document.text.strip():
            raise DiscourseError(
                f"{document.name or f'Document {number}'}: {caller} needs a discourse tree, and "
                "this has none; parse it first, as with spacy_discourse.load().pipe(docs)."
            )
        if document.tree is None:
            document = replace(document, edus=(), tree=Tree([]))
        yield replace(document, name=document.name or str(number)), file


def _with_distinct_names(source: Source, caller: str) -> Iterator[tuple[Document, Path | None]]:
    paths = []
    for item in items_of(source):
        if not is_path(item):
            yield as_document(item), None
        elif os.path.exists(item):
            paths.append(item)
        else:
            raise DiscourseError(
                f"{os.fspath(item)[:60]!r} is no file or folder. {caller} takes parsed Docs; make "
                "them from texts with spacy_discourse.load().pipe(texts)."
            )
    files = document_files(paths) if paths else []
    names = distinct_names(files)
    for file in files:
        for item in read_file(file, None, None, None):
            document = as_document(item, path=file)
            yield replace(document, name=renamed(document.name, file, names)), file


def gather(
    source: Source, on_error: OnError | None = None, encoding: str | None = None
) -> list[Document]:
    """A source's documents, with their sentences. An unreadable file goes to any `on_error`."""
    return [document for document, _ in with_files(source, on_error, encoding)]


def with_files(
    source: Source, on_error: OnError | None, encoding: str | None
) -> Iterator[tuple[Document, Path | None]]:
    """As `gather`, with each document's file."""
    for item in items_of(source):
        if not is_path(item):
            yield item if isinstance(item, Document) else _with_own_sentences(item), None
            continue
        for file in document_files(item):
            try:
                for found in read_file(file, None, encoding, on_error):
                    yield _with_own_sentences(found), file
            except DiscourseError as error:
                if on_error is None:
                    raise
                on_error(error)


def _sentence_starts(item: Item) -> list[int]:
    """In CoNLL-U a sentence starts at word 1. A `.tok` table counts through the whole text."""
    if not isinstance(item, Document):
        return [each.start_char for each in item.sents] if item.has_annotation("SENT_START") else []
    table = item.meta.get("table", {})
    ids = [id for line in table.get("lines", ()) if (id := line.partition("\t")[0]).isdecimal()]
    if ids.count("1") < 2 or len(ids) != len(table["offsets"]):
        return []
    return [start for id, (start, _) in zip(ids, table["offsets"], strict=True) if id == "1"]


def _with_own_sentences(item: Item) -> Document:
    """Note which EDUs end a sentence. A sentence start inside an EDU does not count."""
    document = as_document(item)
    if not (starts := _sentence_starts(item)):
        return document
    edus = document.edus or ()
    last = [
        i
        for i, ((_, end), (following, _)) in enumerate(pairwise(edus))
        if bisect_right(starts, following) > bisect_right(starts, end - 1)
    ]
    sentences = {"edus": len(edus), "last": [*last, len(edus) - 1]}
    return replace(document, meta={"sentences": sentences} | document.meta)


def with_fields(row: dict[str, Any], fields: Mapping[str, Any]) -> dict[str, Any]:
    """Add a document's own fields to `row`. One named as a column gets `source_` before it."""
    for name, value in fields.items():
        while name in row:
            name = f"source_{name}"
        row[name] = value
    return row
