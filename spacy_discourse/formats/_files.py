"""Read files within a size limit, and write them atomically."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from hashlib import sha256
from pathlib import Path
from typing import IO

from boltons.fileutils import atomic_save

from ..errors import DiscourseError
from ._decoding import decode

StrPath = str | os.PathLike[str]

STDIN = Path("-")
MAX_BYTES = 100_000_000


class DiskFull(DiscourseError):
    """No more can be written, so a run over many files should stop."""


def label(path: Path) -> str:
    """Return the file's name, for use in a message."""
    return "standard input" if path == STDIN else str(path)


@contextmanager
def open_input(path: Path) -> Iterator[IO[bytes]]:
    try:
        with nullcontext(sys.stdin.buffer) if path == STDIN else open(path, "rb") as stream:
            yield stream
    except OSError as error:
        raise DiscourseError(f"{label(path)}: cannot read it: {error.strerror}") from None


def too_large(source: str) -> DiscourseError:
    advice = "split it, or put a document on each line of a .jsonl file"
    return DiscourseError(f"{source}: larger than the limit of {MAX_BYTES // 10**6} MB; {advice}")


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


def read_text(path: StrPath) -> str:
    return decode(read_bytes(Path(path)), os.fspath(path))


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
