"""Keep a hidden marker file beside a job's results until the job is done.

It keeps two runs of one job apart, and tells `--resume` the job's settings and when it began:
a result from before then is left over from another job.
"""

import errno
import json
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..errors import DiscourseError
from ._outputs import digest, writing
from ._worker import Settings

_VERSION = 1


class Marker:
    def __init__(self, folder: Path, job: Sequence[str], settings: Settings, resume: bool) -> None:
        """`job` is what tells this job from others in the same folder, such as its inputs."""
        self.path = folder / f".{digest(json.dumps(job).encode()).hex()}.job"
        self._is_done = False
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            self.descriptor = os.open(self.path, os.O_RDWR | os.O_CREAT, 0o666)
            try:
                self._lock()
                stored = self._read() if resume else None
                self.is_new = stored is None
                self.began = self._begin(settings, resume) if stored is None else stored["began"]
                if stored is not None:
                    self._compare(stored["settings"], settings)
            except BaseException:
                os.close(self.descriptor)
                raise

    def is_current(self, target: Path, inputs: Sequence[Path]) -> bool:
        """Whether `target` exists, and is no older than this job and than its inputs.

        An input that was moved into place keeps its mtime, so its ctime counts too.
        """
        try:
            status = target.stat()
            changed = [max(s.st_mtime_ns, s.st_ctime_ns) for s in map(os.stat, inputs)]
        except OSError:
            return False
        is_whole = target.is_file() and status.st_size > 0  # a power cut leaves empty files
        return is_whole and status.st_mtime_ns >= max([self.began, *changed])

    def remove(self) -> None:
        """Have `close` delete the marker, as the job is done."""
        self._is_done = True

    def close(self, keep: bool) -> None:
        """Release the lock. A new marker is deleted unless `keep` says that work has begun."""
        os.close(self.descriptor)
        if self._is_done or (self.is_new and not keep):
            with suppress(OSError):
                self.path.unlink()

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.lockf(self.descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:  # other errors mean a file system without locks
                if error.errno in (errno.EACCES, errno.EAGAIN):
                    raise DiscourseError(
                        f"{self.path.parent}: the same job is still running; wait for it, or end it"
                    ) from None

    def _read(self) -> dict | None:
        try:
            stored = json.loads(os.read(self.descriptor, 1 << 20))
            version = stored["version"]
        except (ValueError, KeyError, TypeError):  # the run was killed before it did anything
            return None
        if version != _VERSION:
            raise DiscourseError(
                f"{self.path}: a newer spacy-discourse began this job; upgrade to resume it"
            )
        return stored

    def _begin(self, settings: Settings, resume: bool) -> int:
        os.ftruncate(self.descriptor, 0)
        os.lseek(self.descriptor, 0, os.SEEK_SET)
        # By the clock that will date the results, which on a file server is not ours.
        began = 0 if resume else os.fstat(self.descriptor).st_mtime_ns
        state = {"version": _VERSION, "began": began, "settings": settings._asdict()}
        os.write(self.descriptor, json.dumps(state).encode())
        return began

    def _compare(self, stored: dict, settings: Settings) -> None:
        for name, value in settings._asdict().items():
            if stored.get(name) != value:
                raise DiscourseError(
                    f"{self.path.parent}: this job began with the {name} "
                    f"{stored.get(name) or 'left at its default'}; "
                    "resume it with that, or leave out --resume to start again"
                )
