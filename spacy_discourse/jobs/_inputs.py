"""Find and read a command's inputs. A bad one is reported, and the others are still read."""

import os
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from .. import formats
from ..errors import DiscourseError
from ..formats import STDIN, OnError, Place, document_name, label, with_record
from ..io import Item, as_document, holds_many, in_file, name_of, read_file
from ..tree import Document


@dataclass
class Inputs:
    """The files and folders that the user named, and how to read them. `find` lists the files."""

    paths: list[Path]
    on_error: OnError
    format: str | None = None
    encoding: str | None = None
    multinuclear: Collection[str] = ()
    text_column: str | None = None
    sheet: str | None = None
    fields: Path | None = None  # a sheet whose columns are joined to the documents

    def __post_init__(self) -> None:
        formats.check_encoding(self.encoding)
        self.format = self.format and formats.check_format(self.format, reading=True)
        self.files: dict[Path, Path] = {}  # each with the folder that the user named
        self.n_unread = 0  # files and lines that could not be read
        self._names: dict[Path, str] = {}
        self._from_pipes: dict[Path, list[Item]] = {}
        self._rows: dict[Place, dict[str, str]] = {}

    def find(self, skip: Callable[[Path], bool]) -> None:
        """List the files, without those of a folder for which `skip` is true."""
        found: dict[str, tuple[Path, Path]] = {}
        sheet = self.fields and self.fields.resolve()

        def is_skipped(file: Path) -> bool:
            return skip(file) or bool(sheet and file.resolve() == sheet)

        for path in self.paths:
            if path.resolve() == sheet and self.paths[1:]:  # from a wildcard
                continue
            try:
                for file in formats.find_files(path, self.format, is_skipped):
                    root = path.parent if file == path else path
                    found.setdefault(os.path.abspath(file), (file, root))
            except DiscourseError as error:
                self.on_error(error)
        self.files = dict(found.values())
        self._names = formats.distinct_names(self.files)

    def join_fields(self, taken: Collection[str] = ()) -> None:
        """Find the documents' rows ahead of the run. A column named in `taken` gets a prefix."""
        if self.fields is None:
            return
        self._keep_pipes()
        places = [(path, name) for path in self.files for name in self._own_names(path)]
        is_theirs = any(self.format_of(path) == "xlsx" for path in self.files)
        sheet = None if is_theirs else self.sheet
        rows = formats.read_fields(self.fields, places, sheet, self.encoding) if places else {}
        for place, row in rows.items():
            self._rows[place] = {f"source_{k}" if k in taken else k: v for k, v in row.items()}

    def __iter__(self) -> Iterator[tuple[Path, Item]]:
        """Every document with its file, under a name that tells it from those of other files."""
        for path in self.files:
            with suppress(DiscourseError):
                yield from ((path, self._renamed(item, path)) for item in self.read(path))

    def read(self, path: Path) -> Iterator[Item]:
        """One file's documents. Every error is reported, and one that ends the file is raised."""
        try:
            yield from self._read(path, self._not_read)
        except DiscourseError as error:
            self._not_read(in_file(error, path))
            raise

    def preview(self) -> Iterator[Document]:
        """The documents, ahead of the run and without messages; or none, if an input is a pipe."""
        for path in () if any(map(self._is_pipe, self.files)) else self.files:
            yield from self._preview(path)

    def relations(self) -> set[str]:
        """Read ahead of the run, and return the relation labels in the inputs' trees."""
        self._keep_pipes()
        return {arc.relation for document in self.preview() for arc in document.tree or () if arc}

    def format_of(self, path: Path) -> str:
        return self.format or formats.format_of(path) or "text"

    def count(self) -> int | None:
        """The number of documents, if it can be told without parsing the files."""
        total = 0
        for path in self.files:
            format = self.format_of(path)
            if self._is_pipe(path) or (holds_many(format) and format != "jsonl"):
                return None
            with suppress(OSError), open(path, "rb") as stream:
                total += sum(not line.isspace() for line in stream) if format == "jsonl" else 1
        return total

    def distinct_name(self, name: str, path: Path) -> str:
        """A document's name in a result that holds those of all the files, as in `a/01`."""
        return formats.renamed(name, path, self._names)

    def report(self, path: Path, item: Item, error: DiscourseError) -> None:
        """Report a failed document, with its file and, if that has another name, its own."""
        name = name_of(item)
        cause = str(error).removeprefix(f"{label(path)}: ").removeprefix(f"{name}: ")
        own = "stdin" if path == STDIN else document_name(path)
        place = "" if name in ("", own, self._names.get(path)) else f"{name}: "
        self.on_error(DiscourseError(f"{label(path)}: {place}{cause}"))

    def _preview(self, path: Path) -> Iterator[Document]:
        with suppress(DiscourseError):
            items = self._read(path, lambda _: None)
            while True:
                with warnings.catch_warnings(action="ignore"):
                    if (item := next(items, None)) is None:
                        break
                yield as_document(item)

    def _keep_pipes(self) -> None:
        """A pipe can be read only once, so its documents are kept."""
        for path in list(filter(self._is_pipe, self.files)):
            try:
                self._from_pipes[path] = list(self.read(path))
            except DiscourseError:
                del self.files[path]

    def _own_names(self, path: Path) -> list[str]:
        """The names of a file's documents, with "" for one that is named after the file."""
        format = self.format_of(path)
        if not (holds_many(format) or format == "json" or path in self._from_pipes):
            return [""]
        return [_own_name(document, path) for document in self._preview(path)]

    def _read(self, path: Path, on_error: OnError) -> Iterator[Item]:
        if path in self._from_pipes:
            items = iter(self._from_pipes[path])
        else:
            options = self.multinuclear, self.text_column, self.sheet
            items = read_file(path, self.format, self.encoding, on_error, *options)
        return (self._joined(item, path) for item in items) if self._rows else items

    def _joined(self, item: Item, path: Path) -> Item:
        row = self._rows.get((path, _own_name(item, path))) or self._rows.get((path, ""), {})
        if isinstance(item, Document):
            return replace(item, meta=with_record(item.meta, row))
        from ..annotation import get_meta, set_meta

        set_meta(item, with_record(get_meta(item), row))
        return item

    def _not_read(self, error: DiscourseError) -> None:
        self.n_unread += 1
        self.on_error(error)

    def _is_pipe(self, path: Path) -> bool:
        return path not in self._from_pipes and (path == STDIN or not path.is_file())

    def _renamed(self, item: Item, path: Path) -> Item:
        if path not in self._names:
            return item
        name = self.distinct_name(name_of(item), path)
        if isinstance(item, Document):
            return replace(item, name=name)
        item._.discourse_name = name
        return item


def _own_name(item: Item, path: Path) -> str:
    return "" if name_of(item) == document_name(path) else name_of(item)
