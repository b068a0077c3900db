"""Find the user's cache, notice damage to its files, and report a disk that is full."""

import contextlib
import errno
import hashlib
import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from platformdirs import user_cache_path

from ...errors import DiscourseError

CACHE_VARIABLE = "SPACY_DISCOURSE_CACHE"
# A file system's clock is coarse, so a file this young could change again and keep its times.
_SETTLED_SECONDS = 2
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_checked: set[str] = set()


def cache_folder() -> Path:
    """Return the folder for encoders and their graphs. Nothing of a user's text goes there."""
    chosen = os.environ.get(CACHE_VARIABLE)
    return Path(chosen).expanduser().absolute() if chosen else user_cache_path("spacy-discourse")


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_sound(path: Path, digest: str) -> bool:
    """Whether a file exists and has this SHA-256.

    Hashing gigabytes would delay every start by seconds. So a sound file gets an empty note in
    the cache, whose name changes when the file is written to.
    """
    if not path.is_file():
        return False
    status = path.stat()
    name = f"{digest}-{status.st_ino}-{status.st_size}-{status.st_mtime_ns}-{status.st_ctime_ns}"
    note = cache_folder() / "hashes" / name
    if name in _checked or os.path.exists(note):
        return True
    settled = time.time() - max(status.st_mtime, status.st_ctime) > _SETTLED_SECONDS
    sound = sha256(path) == digest
    if sound and settled:
        _checked.add(name)
        with contextlib.suppress(OSError):  # the cache may be another user's
            note.parent.mkdir(parents=True, exist_ok=True)
            note.touch()
    return sound


def forget_checks() -> None:
    """Have every file read again, as a failing disk changes bytes without changing times."""
    _checked.clear()
    shutil.rmtree(cache_folder() / "hashes", ignore_errors=True)


@contextlib.contextmanager
def filling(folder: Path, variable: str = CACHE_VARIABLE) -> Iterator[None]:
    """If the disk fills up in this block, say which `variable` moves the folder."""
    try:
        yield
    except Exception as error:  # libraries in Rust give only the text of the system's error
        if not any(os.strerror(number) in str(error) for number in _FULL):
            raise
        advice = f"free some space, or set {variable} to a folder on another disk, and try again"
        raise DiscourseError(f"{folder}: the disk is full: {advice}") from error
