"""Write results so that a run can end at any moment, and be resumed.

A result grows in a hidden `.part` file, and gets its name when it is whole. Beside a file of many
documents, a hidden `.index` lists those that it has so far.
"""

import atexit
import errno
import hashlib
import os
import shutil
import struct
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ..errors import DiscourseError
from ..formats import write_atomic
from ..formats._disrpt.rels_writer import HEADER
from ..io._streams import Item, serialize, token_file

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_LAYOUT = struct.Struct("<16sQI?")
_ASSEMBLED = ("spacy", "rels")  # their files are more than one result after another
_HEADER = HEADER.encode()
_BEFORE_TOKENS = b"\xff"  # no UTF-8 text has this byte


def result_of(item: Item, format: str) -> bytes:
    """Serialise one document for an `Output`. In rels, the lines of its .tok file follow."""
    data = serialize([item], format)
    return data + _BEFORE_TOKENS + token_file([item]) if format == "rels" else data


class DiskFull(DiscourseError):
    """No further result could be written either."""


class Entry(NamedTuple):
    """A document in an index. Its key covers the document, the settings and the release, so an
    index that another release wrote matches nothing and is written anew."""

    key: bytes
    size: int
    checksum: int
    failed: bool


class Output:
    """Takes the results of documents in order, and is then finished."""

    def recall(self, key: bytes) -> Entry | None:
        """If an earlier run wrote the next document, keep its result and return its entry."""
        return None

    def add(self, key: bytes, data: bytes | None) -> None:
        """Take the next document's result, or None if it failed."""
        raise NotImplementedError

    def finish(self) -> None:
        """Give the finished result its name."""

    def close(self) -> None:
        """Close the files, and keep what a later run can resume."""

    def discard(self) -> None:
        """Close the files, and delete what is unfinished."""


class StandardOutput(Output):
    def __init__(self, format: str) -> None:
        if format == "spacy" and sys.stdout.isatty():
            raise DiscourseError(
                "spacy is a binary format, unfit for a terminal; name a file with -o"
            )
        self.format, self.held = format, list[bytes]()

    def add(self, key: bytes, data: bytes | None) -> None:
        if data and self.format in _ASSEMBLED:
            self.held.append(data)
        elif data:
            write_stdout(data, is_json=self.format in ("json", "jsonl", "scidtb"))

    def finish(self) -> None:
        if self.held:
            write_stdout(_assembled(self.held, self.format, None))


class SingleFile(Output):
    """The file of one document. `tokens` is where the .tok file of a .rels file goes."""

    def __init__(
        self, target: Path, format: str, tag: str = "", tokens: Path | None = None
    ) -> None:
        self.target, self.format, self.tokens = target, format, tokens
        self.part, self.is_written = _hidden_beside(target, f"{tag}.part"), False

    def add(self, key: bytes, data: bytes | None) -> None:
        if data is not None:
            self._write(self.part, [data])

    def _write(self, temporary: Path, results: list[bytes]) -> None:
        try:
            with writing(self.target):
                temporary.parent.mkdir(parents=True, exist_ok=True)
                temporary.write_bytes(_assembled(results, self.format, self.tokens))
                self._publish(temporary)
        finally:
            with suppress(OSError):
                temporary.unlink()

    def _publish(self, temporary: Path) -> None:
        target = self.target
        if os.path.exists(target) and not os.path.isfile(target):  # a device or a pipe stays
            with open(temporary, "rb") as source, open(target, "wb") as sink:
                shutil.copyfileobj(source, sink)
        else:
            with suppress(FileNotFoundError):
                shutil.copymode(target, temporary)
            os.replace(temporary, os.path.realpath(target))
        self.is_written = True


class GrowingFile(SingleFile):
    """The file of many documents."""

    def __init__(
        self, target: Path, format: str, resume: bool, tag: str = "", tokens: Path | None = None
    ) -> None:
        super().__init__(target, format, tag, tokens)
        self.index = _hidden_beside(target, f"{tag}.index")
        self.earlier = self._stored() if resume else None
        self.count = self.size = self.parsed = 0
        self.streams: tuple[BinaryIO, BinaryIO] | None = None

    def recall(self, key: bytes) -> Entry | None:
        entry, _ = next(self.earlier, (None, b"")) if self.earlier else (None, b"")
        if entry is None or entry.key != key:
            self.earlier = None
            return None
        self._note(entry)
        return entry

    def add(self, key: bytes, data: bytes | None) -> None:
        entry = Entry(key, len(data or b""), zlib.crc32(data or b""), data is None)
        with writing(self.target):
            for stream, content in zip(self._open(), (data, _LAYOUT.pack(*entry)), strict=True):
                stream.write(content or b"")
                stream.flush()
        self._note(entry)

    def finish(self) -> None:
        if self.parsed:
            with writing(self.target):
                os.fsync(self._open()[0].fileno())
                self.close()
                if self.format in _ASSEMBLED:
                    results = [data for entry, data in self._stored() if not entry.failed]
                    self._write(self.part.with_suffix(".merged"), results)
                else:
                    self._publish(self.part)
        self.discard()

    def close(self) -> None:
        for stream in self.streams or ():
            with suppress(OSError):  # a write that failed is tried again on closing
                stream.close()
        self.streams = self.earlier = None

    def discard(self) -> None:
        self.close()
        for path in (self.part, self.index):
            with suppress(OSError):
                path.unlink()

    def _note(self, entry: Entry) -> None:
        self.count += 1
        self.size += entry.size
        self.parsed += not entry.failed

    def _open(self) -> tuple[BinaryIO, BinaryIO]:
        """Open both files for appending, cut back to the documents that were recalled."""
        if self.streams is None:
            self.part.parent.mkdir(parents=True, exist_ok=True)
            with ExitStack() as stack:
                part = stack.enter_context(open(self.part, "ab"))
                index = stack.enter_context(open(self.index, "ab"))
                index.truncate(self.count * _LAYOUT.size)
                part.truncate(self.size)
                stack.pop_all()
            self.streams = part, index
        return self.streams

    def _stored(self) -> Iterator[tuple[Entry, bytes]]:
        """The documents on disk, up to the first that is cut short or damaged."""
        with (
            suppress(FileNotFoundError),
            open(self.index, "rb") as index,
            open(self.part, "rb") as part,
        ):
            total = os.fstat(part.fileno()).st_size
            while len(packed := index.read(_LAYOUT.size)) == _LAYOUT.size:
                entry = Entry(*_LAYOUT.unpack(packed))
                data = part.read(min(entry.size, total))
                if (len(data), zlib.crc32(data)) != (entry.size, entry.checksum):
                    return
                yield entry, data


def _hidden_beside(path: Path, suffix: str) -> Path:
    """A short hidden name beside `path`, the same in every run, so that a resumed run finds it."""
    if os.path.isfile(path) or not os.path.exists(path):
        path = Path(os.path.realpath(path))
    return path.with_name(f".{digest(os.fsencode(path.name)).hex()}{suffix}")


def digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=16).digest()


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        message = f"{path}: cannot write it: {error.strerror}"
        raise (DiskFull if error.errno in _NO_ROOM else DiscourseError)(message) from None


def _assembled(results: list[bytes], format: str, tokens: Path | None) -> bytes:
    """Return the file that holds these results. For rels, also write its .tok file to `tokens`."""
    if format == "rels":
        rows, _, lines = zip(*(data.partition(_BEFORE_TOKENS) for data in results), strict=True)
        if tokens is not None:
            write_atomic(tokens, b"".join(lines))
        return _HEADER + b"".join(each.removeprefix(_HEADER) for each in rows)
    if len(results) == 1:
        return results[0]
    from spacy.tokens import DocBin

    whole = DocBin(store_user_data=True)
    for data in results:
        whole.merge(DocBin(store_user_data=True).from_bytes(data))
    return whole.to_bytes()


def write_stdout(data: str | bytes, *, is_json: bool = False) -> None:
    """Write UTF-8, whatever the locale. On a terminal, control characters are escaped."""
    if sys.stdout.isatty():
        from ..render._escape import lines_for_terminal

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
