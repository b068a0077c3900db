"""Find the files that inputs stand for, and tell apart those that have one name."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from boltons.iterutils import bucketize, unique

from ..errors import DiscourseError
from ._disrpt.rels import OTHER_FRAMEWORK
from ._files import STDIN, StrPath
from ._messages import warn
from ._registry import BINARY, FORMATS, TABLES, check_format, document_name, format_of
from ._sniffing import sniff

Inputs = StrPath | Iterable[StrPath]
_Skip = Callable[[Path], bool] | None

_ALSO_HOLDS = {"tree": ("brackets", "dis"), "tsv": ("rsd", "conllu", "rels")}
_PROSE = ("text", "vtt", "srt", "markdown", "html", "docx", "pdf")
_PAPERWORK = re.compile(
    r"(?:readme|licen[cs]e|copying|notice|changelog|citation)(?:[-_.](?:\w\w|mit|cc.*))?"
    r"(?:\.(?:txt|md|rst|cff))?",
    re.IGNORECASE,
)


def input_format(path: Path) -> str | None:
    """Return the format that an input's extension stands for.

    Our own drawings end in .tree, and so do the bracketed trees of other parsers. A .tsv file
    may be a treebank's.
    """
    format = format_of(path)
    if format in _ALSO_HOLDS and path.is_file():
        with suppress(OSError), open(path, "rb") as stream:
            head = stream.read(4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
            if (found := sniff(head.decode("latin-1"))) in _ALSO_HOLDS[format]:
                return found
    return format


def token_files(path: Path) -> list[Path]:
    """Return the .tok and .conllu files that stand beside a .rels file."""
    spellings = ([path.with_suffix(s), path.with_suffix(s.upper())] for s in (".tok", ".conllu"))
    return [file for both in spellings if (file := next(filter(Path.is_file, both), None))]


def sources(path: Path) -> list[Path]:
    """Return the files that are read for an input: itself, and the token files of a .rels."""
    return [path, *token_files(path)] if format_of(path) == "rels" else [path]


def listed(inputs: Inputs) -> list[StrPath]:
    found = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    if not found:
        raise DiscourseError("no input was given; name a file or a folder")
    return found


def find_files(inputs: Inputs, format: str | None = None, skip: _Skip = None) -> list[Path]:
    """List the files that the inputs stand for, each once.

    A file stands for itself, and "-" for standard input. A folder stands for the files under it
    that have the extension of a readable format, or of `format`, in sorted order. Hidden files,
    Office's lock files, READMEs and licences are left out, and so are those for which `skip` is
    true. An input that is missing or holds nothing is an error.
    """
    format = format and check_format(format, reading=True)
    found = []
    for path in map(Path, listed(inputs)):
        if path != STDIN and not os.path.exists(path):
            raise DiscourseError(f"{path}: no such file or folder")
        if path.name.startswith("~$") and format_of(path) in BINARY:  # from a wildcard
            continue
        found += _in_folder(path, format, skip) if path != STDIN and path.is_dir() else [path]
    return unique(found, os.path.abspath)


def document_files(inputs: Inputs, format: str | None = None) -> list[Path]:
    """List as `find_files` does, but of a folder's files with one name only the fullest format."""
    order, chosen = list(FORMATS), list[Path]()
    for path in listed(inputs):
        ranks = {f: order.index(format_of(f) or "text") for f in find_files(path, format)}
        best = {document_name(f): ranks[f] for f in sorted(ranks, key=lambda f: -ranks[f])}
        copies = [file for file, rank in ranks.items() if rank != best[document_name(file)]]
        _left_out(Path(path), copies, "that are also there in a fuller format")
        chosen += [file for file, rank in ranks.items() if rank == best[document_name(file)]]
    return unique(chosen, os.path.abspath)


def _in_folder(folder: Path, format: str | None, skip: _Skip) -> list[Path]:
    def refuse(error: OSError) -> None:
        raise DiscourseError(f"{error.filename}: cannot list the folder: {error.strerror}")

    files = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if name[0] != "." and name != "__MACOSX"]
        files += [Path(parent, name) for name in names if not name.startswith((".", "~$"))]
    files = [file for file in files if not (skip and skip(file))]
    formats = {f: input_format(f) for f in sorted(files) if not _PAPERWORK.fullmatch(f.name)}
    unknown = [file for file, known in formats.items() if known is None]
    # Beside other documents, a table is more likely about them than one of them.
    tables = [file for file, known in formats.items() if known in TABLES]
    if format:
        chosen = [file for file, known in formats.items() if known == format]
        chosen = chosen or sorted(unknown + (tables if format not in ("docx", "pdf") else []))
    else:
        chosen = [file for file, known in formats.items() if known and FORMATS[known].readable]
        if others := [file for file in chosen if formats[file] not in TABLES]:
            books = [file for file in tables if formats[file] == "xlsx"]
            texts = [file for file in tables if file not in books]
            _left_out(folder, texts, "of CSV, which need --from csv here")
            _left_out(folder, books, "of workbooks, which need --fields or --from xlsx here")
            chosen = _one_of_each_disrpt_set(_without_side_pages(others, folder), folder)
    if format == "markdown" or any(formats[file] == "markdown" for file in chosen):
        chosen = sorted(chosen + [file for file in files if file.name.lower() == "readme.md"])
    if not chosen:
        cause = f"no {format or 'readable'} documents in this folder"
        if unknown:
            cause += f", only files such as {unknown[0].name}; save them as .docx, .pdf or .txt"
            cause += ", or if they are plain text already, use --from text"
        raise DiscourseError(f"{folder}: {cause}")
    if not format:
        _left_out(folder, unknown, "with an unknown extension")
    return chosen


def _left_out(folder: Path, files: list[Path], kind: str) -> None:
    if files:
        warn(str(folder), f"left out {len(files)} file(s) {kind}, such as {files[0].name}")


def _without_side_pages(files: list[Path], folder: Path) -> list[Path]:
    """Leave out the pages and papers that only describe or draw a folder's other documents."""
    papers = [file for file in files if format_of(file) in ("docx", "pdf")]
    annotated = [file for file in files if format_of(file) not in _PROSE]
    if len(annotated) > len(papers):
        _left_out(folder, papers, "of Word or PDF, which need --from docx or --from pdf here")
        files = [file for file in files if file not in papers]
    pages = {file for file in files if format_of(file) in ("markdown", "html")}
    others = [file for file in files if file not in pages]
    if annotated:
        notes = [file for file in sorted(pages) if format_of(file) == "markdown"]
        _left_out(folder, notes, "of Markdown, which need --from markdown here")
        return others
    texts = {file.with_suffix("") for file in others if file not in papers}
    copies = {file for file in pages if file.with_suffix("") in texts}
    _left_out(folder, sorted(copies), "with the name of a text file")
    return [file for file in files if file not in copies]


def _one_of_each_disrpt_set(files: list[Path], folder: Path) -> list[Path]:
    """Let a .rels file stand for the token files beside it, unless it holds a graph."""
    tables = [file for file in files if format_of(file) == "rels"]
    graphs = [file for file in tables if OTHER_FRAMEWORK.search(file.name)]
    _left_out(folder, graphs, "whose relations form graphs")
    read_with = {path for file in tables if file not in graphs for path in token_files(file)}
    return [file for file in files if file not in read_with and file not in graphs]


def distinct_names(files: Iterable[Path]) -> dict[Path, str]:
    """Return a longer name for each file that shares its name with another.

    It starts with the folders in which they differ: `a/01` and `b/01`. Files in one folder keep
    their extensions: `01.txt` and `01.md`.
    """
    by_name = bucketize((file for file in files if file != STDIN), document_name)
    names = {}
    for name, namesakes in by_name.items():
        if len(namesakes) < 2:
            continue
        folders = [Path(os.path.abspath(file)).parent.parts for file in namesakes]
        shared, in_folder = len(os.path.commonprefix(folders)), Counter(folders)
        for file, folder in zip(namesakes, folders, strict=True):
            last = name if in_folder[folder] == 1 else file.name
            names[file] = Path(*folder[shared:], last).as_posix()
    return names


def renamed(name: str, file: Path, names: Mapping[Path, str]) -> str:
    """Return a document's name with its file's longer one, if it is named after its file.

    So are the numbered lines of JSON Lines, as in `news-7`. A name of its own stays.
    """
    if file not in names or not name.startswith(own := document_name(file)):
        return name
    rest = name.removeprefix(own)
    return names[file] + rest if not rest or (rest[0] == "-" and rest[1:].isdigit()) else name
