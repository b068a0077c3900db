"""Read the documents of a file: decode it, recognise its format, and call that format's reader."""

import codecs
import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from ..errors import DiscourseError
from ..tree import Document
from . import _files
from ._decoding import check_encoding, decode, marked_encoding, wide_encoding
from ._disrpt import relations
from ._files import STDIN, StrPath, label, open_input, read_bytes, too_large
from ._json_text import values
from ._messages import naming, warn
from ._registry import FORMATS, check_format, document_name, format_of, sniff
from .json import from_record

OnError = Callable[[DiscourseError], None]


def read_documents(
    path: StrPath,
    format: str | None = None,
    encoding: str | None = None,
    *,
    on_error: OnError | None = None,
) -> Iterator[Document]:
    """Yield the documents of one file, or of standard input for "-".

    The format is `format`, or that of the extension, or else recognised from the content. JSON
    Lines are streamed; with `on_error`, a bad line is passed to it and the rest are still read.
    """
    path = Path(path)
    format = format or format_of(path)
    source, name = label(path), "stdin" if path == STDIN else document_name(path)
    check_encoding(encoding)
    with naming(source):
        format = format and check_format(format, reading=True)
    if format == "jsonl":
        with open_input(path) as stream:
            lines = _lines(stream, source, encoding)
            yield from _json_lines(lines, source, name, encoding, on_error)
    else:
        text = decode(read_bytes(path), source, encoding)
        if (format or sniff(text)) == "rels" and path != STDIN:
            segmented = list(read_documents(_tokens(path), None, encoding))
            with naming(source):
                yield from relations.read(text, source, segmented)
        else:
            yield from _documents(text, format, source, name, on_error)


def _tokens(path: Path) -> Path:
    """The token file that a .rels file refers to."""
    for suffix in (".tok", ".conllu"):
        if (found := path.with_suffix(suffix)).is_file():
            return found
    raise DiscourseError(f"{path}: its text is missing; put {path.stem}.tok or .conllu beside it")


def loads(text: str, format: str | None = None, name: str = "document") -> list[Document]:
    """Return the documents that a string holds. Without `format`, the content decides."""
    format = format and check_format(format, reading=True)
    return list(_documents(text.removeprefix("\ufeff"), format, name, name, None))


def _documents(
    text: str, format: str | None, source: str, name: str, on_error: OnError | None
) -> Iterator[Document]:
    if format is None:
        format = sniff(text)
    elif format == "json" and sniff(text) == "scidtb":
        format = "scidtb"
    if format in ("dis", "rsd", "tok", "conllu") and not text.strip():
        warn(source, "the file is empty")
    if format == "spacy":
        raise DiscourseError(f"{source}: a DocBin needs spaCy; use spacy_discourse.read")
    if format == "rels":
        raise DiscourseError(f"{source}: rels is read from a file, with its .tok file beside it")
    if format == "jsonl":
        yield from _json_lines(text.split("\n"), source, name, None, on_error)
    elif read := FORMATS[format].read:
        with naming(source):
            yield from read(text if format == "text" else text.rstrip("\x1a"), source, name)


def _json_lines(
    lines: Iterable[bytes | str],
    source: str,
    name: str,
    encoding: str | None,
    on_error: OnError | None,
) -> Iterator[Document]:
    is_empty = True
    for number, line in enumerate(lines, 1):
        place = f"{source}: line {number}"
        try:
            text = line if isinstance(line, str) else _decode_line(line, place, encoding)
            is_empty &= not text.strip()
            with naming(source):
                records = list(values(text.rstrip(), number))
            documents = [from_record(record, place) for record in records]
        except DiscourseError as error:
            if on_error is None:
                raise
            is_empty = False
            on_error(error)
            continue
        for document in documents:
            yield replace(document, name=document.name or f"{name}-{number}")
    if is_empty:
        raise DiscourseError(f"{source}: line 1: the file holds no documents")


def _decode_line(line: bytes, place: str, encoding: str | None) -> str:
    try:
        return decode(line, place, encoding)
    except DiscourseError as error:
        raise DiscourseError(str(error).replace(f"{place}: line 1:", f"{place}:")) from None


def _lines(stream: BinaryIO, source: str, encoding: str | None) -> Iterator[bytes | str]:
    """The stream's lines, still encoded, so that one bad line spoils no other."""
    first = stream.readline(4096)
    stated = marked_encoding(first) or encoding or wide_encoding(first[: len(first) // 2 * 2])
    if stated and codecs.lookup(stated).name.startswith(("utf-16", "utf-32")):
        # A line feed is no single byte here, so the file is decoded whole.
        data = first + stream.read(_files.MAX_BYTES)
        if len(data) > _files.MAX_BYTES:
            raise too_large(source)
        yield from decode(data, source, stated).split("\n")
        return
    if not first.endswith(b"\n"):
        first += stream.readline(_files.MAX_BYTES)
    rest = iter(lambda: stream.readline(_files.MAX_BYTES + 1), b"")
    for number, line in enumerate(itertools.chain([first], rest), 1):
        if len(line) > _files.MAX_BYTES:
            raise too_large(f"{source}: line {number}")
        yield line
