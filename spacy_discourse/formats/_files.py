"""Find input files, read them within a size limit, and write files atomically."""

import errno
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import IO

from boltons.fileutils import atomic_save

from ..errors import DiscourseError
from ._disrpt.rels_reader import OTHER_FRAMEWORK
from ._messages import warn
from ._registry import FORMATS, STDIN, TABLES, check_format, format_of
from ._sniffing import sniff

StrPath = str | os.PathLike[str]
Inputs = StrPath | Iterable[StrPath]
_Skip = Callable[[Path], bool] | None

MAX_BYTES = 100_000_000

_ALSO_HOLDS = {"tree": ("brackets", "dis"), "tsv": ("rsd", "conllu", "rels")}
_PAPERWORK = re.compile(
    r"(?:readme|licen[cs]e|copying|notice|changelog|citation)(?:[-_.](?:\w\w|mit|cc.*))?"
    r"(?:\.(?:txt|md|rst|cff))?",
    re.IGNORECASE,
)


class DiskFull(DiscourseError):
    """No more can be written, so a run over many files should stop."""


def label(path: Path) -> str:
    """Return the file's name, for use in a message."""
    return "standard input" if path == STDIN else str(path)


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
    found = []
    for suffix in (".tok", ".conllu"):
        spellings = [path.with_suffix(suffix), path.with_suffix(suffix.upper())]
        found += [file for file in spellings if file.is_file()][:1]
    return found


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
    READMEs and licences are left out, and so are those for which `skip` is true. An input that is
    missing or holds nothing is an error.
    """
    format = format and check_format(format, reading=True)
    found: dict[str, Path] = {}
    for path in map(Path, listed(inputs)):
        if path != STDIN and not os.path.exists(path):
            raise DiscourseError(f"{path}: no such file or folder")
        for file in _in_folder(path, format, skip) if path != STDIN and path.is_dir() else [path]:
            found.setdefault(os.path.abspath(file), file)
    return list(found.values())


def _in_folder(folder: Path, format: str | None, skip: _Skip) -> list[Path]:
    def refuse(error: OSError) -> None:
        raise DiscourseError(f"{error.filename}: cannot list the folder: {error.strerror}")

    files = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if name[0] != "." and name != "__MACOSX"]
        files += [Path(parent, name) for name in names if name[0] != "."]
    files = [file for file in files if not (skip and skip(file))]
    formats = {f: input_format(f) for f in sorted(files) if not _PAPERWORK.fullmatch(f.name)}
    unknown = [file for file, known in formats.items() if known is None]
    # Beside other documents, a table is more likely about them than one of them.
    tables = [file for file, known in formats.items() if known in TABLES]
    if format:
        chosen = [file for file, known in formats.items() if known == format]
        chosen = chosen or sorted(unknown + tables)
    else:
        chosen = [file for file, known in formats.items() if known and FORMATS[known].readable]
        if others := [file for file in chosen if formats[file] not in TABLES]:
            _left_out(folder, tables, "of CSV, which need --from csv here")
            chosen = _one_of_each_disrpt_set(_without_side_pages(others, folder), folder)
    if format == "markdown" or any(formats[file] == "markdown" for file in chosen):
        chosen = sorted(chosen + [file for file in files if file.name.lower() == "readme.md"])
    if not chosen:
        advice = "; name the format of its files with --from" if unknown else ""
        raise DiscourseError(
            f"{folder}: no {format or 'readable'} documents in this folder{advice}"
        )
    if not format:
        _left_out(folder, unknown, "with an unknown extension")
    return chosen


def _left_out(folder: Path, files: list[Path], kind: str) -> None:
    if files:
        warn(str(folder), f"left out {len(files)} file(s) {kind}, such as {files[0].name}")


def _without_side_pages(files: list[Path], folder: Path) -> list[Path]:
    """Leave out the Markdown and HTML that only describe or draw a folder's other documents."""
    pages = {file for file in files if format_of(file) in ("markdown", "html")}
    others = [file for file in files if file not in pages]
    if any(format_of(file) not in ("text", "vtt", "srt") for file in others):
        notes = [file for file in sorted(pages) if format_of(file) == "markdown"]
        _left_out(folder, notes, "of Markdown, which need --from markdown here")
        return others
    texts = {file.with_suffix("") for file in others}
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


@contextmanager
def open_input(path: Path) -> Iterator[IO[bytes]]:
    try:
        if path == STDIN:
            yield sys.stdin.buffer
        else:
            with open(path, "rb") as stream:
                yield stream
    except OSError as error:
        raise DiscourseError(f"{label(path)}: cannot read it: {error.strerror}") from None


def too_large(source: str) -> DiscourseError:
    return DiscourseError(
        f"{source}: larger than the limit of {MAX_BYTES // 10**6} MB; "
        "split it, or put a document on each line of a .jsonl file"
    )


def read_rest(stream: IO[bytes], source: str, start: bytes = b"") -> bytes:
    """Return `start` with the rest of the stream, unless that is past the limit."""
    data = bytearray(start)
    while len(data) <= MAX_BYTES and (chunk := stream.read(1 << 20)):
        data += chunk
    if len(data) > MAX_BYTES:
        raise too_large(source)
    return bytes(data)


def read_bytes(path: Path) -> bytes:
    with open_input(path) as stream:
        return read_rest(stream, label(path))


@contextmanager
def writing(name: StrPath) -> Iterator[None]:
    """Turn a failure to write, such as a full disk, into an error that names the file."""
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        kind = DiskFull if is_full else DiscourseError
        raise kind(f"{name}: cannot write it: {error.strerror or error}") from None


@contextmanager
def atomic_file(path: StrPath) -> Iterator[IO[bytes]]:
    """Open a stream whose bytes replace the file only if the block ends well. Folders are made.

    Until then they are in a hidden file that only the user can read. Its name follows from the
    path, so writing the path again removes what a killed run left.
    """
    with writing(path):
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:  # a device or a pipe must not be replaced
                yield device
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        part = target.with_name(f".{sha256(os.fsencode(target.name)).hexdigest()[:16]}.part")
        try:
            with atomic_save(str(target), part_file=part.name, overwrite_part=True) as stream:
                mode = part.stat().st_mode
                with suppress(PermissionError):  # FAT and some network drives have no modes
                    part.chmod(0o600)
                yield stream
                with suppress(PermissionError):
                    part.chmod(mode)
        finally:
            part.unlink(missing_ok=True)  # atomic_save leaves it if the disk is full


def write_atomic(path: StrPath, data: str | bytes) -> None:
    """Write a whole file or leave it as it was. Text is saved as UTF-8."""
    with atomic_file(path) as stream:
        stream.write(data.encode() if isinstance(data, str) else data)
