"""Where results go, such that a run may end at any moment and be resumed.

A result grows in a hidden `.part` file, and gets its name when it is whole. Beside a file of many
documents, a hidden `.index` lists those that it has so far.
"""

import errno
import hashlib
import os
import shutil
import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ..errors import DiscourseError
from ._batch import write_stdout

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_LAYOUT = struct.Struct("<16sQI?")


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
        """If an earlier run got the next document this far, keep its result and say so."""
        return None

    def add(self, key: bytes, data: bytes | None) -> None:
        """Take the next document's result, or None if it failed."""
        raise NotImplementedError

    def finish(self) -> None:
        """Make the result appear."""

    def close(self) -> None:
        """Let go of files, and leave what a later run can use."""

    def discard(self) -> None:
        """Let go of files, and leave nothing."""


class StandardOutput(Output):
    def __init__(self, is_docbin: bool) -> None:
        self.docbins: list[bytes] | None = [] if is_docbin else None

    def add(self, key: bytes, data: bytes | None) -> None:
        if data and self.docbins is not None:
            self.docbins.append(data)
        elif data:
            write_stdout(data)

    def finish(self) -> None:
        if self.docbins:
            write_stdout(_merged(self.docbins))


class SingleFile(Output):
    """The file of one document."""

    def __init__(self, target: Path) -> None:
        self.target = target
        self.part = hidden_beside(target, ".part")

    def add(self, key: bytes, data: bytes | None) -> None:
        if data is not None:
            self._write(self.part, data)

    def _write(self, temporary: Path, data: bytes) -> None:
        try:
            with writing(self.target):
                temporary.parent.mkdir(parents=True, exist_ok=True)
                temporary.write_bytes(data)
                _publish(temporary, self.target)
        finally:
            with suppress(OSError):
                temporary.unlink()


class GrowingFile(SingleFile):
    """The file of many documents."""

    def __init__(self, target: Path, is_docbin: bool, resume: bool) -> None:
        super().__init__(target)
        self.index = hidden_beside(target, ".index")
        self.is_docbin = is_docbin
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
                if self.is_docbin:
                    docbins = (data for entry, data in self._stored() if not entry.failed)
                    self._write(hidden_beside(self.target, ".merged"), _merged(docbins))
                else:
                    _publish(self.part, self.target)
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


def hidden_beside(path: Path, suffix: str) -> Path:
    """A name that every run agrees on, so that resuming leaves no litter, and that is short."""
    if os.path.isfile(path):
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
        if error.errno in _NO_ROOM:
            raise DiskFull(f"{message}; make room, then run again with --resume") from None
        raise DiscourseError(message) from None


def _publish(temporary: Path, target: Path) -> None:
    if os.path.isfile(target):
        shutil.copymode(target, temporary)
        os.replace(temporary, os.path.realpath(target))
    elif os.path.exists(target):  # a device or a pipe must not be replaced
        with open(temporary, "rb") as source, open(target, "wb") as sink:
            shutil.copyfileobj(source, sink)
    else:
        os.replace(temporary, target)


def _merged(docbins: Iterable[bytes]) -> bytes:
    from spacy.tokens import DocBin

    whole = DocBin(store_user_data=True)
    for data in docbins:
        whole.merge(DocBin(store_user_data=True).from_bytes(data))
    return whole.to_bytes()
