"""List the formats, with their extensions, readers and writers."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from ..errors import DiscourseError
from ..tree import Document
from . import _docx, _rsd, _scidtb, _subtitles, json
from ._brackets import read_dis, read_hilda, write_dis, write_hilda
from ._disrpt import rels, token_reader
from ._disrpt.token_writer import write_conllu, write_tok
from ._files import STDIN
from ._html.reader import read as read_html
from ._pdf.reader import read as read_pdf
from ._plain import read_edus, read_markdown, write_edus
from ._rs3 import reader, writer

_Reader = Callable[[str, str, str], Iterable[Document]]


class Format(NamedTuple):
    extensions: tuple[str, ...]  # the first is the one written
    read: _Reader | None = None  # takes the text, the file's name in messages, and a default name
    write: Callable[[Document], str] | None = None
    needs: str = ""  # what a document must have to be written: "EDUs" or a "tree"
    many: bool = False  # whether a file holds several documents
    readable: bool = True
    header: str = ""  # stands once in a file, before all its documents
    read_bytes: Callable[[bytes, str], Document] | None = None  # takes the file's name as well


def _one(read: Callable[[str, str], Document]) -> _Reader:
    """Adapt the reader of a format with one document, which is named after its file."""
    return lambda text, source, name: [replace(read(text, source), name=name)]


# From the format that says most about a document to the one that says least.
FORMATS = {
    "rs4": Format((".rs4",), _one(reader.read), partial(writer.write, enhanced=True), "EDUs"),
    "rs3": Format((".rs3",), _one(reader.read), writer.write, "EDUs"),
    "spacy": Format((".spacy",), many=True),
    "dis": Format((".dis",), _one(read_dis), write_dis, "tree"),
    "brackets": Format((".brackets", ".hilda"), _one(read_hilda), write_hilda, "tree"),
    "rsd": Format((".rsd",), _one(_rsd.read), _rsd.write, "tree"),
    "scidtb": Format((".dep", ".scidtb"), _one(_scidtb.read), _scidtb.write, "tree"),
    "json": Format((".json",), json._read, json._write),
    "jsonl": Format((".jsonl", ".ndjson"), write=json._write_line, many=True),
    "rels": Format((".rels",), None, rels.write, "tree", True, header=rels.HEADER),
    "conllu": Format((".conllu", ".conll"), token_reader.read, write_conllu, many=True),
    "tok": Format((".tok",), token_reader.read, write_tok, many=True),
    "edus": Format((".edus", ".edu"), _one(read_edus), write_edus, "EDUs"),
    "vtt": Format((".vtt", ".webvtt"), _one(_subtitles.read)),
    "srt": Format((".srt",), _one(_subtitles.read)),
    "docx": Format((".docx", ".docm", ".doc"), read_bytes=_docx.read),
    "pdf": Format((".pdf",), read_bytes=read_pdf),
    "markdown": Format((".md", ".markdown", ".mdown", ".mkd"), _one(read_markdown)),
    "text": Format((".txt", ".text"), _one(lambda text, _: Document(text)), attrgetter("text")),
    "csv": Format((".csv",), many=True),
    "tsv": Format((".tsv", ".tab"), many=True),
    "xlsx": Format((".xlsx", ".xlsm", ".xls", ".ods"), many=True),
    "html": Format((".html", ".htm", ".xhtml"), _one(read_html)),
    "tree": Format((".tree",), readable=False),
    "svg": Format((".svg",), readable=False),
}
#: The formats with a document in each row.
TABLES = ("csv", "tsv", "xlsx")
#: The formats that are not text.
BINARY = ("docx", "pdf", "xlsx")
_BY_EXTENSION = {ext: name for name, format in FORMATS.items() for ext in format.extensions}


def check_format(format: str, *, reading: bool = False) -> str:
    """Return the format's proper name, given a name or an extension in any letter case."""
    name = format.strip().lower().lstrip(".")
    name = _BY_EXTENSION.get(f".{name}", name)
    choices = [key for key, known in FORMATS.items() if known.readable or not reading]
    if name not in choices:
        problem = "cannot read" if name in FORMATS else "unknown format"
        raise DiscourseError(f"{problem} {format!r}; choose from {', '.join(sorted(choices))}")
    return name


def extension(format: str) -> str:
    """Return the extension that files of this format get, with its dot: ".rs3"."""
    return FORMATS[check_format(format)].extensions[0]


def format_of(path: Path) -> str | None:
    """The format that the extension stands for."""
    return _BY_EXTENSION.get(path.suffix.lower())


def document_name(path: Path) -> str:
    """The file name without its extensions, so that wsj_0600.out.dis pairs with wsj_0600.out."""
    path = Path("stdin" if path == STDIN else path.stem)
    while format_of(path) or path.suffix.lower() == ".out":
        path = Path(path.stem)
    return path.name
