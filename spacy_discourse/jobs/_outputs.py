"""Write results so that a run can end at any moment, and be resumed.

A result grows in a hidden `.part` file, and gets its name when it is whole. Beside a file of many
documents, a hidden `.index` lists those that it has so far. The index stays beside a result that
lacks a failed document, so that `--resume` knows that there is more to do.
"""

import atexit
import errno
import hashlib
import os
import shutil
import sys
from array import array
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..errors import DiscourseError
from ..formats import HEADER, write_atomic
from ..io import Item, serialize, token_file
from ._journal import Journal

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_ASSEMBLED = ("spacy", "rels")  # their files are more than one result after another
_HEADER = HEADER.encode()
_MISSING = -1  # in place of the number of a result
_BEFORE_TOKENS = b"\xff"  # no UTF-8 text has this byte


def result_of(item: Item, format: str) -> bytes:
    """Serialise one document for an `Output`. In rels, the lines of its .tok file follow."""
    data = serialize([item], format)
    return data + _BEFORE_TOKENS + token_file([item]) if format == "rels" else data


class DiskFull(DiscourseError):
    """No further result could be written either."""


class Output:
    """Takes the results of documents in order, and is then finished."""

    has_failures = False  # a document or a line of its input is missing from it

    def recall(self, key: bytes) -> bool:
        """Whether an earlier run has the next document's result. If not, `add` must give it."""
        return False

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
    """The file of one document. `tokens` is where the .tok file of a .rels file goes.

    `tag` keeps the hidden files of a job that cannot be resumed apart from those of other jobs.
    """

    def __init__(
        self, target: Path, format: str, tag: str = "", tokens: Path | None = None
    ) -> None:
        self.target, self.format, self.tokens = target, format, tokens
        self.part = _hidden_beside(target, f"{tag}.part")
        self.index = _hidden_beside(target, f"{tag}.index")
        self.is_written, self._is_resumable = False, not tag

    def add(self, key: bytes, data: bytes | None) -> None:
        if data is None:
            self.has_failures = True
        else:
            self._write(self.part, [data])

    def finish(self) -> None:
        if self._is_resumable and self.has_failures and os.path.isfile(self.target):
            with writing(self.target):
                self.index.touch()
        else:
            _delete(self.part, self.index)

    def _write(self, temporary: Path, results: Iterable[bytes]) -> None:
        try:
            with writing(self.target):
                temporary.parent.mkdir(parents=True, exist_ok=True)
                if self.format in _ASSEMBLED:
                    results = [_assembled(list(results), self.format, self.tokens)]
                with open(temporary, "wb") as stream:
                    stream.writelines(results)
                self._publish(temporary)
        finally:
            _delete(temporary)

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
    """The file of many documents. With `resume`, it takes the results that earlier runs have."""

    def __init__(
        self, target: Path, format: str, resume: bool, tag: str = "", tokens: Path | None = None
    ) -> None:
        super().__init__(target, format, tag, tokens)
        self._journal = Journal(self.part, self.index)
        # Only if there are earlier results: each document's number in the journal, and the
        # documents that wait for `add`.
        self._order, self._waiting = array("q"), deque[int]()
        if resume:
            with writing(target):
                if self.index.exists() and not self.part.exists() and os.path.isfile(target):
                    shutil.copyfile(target, self.part)
                self._journal.load()
        self._has_earlier = self._journal.count > 0

    def recall(self, key: bytes) -> bool:
        if not self._has_earlier:
            return False
        if (number := self._journal.find(key)) is None:
            self._waiting.append(len(self._order))
        self._order.append(_MISSING if number is None else number)
        return number is not None

    def add(self, key: bytes, data: bytes | None) -> None:
        self.has_failures |= data is None
        with writing(self.target):
            number = _MISSING if data is None else self._journal.append(key, data)
        if self._has_earlier:
            self._order[self._waiting.popleft()] = number

    def finish(self) -> None:
        stored = range(self._journal.count)
        numbers = [n for n in self._order if n != _MISSING] if self._has_earlier else stored
        if numbers:
            with writing(self.target):
                self._journal.sync()
                is_in_order = numbers is stored or numbers == list(stored)
                if is_in_order and self.format not in _ASSEMBLED:
                    self._publish(self.part)
                else:
                    self._write(self.part.with_suffix(".merged"), self._journal.results(numbers))
                if not is_in_order and self.format not in _ASSEMBLED:
                    _delete(self.part)  # the result itself has all that a later run needs
                    self._journal.reorder_index(numbers)
        self.close()
        super().finish()

    def close(self) -> None:
        self._journal.close()

    def discard(self) -> None:
        self.close()
        _delete(self.part, self.index)


def is_unfinished(target: Path) -> bool:
    """Whether a run ended while it wrote this result, or left a failed document out of it."""
    return _hidden_beside(target, ".index").exists()


def _delete(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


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
