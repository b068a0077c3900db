"""Say where a result goes, and which bytes it has there."""

import atexit
import os
import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from boltons.iterutils import bucketize

from ..errors import DiscourseError
from ..formats import HEADER, STDIN, format_of, label
from ..io import Item, name_of, safe_name, serialize, token_file

if TYPE_CHECKING:
    from ..metrics import Uncertainty
    from ._resuming import Journal
    from ._worker import Request

ASSEMBLED = ("spacy", "rels")  # their files are more than one result after another
_BEFORE_TOKENS = b"\xff"  # no UTF-8 text has this byte
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")
_OTHER_FILES = (".pdf", ".png", ".jpg", ".docx", ".xml", ".yaml", ".yml", ".pkl", ".gz", ".zip")


@dataclass(eq=False)
class Target:
    """A file of results, or without a path, standard output."""

    path: Path | None = None
    has_many: bool = True  # it may get several documents
    has_titles: bool = False
    tokens: Path | None = None  # the .tok file beside a .rels file
    has_failures: bool = False  # a document, or a line of its input, is missing from it
    is_cut_short: bool = False  # its input broke off, so it is not written
    origin: str | None = None  # a digest of its input and settings, if the job can be resumed
    journal: "Journal | None" = None


@dataclass
class Task:
    """One document of the input `path`, on its way to `target`."""

    path: Path
    item: Item
    target: Target
    key: str = ""  # a digest of the document and the settings, if the job can be resumed
    request: "Request | None" = None  # what a worker is to parse
    result: bytes | DiscourseError | None = None
    uncertainty: "Uncertainty | None" = None

    def finish(self, result: bytes | DiscourseError) -> None:
        if self.target.has_titles and isinstance(result, bytes):
            title = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name_of(self.item))
            result = f"# {title}\n".encode(errors="replace") + result + b"\n"
        self.result = result


def is_folder(output: Path, format: str, suffix: str) -> bool:
    """Whether `-o` names a folder, or else one file in `format`, with `suffix`.

    A name with the extension of another kind of file is refused, unless it is a folder already.
    """
    extension = output.suffix.lower()
    if output.is_dir():
        return True
    if extension == suffix or format_of(output) == format != "xlsx":
        return False
    if format_of(output) or extension in (*_TABLES, *_OTHER_FILES):
        advice = f"name a {suffix} file or a folder"
        if extension in _TABLES and suffix not in _TABLES:
            advice += ", or make a spreadsheet with `spacy-discourse table`"
        raise DiscourseError(f"{output}: the results are not in {extension[1:]}; {advice}")
    if output.exists():
        raise DiscourseError(f"{output}: this is a file; name a folder for the results")
    return True


class ResultPaths:
    """Names the results in `folder`, so that none replaces another of the same run.

    files: Each input file, with the folder that it came from. Those with equal names in different
        folders get matching subfolders.
    """

    def __init__(self, folder: Path, suffix: str, files: Mapping[Path, Path]) -> None:
        self._folder, self._suffix, self._subfolders = folder, suffix, _subfolders(files)
        self._sources: dict[str, Path] = {}  # the input of each claimed path
        self._by_lower_case: dict[str, str] = {}

    def claim(self, source: Path, name: str = "") -> Path:
        """Reserve a path that is named after the input, or after one of its documents."""
        stem = safe_name(name) if name else "stdin" if source == STDIN else source.stem
        parts = *self._subfolders.get(source, ()), stem + self._suffix
        path = self._folder.joinpath(*map(_unreserved, parts))
        key = os.path.realpath(path)
        # A file system that ignores letter case takes A.json for the a.json written before.
        with suppress(KeyError, OSError):
            if os.path.samefile(twin := self._by_lower_case[key.casefold()], key):
                key = twin
        if key in self._sources:
            raise DiscourseError(
                f"{label(source)}: its result would overwrite {path}, the result of "
                f"{label(self._sources[key])}; rename one, or choose one format with --from"
            )
        self._sources[key], self._by_lower_case[key.casefold()] = source, key
        return path

    def release(self, path: Path) -> None:
        """Free a path to which nothing was written."""
        self._sources.pop(os.path.realpath(path), None)


def _unreserved(name: str) -> str:
    """An input's name stays as it is, unless Windows keeps it for a device, as it does `con`."""
    stem = name.partition(".")[0]
    return safe_name(name) if stem and safe_name(stem) == f"{stem}_" else name


def _subfolders(files: Mapping[Path, Path]) -> dict[Path, tuple[str, ...]]:
    """For each file that shares its name, its folders below the inputs' common folder."""
    by_stem = bucketize([file for file in files if file != STDIN], "stem")
    subfolders = {}
    for namesakes in by_stem.values():
        parents = [Path(os.path.abspath(file)).parent for file in namesakes]
        if len(set(parents)) < 2:
            continue
        with suppress(ValueError):  # they are on different drives, so `claim` refuses the second
            common = os.path.commonpath([os.path.abspath(files[file]) for file in namesakes])
            for file, parent in zip(namesakes, parents, strict=True):
                subfolders[file] = parent.relative_to(common).parts
    return subfolders


def result_of(item: Item, format: str) -> bytes:
    """Serialise one document. In rels, the lines of its .tok file follow."""
    data = serialize([item], format)
    return data + _BEFORE_TOKENS + token_file([item]) if format == "rels" else data


def assembled(results: list[bytes], format: str) -> tuple[bytes, bytes]:
    """The spacy or rels file that holds these results, and for rels its .tok file."""
    if format == "rels":
        rows, _, lines = zip(*(data.partition(_BEFORE_TOKENS) for data in results), strict=True)
        header = HEADER.encode()
        return header + b"".join(each.removeprefix(header) for each in rows), b"".join(lines)
    from spacy.tokens import DocBin

    whole = DocBin(store_user_data=True)
    for data in results:
        whole.merge(DocBin(store_user_data=True).from_bytes(data))
    return whole.to_bytes(), b""


def write_stdout(data: str | bytes, *, is_json: bool = False) -> None:
    """Write UTF-8, whatever the locale. On a terminal, control characters are escaped."""
    if sys.stdout.isatty():
        from ..drawing import lines_for_terminal

        text = data if isinstance(data, str) else data.decode()
        data = lines_for_terminal(text, as_json=is_json)
    try:
        sys.stdout.flush()
        sys.stdout.buffer.write(data.encode() if isinstance(data, str) else data)
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        atexit.register(_drop_unwritten)
        raise DiscourseError(f"standard output: cannot write to it: {error.strerror}") from None


def _drop_unwritten() -> None:
    """Python would try the buffered bytes again as it exits, and print the error a second time."""
    with suppress(OSError):
        sys.stdout.close()
