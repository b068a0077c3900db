"""Keep the converted forms of encoders in the cache, so that each is made only once."""

import contextlib
import multiprocessing.util
import os
import shutil
import stat
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from ...errors import DiscourseWarning
from ._encoder_files import cache_folder


def converted(name: str, write: Callable[[Path], None]) -> Path:
    """Return the cache's folder `name`. If it is missing, `write` first fills an empty folder.

    Where the cache cannot be written, the folder is a temporary one that lasts for this process.
    """
    target = cache_folder() / name
    try:
        if not target.is_dir():
            with scratch_folder(target) as scratch:
                if not target.is_dir():  # another process may have made it while we waited
                    write(scratch)
                    _give_mode(scratch, scratch.stat().st_mode)
                    scratch.rename(target)
        share(target)
        os.listdir(target)  # fails if the folder is private to another user
        return target
    except OSError as error:
        warnings.warn(
            f"{target}: {error.strerror}, so each run converts the encoder again: run it once as "
            "the cache's owner, or set SPACY_DISCOURSE_CACHE to a copy that you can write to",
            DiscourseWarning,
            stacklevel=2,
        )
    folder = Path(tempfile.mkdtemp(prefix="spacy-discourse-"))
    # Unlike `atexit`, this also runs in workers, and only in the process that made the folder.
    multiprocessing.util.Finalize(None, shutil.rmtree, (folder, True), exitpriority=0)
    write(folder)
    return folder


@contextlib.contextmanager
def scratch_folder(target: Path) -> Iterator[Path]:
    """Lock `target` against other processes, and give an empty folder beside it to work in."""
    from filelock import FileLock

    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(f"{target}.partial")
    with FileLock(f"{target}.lock"):
        shutil.rmtree(scratch, ignore_errors=True)  # left by a process that was killed
        scratch.mkdir()
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def share(folder: Path) -> None:
    """Let all who can read its parent read `folder`, which earlier versions made private."""
    with contextlib.suppress(OSError):  # only the owner may
        if stat.S_IMODE(folder.stat().st_mode) & 0o777 == 0o700:
            _give_mode(folder, 0o700 | folder.parent.stat().st_mode & 0o055)


def _give_mode(folder: Path, mode: int) -> None:
    """Some libraries write private files whatever the umask is."""
    with contextlib.suppress(OSError):  # some file systems have no modes
        folder.chmod(stat.S_IMODE(mode))
        for file in filter(Path.is_file, folder.iterdir()):
            file.chmod(mode & 0o666)
