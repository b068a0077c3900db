"""Read the documents of a file: decode it, recognise its format, and call that format's reader."""

import codecs
import io
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, NoReturn

from ..errors import DiscourseError
from ..tree import Document
from . import _files
from ._arcs import with_nuclei
from ._binary import SIGNATURES, binary_format
from ._csv import read_rows
from ._decoding import check_encoding, decode, stated_codec
from ._disrpt import rels
from ._files import STDIN, StrPath, label, open_input, read_rest
from ._finding import input_format, token_files
from ._json_speech import SEGMENT_HEADER, segment_table
from ._json_text import values
from ._messages import OnError, naming, warn
from ._registry import BINARY, FORMATS, TABLES, check_format, document_name, format_of
from ._sheets import read_sheet
from ._sniffing import recognise, sniff
from ._workbook import read_workbook
from .json import from_record


def read_documents(
    path: StrPath,
    format: str | None = None,
    encoding: str | None = None,
    on_error: OnError | None = None,
    multinuclear: Collection[str] = (),
    text_column: str | None = None,
    sheet: str | None = None,
    content: bytes | None = None,
) -> Iterator[Document]:
    """Yield the documents of one file, or of standard input for "-".

    format: By default the extension decides, or else the content.
    on_error: Is called for each bad row or line of JSON Lines, and the others are still read.
    multinuclear: Further relations that join nuclei, for `rels` and `scidtb`, which do not say.
    text_column: The column of `csv` or `tsv` that has the texts.
    sheet: The sheet of a workbook that has the texts.
    content: The file's bytes, if `path` only names it.
    """
    path = Path(path)
    check_encoding(encoding)
    source, on_error = label(path), on_error or _raise
    reader = _Reader(source, document_name(path), on_error, multinuclear, text_column, encoding)
    with naming(source):
        known = format or (input_format if content is None else format_of)(path)
        if not format and known == "tree":
            raise DiscourseError("it holds no bracketed tree, and a drawn tree cannot be read")
        known = known and check_format(known, reading=True)
    with open_input(path) if content is None else io.BytesIO(content) as stream:
        # A pipe's JSON Lines are answered as they come, so the first line must tell the format.
        first = b"" if known else stream.readline(_files.MAX_BYTES + 1)
        if known in BINARY or first.startswith(SIGNATURES):
            yield from reader.binary(read_rest(stream, source, first), known, sheet)
        elif known in TABLES or (text_column and not known):
            with _text_stream(stream, first, source, encoding) as decoded:
                yield from reader.sheet(decoded)
        elif known == "jsonl" or sniff(first.decode("utf-8-sig", "replace")) == "jsonl":
            yield from reader.json_lines(_lines(stream, first, source, encoding))
        else:
            text = decode(read_rest(stream, source, first), source, encoding)
            known = known if format else recognise(text, known, source, refuse=path != STDIN)
            if known == "rels" and path != STDIN and content is None:
                yield from reader.rels(text, path)
            else:
                yield from reader.documents(text, known or "text")


def loads(
    text: str,
    format: str | None = None,
    name: str = "document",
    *,
    multinuclear: Collection[str] = (),
    text_column: str | None = None,
) -> list[Document]:
    """Return the documents that a string holds. The options are those of `read`."""
    text = text.removeprefix("\ufeff")
    format = format or ("csv" if text_column else recognise(text, None, name))
    reader = _Reader(name, name, _raise, multinuclear, text_column)
    return list(reader.documents(text, check_format(format, reading=True)))


def _raise(error: DiscourseError) -> NoReturn:
    raise error


@dataclass
class _Reader:
    source: str  # the file's name in messages
    name: str  # for documents without one of their own
    on_error: OnError
    multinuclear: Collection[str]
    text_column: str | None
    encoding: str | None = None

    def documents(self, text: str, format: str) -> Iterator[Document]:
        if format == "json" and sniff(text) == "scidtb":
            format = "scidtb"
        if format in ("dis", "brackets", "rsd", "tok", "conllu") and not text.strip():
            warn(self.source, "the file is empty")
        if format in TABLES and format not in BINARY:
            yield from self.sheet(io.StringIO(text, newline=""))
        elif format == "jsonl":
            yield from self.json_lines(text.split("\n"))
        elif read := FORMATS[format].read:
            text = text if format == "text" else text.rstrip("\x1a")  # DOS ended a file with Ctrl-Z
            labels = self.multinuclear if format == "scidtb" else ()
            with naming(self.source):
                for document in read(text, self.source, self.name):
                    yield with_nuclei(document, labels, "chain")
        else:
            advice = f"read {format} from a file, with spacy_discourse.read"
            raise DiscourseError(f"{self.source}: {advice}")

    def binary(self, data: bytes, expected: str | None, sheet: str | None) -> Iterator[Document]:
        with naming(self.source):
            read = FORMATS[binary_format(data, expected)].read_bytes
            if read:
                yield replace(read(data, self.source), name=self.name)
                return
        rows = read_workbook(data, self.source, sheet)
        yield from read_sheet(rows, self.source, self.name, self.text_column, self.on_error)

    def sheet(self, stream: IO[str]) -> Iterator[Document]:
        if not self.text_column and SEGMENT_HEADER.match(stream.read(100).lstrip("\ufeff")):
            stream.seek(0)
            if transcript := segment_table(stream.read(_files.MAX_BYTES).lstrip("\ufeff")):
                yield replace(transcript, name=self.name)
                return
        stream.seek(0)
        rows = read_rows(stream, self.source, self.on_error)
        yield from read_sheet(rows, self.source, self.name, self.text_column, self.on_error)

    def rels(self, text: str, path: Path) -> Iterator[Document]:
        """Read a .rels file with the documents that it refers to: its .tok, its .conllu or both."""
        segmented = [list(read_documents(file, None, self.encoding)) for file in token_files(path)]
        if not segmented:
            advice = f"put {path.stem}.tok or .conllu beside it"
            raise DiscourseError(f"{self.source}: its text is missing; {advice}")
        with naming(self.source):
            for document in rels.read(text, self.source, *segmented):
                yield with_nuclei(document, self.multinuclear, "tree")

    def json_lines(self, lines: Iterable[bytes | str]) -> Iterator[Document]:
        is_empty = True
        for number, line in enumerate(lines, 1):
            place = f"{self.source}: line {number}"
            is_empty = is_empty and not line.strip()
            try:
                if len(line) > _files.MAX_BYTES:
                    raise _files.too_large(place)
                if isinstance(line, bytes):
                    line = decode(line, self.source, self.encoding, number)
                with naming(self.source):
                    records = list(values(line.rstrip(), number))
                documents = [from_record(record, place) for record in records]
            except DiscourseError as error:
                self.on_error(error)
                continue
            for document in documents:
                yield replace(document, name=document.name or f"{self.name}-{number}")
        if is_empty:
            raise DiscourseError(f"{self.source}: line 1: the file holds no documents")


def _lines(
    stream: IO[bytes], first: bytes, source: str, encoding: str | None
) -> Iterator[bytes | str]:
    """Yield lines still encoded, so that a bad one spoils no other. One too long is cut short."""
    line = first or stream.readline(_files.MAX_BYTES + 1)
    if 0 in line[:4] or (stated_codec(line, encoding) or "").startswith(("utf-16", "utf-32")):
        # A line feed is no single byte here, so the file is decoded whole.
        yield from decode(read_rest(stream, source, line), source, encoding).split("\n")
        return
    while line:
        yield line.removeprefix(codecs.BOM_UTF8)
        while line and not line.endswith(b"\n"):
            line = stream.readline(1 << 20)
        line = line and stream.readline(_files.MAX_BYTES + 1)


def _text_stream(stream: IO[bytes], first: bytes, source: str, encoding: str | None) -> IO[str]:
    """Decode a file piece by piece, whatever its size, unless its encoding must be detected."""
    if source != label(STDIN) and stream.seekable():
        stream.seek(0)
        codec = stated_codec(stream.read(4), encoding) or "utf-8"
        stream.seek(0)
        pieces = codecs.iterdecode(iter(lambda: stream.read(1 << 20), b""), codec)
        is_text = False
        with suppress(UnicodeError):
            is_text = not any("\0" in piece or "\x1b$" in piece for piece in pieces)
        stream.seek(0)
        if is_text:
            return io.TextIOWrapper(stream, codec, newline="")
    return io.StringIO(decode(read_rest(stream, source, first), source, encoding), newline="")
