"""Files in, results out: what every command that takes INPUT... and -o shares.

A bad file is reported and the rest go on. A result is written whole or not at all, and never
over an input or over another result of the same run.
"""

import atexit
import contextlib
import itertools
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TypeVar

from ..errors import DiscourseError
from ..formats import extension, find_files
from ..formats._decoding import check_encoding
from ..formats._files import STDIN, StrPath, label, open_atomic
from ..formats._reading import OnError
from ..formats._registry import check_format, format_of
from ..io._streams import (
    Item,
    as_document,
    holds_many,
    in_file,
    name_of,
    read_file,
    safe_name,
    serialize,
)
from ..tree import Document

T = TypeVar("T")
Process = Callable[[Item], Item]
Dump = Callable[[Item], str | bytes]


class Batch:
    """One run over `inputs`. Each failure goes to `on_error`.

    `output` is a folder, or one file if it has the extension of the results, or None for
    standard output. `format` and `encoding` are those of the inputs.
    """

    def __init__(
        self,
        inputs: Iterable[StrPath],
        output: StrPath | None = None,
        *,
        format: str | None = None,
        encoding: str | None = None,
        on_error: OnError,
    ) -> None:
        check_encoding(encoding)
        self.format = format and check_format(format, reading=True)
        self.encoding, self.on_error = encoding, on_error
        self.output = None if output is None or Path(output) == STDIN else Path(output)
        self.written: list[Path] = []
        files: dict[str, Path] = {}
        for path in inputs:
            try:
                for file in find_files(path, self.format):
                    files.setdefault(os.path.abspath(file), file)
            except DiscourseError as error:
                on_error(error)
        self.files = list(files.values())
        self._inputs = {_identity(file) for file in self.files if file != STDIN}
        self._results: dict[object, Path] = {}

    def read(self, path: Path) -> Iterator[Item]:
        """The documents of one file. A bad line of JSON Lines is reported; a bad file raises."""
        return read_file(path, self.format, self.encoding, self.on_error)

    def documents(self) -> Iterator[tuple[Path, Document]]:
        """Every document that can be read, with its file."""
        for path in self.files:
            try:
                yield from ((path, as_document(item, path=path)) for item in self.read(path))
            except DiscourseError as error:
                self.on_error(error)

    def target(self, path: Path, suffix: str, name: str | None = None) -> Path:
        """Claim DIR/<input stem><suffix>, or DIR/<name><suffix> for one of several documents."""
        assert self.output is not None
        stem = "stdin" if path == STDIN else path.stem
        return self._claim(self.output / f"{safe_name(name) if name else stem}{suffix}", path)

    def run(
        self,
        to: str,
        process: Process | None = None,
        *,
        dump: Dump | None = None,
        suffix: str | None = None,
    ) -> None:
        """Read, `process` and write every document in the format `to`.

        `dump` and `suffix` stand in for the writer and the extension of that format. The format
        still says whether a file holds many documents: use "jsonl" if so, and "tree" if not.
        """
        to = check_format(to)
        suffix = suffix or extension(to)
        is_file = self.output is not None and self._names_a_file(to, suffix)
        if self.output is not None and not is_file:
            if self.output.exists() and not self.output.is_dir():
                raise DiscourseError(
                    f"{self.output}: this is a file; name a folder for the results"
                )
            for path in self.files:
                try:
                    self._to_folder(path, to, suffix, process, dump)
                except DiscourseError as error:
                    self.on_error(error)
            return

        items = self._all(process)
        if self.output is not None:
            self._claim(self.output, self.output)
        if not (holds_many(to) or to == "tree" or (to in ("json", "text") and not is_file)):
            items, several = _peek(items)
            if several:
                raise DiscourseError(
                    f"there are several documents, and a file in {to} holds one; "
                    "name a folder with -o"
                )
        elif to == "tree" and dump is None:
            items, several = _peek(items)
            dump = _titled if several else None
        chunks = self._chunks(items, to, dump)
        if self.output is None:
            for chunk in chunks:
                write_stdout(chunk)
        else:
            self._write(self.output, chunks)

    def _names_a_file(self, to: str, suffix: str) -> bool:
        assert self.output is not None
        fits = self.output.suffix.lower() == suffix or format_of(self.output) == to
        return fits and not self.output.is_dir()

    def _all(self, process: Process | None) -> Iterator[tuple[Path, Item]]:
        for path in self.files:
            try:
                yield from self._processed(path, self.read(path), process)
            except DiscourseError as error:
                self.on_error(error)

    def _processed(
        self, path: Path, items: Iterable[Item], process: Process | None
    ) -> Iterator[tuple[Path, Item]]:
        for item in items:
            try:
                yield path, process(item) if process else item
            except DiscourseError as error:
                self.on_error(in_file(error, path))

    def _to_folder(
        self, path: Path, to: str, suffix: str, process: Process | None, dump: Dump | None
    ) -> None:
        items, several = _peek(self.read(path))
        if holds_many(to) or not several:
            target = self.target(path, suffix)
            self._write(target, self._chunks(self._processed(path, items, process), to, dump))
            return
        for item in items:
            try:
                target = self.target(path, suffix, name_of(item))
            except DiscourseError as error:
                self.on_error(error)
            else:
                self._write(target, self._chunks(self._processed(path, [item], process), to, dump))

    def _chunks(
        self, items: Iterator[tuple[Path, Item]], to: str, dump: Dump | None
    ) -> Iterator[bytes]:
        if to == "spacy" and dump is None:  # one archive, which cannot be joined from pieces
            if first := next(items, None):
                yield serialize((item for _, item in itertools.chain([first], items)), to)
            return
        for path, item in items:
            try:
                data = dump(item) if dump else serialize([item], to)
            except DiscourseError as error:
                self.on_error(in_file(error, path))
            else:
                yield data.encode() if isinstance(data, str) else data

    def _write(self, target: Path, chunks: Iterator[bytes]) -> None:
        first = next(chunks, None)
        if first is None:  # every document failed, so the name is free again
            self._results.pop(os.path.realpath(target), None)
            return
        with open_atomic(target) as stream:
            stream.writelines(itertools.chain([first], chunks))
        self.written.append(target)

    def _claim(self, target: Path, path: Path) -> Path:
        if _identity(target) in self._inputs:
            raise DiscourseError(
                f"{label(path)}: its result would overwrite the input {target}; "
                "choose another folder with -o"
            )
        key = os.path.realpath(target)
        earlier = self._results.get(key)
        # A file system that ignores letter case takes A.json for the a.json written before.
        twin = self._results.get(("folded", key.casefold()))
        if earlier is None and twin and _identity(twin) == _identity(target):
            earlier = self._results.get(os.path.realpath(twin))
        if earlier is not None:
            raise DiscourseError(
                f"{label(path)}: its result would overwrite {target}, the result of "
                f"{label(earlier)}; rename one, or choose one format with --from"
            )
        self._results[key] = path
        self._results["folded", key.casefold()] = target
        return target


def write_stdout(data: str | bytes) -> None:
    """Write UTF-8, whatever the locale."""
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
    with contextlib.suppress(OSError):
        sys.stdout.close()


def _titled(item: Item) -> bytes:
    name = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", name_of(item))
    return f"# {name}\n".encode(errors="replace") + serialize([item], "tree") + b"\n"


def _identity(path: Path) -> object:
    """What is equal for two paths to one file, links included."""
    try:
        status = os.stat(path)
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def _peek(items: Iterator[T]) -> tuple[Iterator[T], bool]:
    """The same items, and whether there are several."""
    first = list(itertools.islice(items, 2))
    return itertools.chain(first, items), len(first) > 1
