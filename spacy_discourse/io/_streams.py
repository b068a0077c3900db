"""Read a file's documents, and turn documents into bytes, in any format.

spaCy is imported only for `Doc`s.
"""

import re
from collections.abc import Collection, Iterable, Iterator
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..errors import DiscourseError
from ..formats import (
    FORMATS,
    OnError,
    check_format,
    dumps,
    format_of,
    label,
    read_documents,
    whole_characters,
    write_tok,
)
from ..tree import Document

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

Item: TypeAlias = "Doc | Document"

_PICTURES = {"tree": "text_tree", "html": "html", "svg": "svg"}
# Windows reserves these names, whatever extension follows.
_DEVICE = re.compile(
    r"\A(con|prn|aux|nul|(?:com|lpt)[\d¹²³]|conin\$|conout\$)(?= *(?:\.|\Z))", re.I
)


def read_file(
    path: Path,
    format: str | None,
    encoding: str | None,
    on_error: OnError | None = None,
    multinuclear: Collection[str] = (),
    text_column: str | None = None,
    nlp: "Language | None" = None,
) -> Iterator[Item]:
    """Yield the `Doc`s of a DocBin, or the `Document`s of any other file."""
    if (check_format(format) if format else format_of(path)) == "spacy":
        from ._docbin import read_docbin

        return read_docbin(path, nlp)
    return read_documents(path, format, encoding, on_error, multinuclear, text_column)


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
        text = dumps(plain, format)
    elif len(plain) == 1 or format == "tree":
        draw = getattr(import_module("..drawing", __package__), _PICTURES[format])
        text = "\n".join(draw(document).rstrip("\n") + "\n" for document in plain)
    else:
        raise DiscourseError(f"a file in {format} holds one document; write to a folder")
    return whole_characters(text).encode()


def token_file(documents: Iterable[Item]) -> bytes:
    """Return the .tok file that a .rels file of these documents refers to."""
    return whole_characters("".join(write_tok(as_document(x, "tok")) for x in documents)).encode()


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
