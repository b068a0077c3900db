"""Write a command's results without losing a user's file, and know them again in a later run.

The rule: an input is never replaced, and another file only if it is as a command wrote it, or
with `--overwrite`. For this, a folder of results has one hidden record, with a line for each file
that was written: its digest, and its origin, which is a digest of its input and settings.
Whatever is unfinished stays in the job's private work folder.
"""

import getpass
import hashlib
import json
import os
import shutil
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO, Self

from filelock import FileLock, Timeout

from .errors import DiscourseError
from .formats import STDIN, StrPath, find_files, sources, writing

RECORD = ".spacy-discourse"
_LOCK, _SETTINGS, _MODE = ".lock", ".settings", ".mode"
# The workers of a killed run hold its lock until they notice, which takes a moment.
_LOCK_SECONDS = 1


class Results:
    """The files that one job writes in or under `folder`. Use it in a `with` block.

    job: Tells this job from others that may write into the same folder at the same time.
    inputs: All that the command reads: files, folders of documents, and saved pipelines.
    label: What messages call the job. By default, its folder.
    """

    def __init__(
        self,
        folder: StrPath,
        job: str,
        inputs: Iterable[StrPath | None] = (),
        overwrite: bool = False,
        label: Path | None = None,
    ) -> None:
        self.folder, self.overwrite = Path(folder), overwrite
        self.label = label or self.folder
        self._inputs: set[tuple[int, int] | None] = set()
        self.protect(inputs)
        self._record = self.folder / RECORD
        if os.path.exists(self._record) and not os.access(self._record, os.W_OK):
            self._record = self.folder / f"{RECORD}-{getpass.getuser()}"  # as in /tmp
        self._lock: FileLock | None = None
        self._work = self.folder / f".{digest(job)}.part"
        self._is_new_folder = not os.path.exists(folder)
        self._is_resumable = self._has_progress = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        """Delete the work folder, unless a job that can be resumed has broken off."""
        if self._lock is None:
            return
        own = (_LOCK, _SETTINGS, _MODE)
        has_progress = self._has_progress or any(p.name not in own for p in self._work.iterdir())
        self._lock.release()
        if not (error and self._is_resumable and has_progress):
            shutil.rmtree(self._work, ignore_errors=True)
        if self._is_new_folder:
            with suppress(OSError):  # it stays if it has results
                self.folder.rmdir()

    def protect(self, inputs: Iterable[StrPath | None]) -> None:
        """Add to the inputs."""
        self._inputs.update(map(_identity, files_read(inputs)))

    def is_input(self, path: Path) -> bool:
        return os.path.isfile(path) and _identity(path) in self._inputs

    def check(self, path: Path) -> None:
        """Raise if the rule forbids replacing or deleting this file."""
        if self.is_input(path):
            raise DiscourseError(
                f"{path}: this is an input, and a result would overwrite it; choose another -o"
            )
        if self.overwrite or not os.path.isfile(path) or not os.path.getsize(path):
            return
        if (entry := self.entry(path)) is None or entry.get("is_edited"):
            cause = "spacy-discourse has no record of writing it"
            if self.entries(path):
                cause = "it has been changed since it was written"
            raise DiscourseError(
                f"{path}: left as it is, as {cause}; choose another -o, or add --overwrite"
            )

    def entries(self, path: Path) -> list[dict[str, Any]]:
        """All the record's lines about this path, the oldest first."""
        return self._entries.get(self.name(path), [])

    def entry(self, path: Path) -> dict[str, Any] | None:
        """The record's line about this file, if the file is still as it was written."""
        entries = self.entries(path) if os.path.isfile(path) else []
        content = entries and file_digest(path)
        return next((each for each in reversed(entries) if each.get("digest") == content), None)

    def is_finished(self, path: Path, origin: str) -> bool:
        """Whether this file is the unchanged result of this input and these settings."""
        return (entry := self.entry(path)) is not None and entry.get("origin") == origin

    def begin(self, settings: Mapping[str, Any], resume: bool) -> str:
        """Make the job one that can be resumed: if it breaks off, its work folder stays.

        With `resume`, the folder has what the earlier run left there, and other `settings` or
        another release are refused. Name each setting as the user would, as in "--model".
        Return a digest of the release and the settings.
        """
        ours = {"release of spacy-discourse": version("spacy-discourse"), **settings}
        ours, theirs = json.loads(json.dumps(ours)), None
        self._take_lock()
        with suppress(OSError, ValueError):  # it never ran, or was killed as it began
            theirs = json.loads((self._work / _SETTINGS).read_bytes()) if resume else None
        self._is_resumable, self._has_progress = True, theirs is not None
        if theirs is None:
            with writing(self.label):
                (self.work / _SETTINGS).write_text(json.dumps(ours))
            return digest(ours)
        self.work = self._work
        for name, value in ours.items():
            if theirs.get(name) != value:
                was = f" ({theirs.get(name) or 'not given'})" if name.startswith("--") else ""
                raise DiscourseError(
                    f"{self.label}: this job began with another {name}{was}, so it cannot be "
                    "resumed like this; leave out --resume to start again"
                )
        return digest(ours)

    @cached_property
    def work(self) -> Path:
        """A folder that only this user can read, without what an earlier run left in it."""
        self._take_lock()
        with writing(self.label):
            for path in self._work.iterdir():
                if path.name != _LOCK:
                    shutil.rmtree(path) if path.is_dir() else path.unlink()
        return self._work

    def open(self, name: str, mode: str = "wb") -> BinaryIO:
        """Open a private file in the work folder."""
        return open(self.work / name, mode, opener=_private)  # type: ignore[return-value]

    def start(self, path: Path) -> None:
        """Before long work on one file: check it, and delete what a killed run left."""
        self.check(path)
        if not _is_special(path):
            self.work.stat()

    def draft(self, path: Path, pieces: Iterable[bytes]) -> Path:
        """Write what is to become `path` into the work folder, and return it for `publish`."""
        name = f".draft{path.suffix}"
        with writing(path), self.open(name) as stream:
            stream.writelines(pieces)
        return self.work / name

    def write(
        self, path: Path, pieces: Iterable[bytes], origin: str | None = None, **more: Any
    ) -> None:
        """Write a file, which gets its name when it is whole."""
        if _is_special(path):
            with writing(path), open(path, "wb") as stream:
                stream.writelines(pieces)
        else:
            self.publish(self.draft(path, pieces), path, origin, **more)

    def publish(self, source: Path, path: Path, origin: str | None = None, **more: Any) -> None:
        """Move a finished file from the work folder to `path`, and record it, with `more`.

        With `is_edited=True` it is a person's work, which counts as a changed file.
        """
        self.check(path)
        with writing(path):
            if _is_special(path):
                with open(source, "rb") as stream, open(path, "wb") as sink:
                    shutil.copyfileobj(stream, sink)
                return
            entry = {"file": self.name(path), "digest": file_digest(source), "origin": origin}
            entry |= more
            # First the record, so that a kill between the two leaves no unknown file. A line
            # starts with its line break, so that one which was cut short spoils no other.
            if not os.path.exists(path) or self.entries(path)[-1:] != [entry]:
                with open(self._record, "ab", buffering=0) as record:
                    line = f"\n{json.dumps(entry)}".encode()
                    while line:
                        line = line[record.write(line) :]
                if "_entries" in vars(self):
                    self._entries.setdefault(self.name(path), []).append(entry)
            (self.work / _MODE).touch()  # it has the permissions of any new file
            with suppress(OSError):  # a file system without permissions
                shutil.copymode(path if os.path.exists(path) else self.work / _MODE, source)
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(source, os.path.realpath(path))
        self._has_progress = True

    def name(self, path: Path) -> str:
        """A path as the record has it."""
        real, folder = Path(os.path.realpath(path.parent), path.name), os.path.realpath(self.folder)
        return (real.relative_to(folder) if real.is_relative_to(folder) else real).as_posix()

    @cached_property
    def _entries(self) -> dict[str, list[dict[str, Any]]]:
        entries: dict[str, list[dict[str, Any]]] = {}
        with suppress(OSError), open(self._record, "rb") as record:
            for line in record:
                with suppress(ValueError, KeyError, TypeError):
                    entry = json.loads(line)
                    entries.setdefault(entry["file"], []).append(entry)
        return entries

    def _take_lock(self) -> None:
        if self._lock is not None:
            return
        with writing(self.label):
            self._work.mkdir(0o700, parents=True, exist_ok=True)
        lock = FileLock(self._work / _LOCK, timeout=_LOCK_SECONDS)
        try:
            lock.acquire()
        except Timeout:
            raise DiscourseError(
                f"{self.label}: the same job is still running; wait for it, or end it"
            ) from None
        except (NotImplementedError, OSError):  # a file system without locks
            pass
        self._lock = lock


def one_file(path: Path, inputs: Iterable[StrPath | None] = (), overwrite: bool = False) -> Results:
    """The results of a job that writes only `path`, which is checked at once."""
    results = Results(path.parent, path.name, inputs, overwrite, path)
    results.check(path)
    return results


def files_read(inputs: Iterable[StrPath | None]) -> Iterator[Path]:
    """The files that are read for these files, folders of documents and saved pipelines."""
    for path in (Path(each) for each in inputs if each is not None):
        if os.path.isfile(path / "config.cfg"):
            files = sorted(path.rglob("*"))
            yield from (f for f in files if f.is_file() and not f.name.startswith(RECORD))
        elif path != STDIN and os.path.isdir(path):
            files = []
            with warnings.catch_warnings(action="ignore"), suppress(DiscourseError):
                files = find_files(path)  # whoever reads them reports what is wrong
            yield from (source for file in files for source in sources(file))
        else:
            yield from sources(path)


def digest(*values: object) -> str:
    """A short name for these values, which JSON must be able to hold."""
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:32]


def file_digest(path: Path) -> str | None:
    """A digest of a file's content. None for a pipe, or a file that cannot be read."""
    if path != STDIN and os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:32]
    return None


def _is_special(path: Path) -> bool:
    """A device or a pipe is written into, and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _identity(path: Path) -> tuple[int, int] | None:
    """A value that is equal for two paths to one file, links included."""
    try:
        status = os.fstat(sys.stdin.fileno()) if path == STDIN else os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino
