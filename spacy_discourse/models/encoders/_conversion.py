"""Keep the converted forms of encoders in the cache, so that each is made only once."""

import contextlib
import json
import multiprocessing.util
import shutil
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from filelock import FileLock

from ...errors import DiscourseError, warn
from ._cache import CACHE_VARIABLE, cache_folder, filling, is_sound, sha256
from ._catalogue import built_in

_RECORD = "checksums.json"


def converted(name: str, write: Callable[[Path], None], encoder: str) -> Path:
    """Return the cache's folder `name`, checked. If it is missing, `write` fills an empty folder.

    Where the cache cannot be written, the folder is a temporary one that lasts for this process.
    `name` has two parts, as in "graphs/model". `encoder` names what it is made from.
    """
    target = cache_folder() / name
    try:
        if not (target / _RECORD).is_file():
            _convert(target, write, encoder)
        if _is_damaged(target):
            known = built_in(encoder)
            command = known.command if known else f"spacy-discourse download {encoder}"
            advice = f"run `{command}` to repair it"
            raise DiscourseError(f"{target}: the converted encoder is damaged: {advice}")
        return target
    except OSError as error:
        warn(
            f"{target}: {error.strerror}, so each run converts the encoder again: run it once as "
            f"the cache's owner, or set {CACHE_VARIABLE} to a copy that you can write to"
        )
    folder = Path(tempfile.mkdtemp(prefix="spacy-discourse-"))
    # Unlike `atexit`, this also runs in workers, and only in the process that made the folder.
    multiprocessing.util.Finalize(None, shutil.rmtree, (folder, True), exitpriority=0)
    with filling(folder, "TMPDIR"):
        write(folder)
    return folder


def _convert(target: Path, write: Callable[[Path], None], encoder: str) -> None:
    """Write a folder with the hashes of its files, all or nothing."""
    with filling(cache_folder()), scratch_folder(target) as scratch:
        if (target / _RECORD).is_file():  # another process made it while we waited
            return
        write(scratch)
        hashes = {file.name: sha256(file) for file in scratch.iterdir() if file.is_file()}
        (scratch / _RECORD).write_text(json.dumps({"encoder": encoder, "sha256": hashes}), "utf-8")
        for name in hashes:  # some libraries write private files whatever the umask is
            with contextlib.suppress(OSError):  # and some file systems have no modes
                shutil.copymode(scratch / _RECORD, scratch / name)
        shutil.rmtree(target, ignore_errors=True)
        scratch.rename(target)


def damaged_conversions(encoder: str | None = None) -> list[Path]:
    """The folders, of one encoder or of all, whose files are not as they were written."""
    folders = [record.parent for record in cache_folder().glob(f"*/*/{_RECORD}")]
    return [each for each in folders if each.suffix != ".partial" and _is_damaged(each, encoder)]


def _is_damaged(folder: Path, encoder: str | None = None) -> bool:
    try:
        record = json.loads((folder / _RECORD).read_bytes())
        if encoder not in (None, record["encoder"]):
            return False
        return not all(is_sound(folder / name, each) for name, each in record["sha256"].items())
    except (ValueError, KeyError, TypeError, AttributeError):  # the record itself is damaged
        return True


@contextlib.contextmanager
def scratch_folder(target: Path) -> Iterator[Path]:
    """Lock `target` against other processes, and give an empty folder beside it to work in."""
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(f"{target}.partial")
    with FileLock(f"{target}.lock"):
        shutil.rmtree(scratch, ignore_errors=True)  # left by a process that was killed
        scratch.mkdir()
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
