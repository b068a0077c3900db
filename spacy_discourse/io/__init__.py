"""Read and write discourse files. spaCy is imported only where `Doc`s are involved."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import DiscourseError
from ..formats import (
    Inputs,
    StrPath,
    check_format,
    distinct_names,
    document_files,
    extension,
    format_of,
    renamed,
    respaced,
    write_atomic,
)
from ..tree import Document
from ._streams import (
    Item,
    as_document,
    holds_many,
    in_file,
    name_of,
    read_file,
    safe_name,
    serialize,
    token_file,
)

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

__all__ = ["load_documents", "read", "serialize", "write"]


def read(
    path: Inputs,
    *,
    nlp: "Language | None" = None,
    format: str | None = None,
    encoding: str | None = None,
    multinuclear: Collection[str] = (),
    respace: bool = False,
    text_column: str | None = None,
) -> list["Doc"]:
    """Return the documents of a file, a folder or several of those, with their EDUs and trees.

    path: "-" is standard input. A document that a folder holds in several formats is read once.
    nlp: Gives the vocabulary, and the tokens where the file has none. No component runs.
    format: By default the extension decides. In a folder it selects the files.
    encoding: For files in a legacy code page.
    multinuclear: Further relations that join nuclei, for `rels` and `scidtb`, which do not say.
    respace: Give a token table that records no spacing the spacing that people type, as the
        `parse` command does. Use it if you will run a model on the result.
    text_column: The column of `csv` or `tsv` that has the texts.
    """
    from ..annotation import to_doc

    docs = []
    files = document_files(path, format)
    names = distinct_names(files)
    for file in files:
        for item in read_file(file, format, encoding, None, multinuclear, text_column, nlp):
            if isinstance(item, Document):
                try:
                    item = to_doc(respaced(item) if respace else item, nlp)
                except DiscourseError as error:
                    raise in_file(error, file) from None
            if file in names:
                item._.discourse_name = renamed(item._.discourse_name, file, names)
            docs.append(item)
    return docs


def load_documents(
    path: Inputs,
    *,
    format: str | None = None,
    encoding: str | None = None,
    multinuclear: Collection[str] = (),
    text_column: str | None = None,
) -> Iterator[Document]:
    """Read files as `read` does, but yield plain `Document`s, which need no tokenising."""
    files = document_files(path, format)
    names = distinct_names(files)
    for file in files:
        for item in read_file(file, format, encoding, None, multinuclear, text_column):
            document = as_document(item, path=file)
            yield replace(document, name=renamed(document.name, file, names))


def write(docs: "Item | Iterable[Item]", path: StrPath, *, format: str | None = None) -> list[Path]:
    """Save one `Doc` or several, and return the paths written. Each file is written atomically.

    path: A file, whose extension gives the format unless `format` does. Or a folder, which gets
        a file for each document, named after it: any path that is a folder, ends with a slash,
        or has no extension and is to take several documents of a one-document format.

    A .rels file has no text of its own, so a .tok file is written beside it, but not listed.
    """
    is_one = isinstance(docs, Document | str) or hasattr(docs, "vocab")
    items: list[Item] = [docs] if is_one else list(docs)  # type: ignore[list-item, arg-type]
    is_folder = os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(path)
    path = Path(path)
    to = format or (None if is_folder else format_of(path))
    if to is None:
        raise DiscourseError(f'{path}: its name gives no format; pass one, as in format="rs3"')
    to = check_format(to)
    if not items:
        raise DiscourseError(f"{path}: there are no documents to write")
    if not is_folder and (path.suffix or len(items) == 1 or holds_many(to)):
        try:
            data = serialize(items, to)
        except DiscourseError as error:
            raise in_file(error, path) from None
        if to == "rels":
            write_atomic(path.with_suffix(".tok"), token_file(items))
        write_atomic(path, data)
        return [path]

    names = [safe_name(name_of(item) or f"document-{i}") for i, item in enumerate(items, 1)]
    for name, count in Counter(map(str.casefold, names)).items():
        if count > 1:
            raise DiscourseError(
                f"{path}: two documents are named {name!r}; set doc._.discourse_name to differ"
            )
    targets = [path / f"{name}{extension(to)}" for name in names]
    for target, item in zip(targets, items, strict=True):
        write(item, target, format=to)
    return targets
