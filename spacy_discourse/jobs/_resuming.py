"""Leave out the work that an earlier run did on the same input, with the same settings.

A finished file is known by its origin in the record. Of an unfinished one, each document is known
by its key in a journal.
"""

import struct
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import Any

from ..errors import DiscourseError
from ..formats import sources, writing
from ..io import Item, as_document
from ..results import RECORD, Results, digest, file_digest
from ..tree import Document
from ._job import Job
from ._targets import Target, Task

_HEADER = struct.Struct("<16sQI")  # before each result in a journal: its key, size and checksum
_INDEX = struct.Struct("<16sQ")  # for each result in a finished file: its key and size


class Journal:
    """The results of a file's documents, kept in the work folder as they arrive.

    It only grows, so a run may end at any byte. With `resume` it has those of earlier runs, also
    the ones in a finished file that lacks a failed document.
    """

    def __init__(self, results: Results, target: Path, resume: bool) -> None:
        self._results, self._target = results, target
        self._path = results.work / f".{digest(results.name(target))}"
        self._earlier: dict[bytes, tuple[Path, int, int]] = {}  # a file, an offset and a size
        self._index = bytearray()
        if resume:
            self._load_finished()
            self._load()

    def get(self, key: str) -> bytes | None:
        """An earlier run's result."""
        with suppress(KeyError, OSError):
            path, offset, size = self._earlier[bytes.fromhex(key)]
            with open(path, "rb") as stream:
                stream.seek(offset)
                return stream.read(size)
        return None

    def add(self, key: str, data: bytes) -> None:
        """Take the file's next result."""
        packed = bytes.fromhex(key)
        self._index += _INDEX.pack(packed, len(data))
        if packed not in self._earlier:
            with writing(self._target), self._results.open(self._path.name, "ab") as stream:
                stream.write(_HEADER.pack(packed, len(data), zlib.crc32(packed + data)) + data)

    def index(self) -> str:
        """Where the file has each result, as text for the record."""
        return b64encode(self._index).decode()

    def delete(self) -> None:
        self._path.unlink(missing_ok=True)

    def _load_finished(self) -> None:
        entry, offset = self._results.entry(self._target) or {}, 0
        for key, size in _INDEX.iter_unpack(b64decode(entry.get("documents", ""))):
            self._earlier[key] = self._target, offset, size
            offset += size

    def _load(self) -> None:
        """Take over the results up to the first that is cut short or damaged."""
        with suppress(FileNotFoundError), open(self._path, "r+b") as stream:
            total, end = self._path.stat().st_size, 0
            while len(header := stream.read(_HEADER.size)) == _HEADER.size:
                key, size, checksum = _HEADER.unpack(header)
                if size > total or zlib.crc32(key + stream.read(size)) != checksum:
                    break
                self._earlier[key] = self._path, end + _HEADER.size, size
                end = stream.tell()
            stream.truncate(end)


def begin(job: Job, settings: Mapping[str, Any], resume: bool) -> str:
    """Make the job one that can be resumed, and return the digest of its settings."""
    folder, inputs = job.results.folder, job.inputs
    if resume and not (folder / RECORD).exists() and any(folder.glob(f".{'?' * 32}.job")):
        raise DiscourseError(
            f"{folder}: another release of spacy-discourse began this job, so it cannot be "
            "resumed; start again with --overwrite in place of --resume"
        )
    reading = {
        "--from": inputs.format,
        "--encoding": inputs.encoding,
        "--text-column": inputs.text_column,
        "--sheet": inputs.sheet,
    }
    return job.results.begin({**settings, **reading}, resume)


def unfinished(
    job: Job, settings: str, resume: bool, on_skip: Callable[[], object]
) -> Iterator[Task]:
    """The job's tasks, without those of finished files. A task in a journal has its result."""
    for target, tasks in groupby(job.plan(), lambda task: task.target):
        is_finished = None
        for task in tasks:
            if is_finished is None:
                target.origin = _origin(job, task, settings)
                is_finished = resume and _is_finished(job.results, target)
                if target.path and target.has_many and not is_finished:
                    target.journal = Journal(job.results, target.path, resume)
            if is_finished:
                on_skip()
                continue
            if target.journal:
                task.key = digest(settings, target.has_titles, _content(task.item))
                task.result = target.journal.get(task.key)
            yield task


def _is_finished(results: Results, target: Target) -> bool:
    paths = filter(None, (target.path, target.tokens))
    return bool(target.origin) and all(results.is_finished(p, target.origin or "") for p in paths)


def _origin(job: Job, first: Task, settings: str) -> str | None:
    """A digest of all that a target is made from. None for a pipe, which cannot be read ahead."""
    if not first.target.has_many:
        return digest(settings, _content(first.item))
    files = [first.path] if job.folder else list(job.inputs.files)
    contents = [file_digest(source) for file in files for source in sources(file)]
    contents += [file_digest(job.inputs.fields)] if job.inputs.fields else []
    names = [(file.name, job.inputs.distinct_name(file.stem, file)) for file in files]
    return digest(settings, names, contents) if all(contents) else None


def _content(item: Item) -> str:
    """All of a document that its parse depends on."""
    with suppress(DiscourseError, RecursionError):  # such a document gets no result
        document = as_document(item)
        tokens = None if isinstance(item, Document) else (item.to_json(), item.user_data)
        return repr((document.text, document.edus, document.name, document.meta, tokens))
    return ""
