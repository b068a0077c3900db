"""Read and write discourse files. spaCy is imported only where `Doc`s are involved."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from .. import formats
from ..errors import DiscourseError, warn
from ..formats import FORMATS, Inputs, StrPath, check_format, format_of, label
from ..tree import Document

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

__all__ = ["load_documents", "read", "serialize", "write"]

Item: TypeAlias = "Doc | Document"

_PICTURES = {"tree": "text_tree", "html": "html", "svg": "svg"}
# Windows reserves these names, whatever extension follows.
_DEVICE = re.compile(
    r"\A(con|prn|aux|nul|(?:com|lpt)[\d¹²³]|conin\$|conout\$)(?= *(?:\.|\Z))", re.I
)


def read(
    path: Inputs,
    *,
    nlp: "Language | None" = None,
    format: str | None = None,
    encoding: str | None = None,
    multinuclear: Collection[str] = (),
    respace: bool = False,
    text_column: str | None = None,
    sheet: str | None = None,
) -> list["Doc"]:
    """Return the documents of a file, a folder or several of those, with their EDUs and trees.

    path: "-" is standard input. A document that a folder holds in several formats is read once.
    nlp: Gives the vocabulary, and the tokens where the file has none. No component runs.
    format: By default the extension decides. In a folder it selects the files.
    encoding: For files in a legacy code page.
    multinuclear: Further relations that join nuclei, for `rels` and `scidtb`, which do not say.
    respace: Give a token table that records no spacing the spacing that people type, as the
        `parse` command does. Use it if you will run a model on the result.
    text_column: The column of a table that has the texts.
    sheet: The sheet of a workbook that has the texts.
    """
    from ..annotation import to_doc

    docs = []
    options = encoding, None, multinuclear, text_column, sheet
    for item, file, names in _items(path, format, options, nlp):
        if isinstance(item, Document):
            try:
                item = to_doc(formats.respaced(item) if respace else item, nlp)
            except DiscourseError as error:
                raise in_file(error, file) from None
        if file in names:
            item._.discourse_name = formats.renamed(item._.discourse_name, file, names)
        docs.append(item)
    return docs


def load_documents(
    path: Inputs,
    *,
    format: str | None = None,
    encoding: str | None = None,
    multinuclear: Collection[str] = (),
    text_column: str | None = None,
    sheet: str | None = None,
) -> Iterator[Document]:
    """Read files as `read` does, but yield plain `Document`s, which need no tokenising."""
    options = encoding, None, multinuclear, text_column, sheet
    for item, file, names in _items(path, format, options):
        document = as_document(item, path=file)
        yield replace(document, name=formats.renamed(document.name, file, names))


def _items(
    path: Inputs, format: str | None, options: tuple, nlp: "Language | None" = None
) -> Iterator[tuple[Item, Path, dict[Path, str]]]:
    """A folder's scans and locked files cost a warning each, and its other files are read."""
    named = formats.listed(path)
    names = formats.distinct_names(files := formats.document_files(named, format))
    for file in files:
        try:
            for item in read_file(file, format, *options, nlp=nlp):
                yield item, file, names
        except DiscourseError as error:
            if format_of(file) not in ("docx", "pdf") or file in map(Path, named):
                raise
            warn(str(error), stacklevel=3)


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
            formats.write_atomic(path.with_suffix(".tok"), token_file(items))
        formats.write_atomic(path, data)
        return [path]

    names = [safe_name(name_of(item) or f"document-{i}") for i, item in enumerate(items, 1)]
    for name, count in Counter(map(str.casefold, names)).items():
        if count > 1:
            advice = "set doc._.discourse_name to differ"
            raise DiscourseError(f"{path}: two documents are named {name!r}; {advice}")
    targets = [path / f"{name}{formats.extension(to)}" for name in names]
    for target, item in zip(targets, items, strict=True):
        write(item, target, format=to)
    return targets


def read_file(
    path: Path, format: str | None, *options: Any, nlp: "Language | None" = None, **keywords: Any
) -> Iterator[Item]:
    """Yield the `Doc`s of a DocBin, or the `Document`s that `read_documents` finds."""
    if (check_format(format) if format else format_of(path)) == "spacy":
        from ._docbin import read_docbin

        return read_docbin(path, nlp, keywords.get("content"))
    return formats.read_documents(path, format, *options, **keywords)


def as_document(item: Item, format: str | None = None, path: Path | None = None) -> Document:
    """Return the item as plain data, with a `Doc`'s tokens if `format` has a use for them."""
    if isinstance(item, Document):
        return item
    from spacy.tokens import Doc

    from ..annotation import to_document
    from ..annotation.token_table import table_of

    if not isinstance(item, Doc):
        raise DiscourseError(f"expected a Doc, not {type(item).__name__}; run a pipeline first")
    try:
        document = to_document(item)
        if format in ("tok", "conllu", "rels"):
            document.meta["table"] = table_of(item, document, syntax=format == "conllu")
        return document
    except DiscourseError as error:
        raise DiscourseError(f"{label(path)}: {error}") if path else error from None


def name_of(item: Item) -> str:
    if isinstance(item, Document) or not hasattr(item, "vocab"):
        return as_document(item).name
    from ..annotation import get_name

    return get_name(item)


def serialize(documents: Iterable[Item], format: str) -> bytes:
    """Return the bytes of a file that holds these `Doc`s or `Document`s."""
    format = check_format(format)
    if format == "spacy":
        from ..annotation import to_doc
        from ._docbin import docbin_bytes

        return docbin_bytes(to_doc(x) if isinstance(x, Document) else x for x in documents)
    plain = [as_document(item, format) for item in documents]
    if format not in _PICTURES:
        text = formats.dumps(plain, format)
    elif len(plain) == 1 or format == "tree":
        draw = getattr(import_module("..drawing", __package__), _PICTURES[format])
        text = "\n".join(draw(document).rstrip("\n") + "\n" for document in plain)
    else:
        raise DiscourseError(f"a file in {format} holds one document; write to a folder")
    return formats.whole_characters(text).encode()


def token_file(documents: Iterable[Item]) -> bytes:
    """Return the .tok file that a .rels file of these documents refers to."""
    text = "".join(formats.write_tok(as_document(item, "tok")) for item in documents)
    return formats.whole_characters(text).encode()


def holds_many(format: str) -> bool:
    return FORMATS[format].many


def safe_name(name: str) -> str:
    """Turn a document's name into a file name that stays inside its folder, on any system."""
    name = re.sub(r'[\x00-\x1f\x7f/\\:*?"<>|]|^\.', "_", name.strip())
    name = name.encode(errors="replace")[:200].decode(errors="ignore")
    return re.sub(r"[. ]\Z", "_", _DEVICE.sub(r"\1_", name)) or "_"


def in_file(error: DiscourseError, path: Path) -> DiscourseError:
    """Return the error, with the file's name in front."""
    message = str(error)
    if message.startswith(f"{label(path)}:"):
        return error
    return DiscourseError(f"{label(path)}: {message.removeprefix(f'{path.stem}: ')}")
