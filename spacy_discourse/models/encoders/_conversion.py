"""Keep the converted forms of encoders in the cache, so that each is made only once."""

import shutil
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock

from ._encoder_files import cache_folder


def converted(name: str, write: Callable[[Path], None]) -> Path:
    """Return the cache's folder `name`. If it is missing, `write` first fills an empty folder."""
    target = cache_folder() / name
    if target.is_dir():
        return target
    target.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{target}.lock"):
        if not target.is_dir():
            scratch = Path(f"{target}.partial")
            shutil.rmtree(scratch, ignore_errors=True)
            scratch.mkdir()
            try:
                write(scratch)
                scratch.rename(target)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
    return target
