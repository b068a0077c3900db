"""Fetch the treebanks from their repositories, each at a pinned revision."""

import re
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from spacy_discourse.errors import DiscourseError

from .treebanks import TREEBANKS

_GITHUB = "https://github.com/"
_PERSIAN = "fas.rst.prstc"


def clone(repository: str, commit: str, folder: Path) -> None:
    """Put a repository on GitHub, as it was at `commit`, in the new folder `folder`."""
    clone = "git", "clone", "--filter=blob:none", "--no-checkout"
    run(str(folder.parent), *clone, _GITHUB + repository, folder.name)
    run(str(folder), "git", "checkout", commit)


def run(folder: str, *command: str) -> None:
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    except FileNotFoundError:
        raise DiscourseError(f"fetching needs {command[0]}: install it") from None
    if done.returncode:
        raise DiscourseError(f"`{' '.join(command)}` failed: {' '.join(done.stderr.split())}")


def _unpack_rrg(repository: Path, folder: Path) -> None:
    (folder / "rs3").mkdir(parents=True)
    with zipfile.ZipFile(repository / "data" / "RRG.zip") as archive:
        for member in archive.namelist():
            if re.fullmatch(r"GUM_\w+_RU\.rs3", name := member.rpartition("/")[2]):
                (folder / "rs3" / name).write_bytes(archive.read(member))


def _take_from_disrpt(repository: Path, folder: Path) -> None:
    ours = [each.folder for each in TREEBANKS.values() if each.folder.startswith("disrpt/")]
    for name in (*(Path(each).name for each in ours), _PERSIAN):
        shutil.copytree(repository / "data" / name, folder / name)


def _take_persian(repository: Path, folder: Path) -> None:
    """Its repository has no splits, so they are those of DISRPT's copy."""
    shutil.copytree(repository / "Corpus", folder / "Corpus")
    lines = []
    for split in ("dev", "test"):
        tokens = folder.parents[1] / "disrpt" / _PERSIAN / f"{_PERSIAN}_{split}.tok"
        if not tokens.is_file():
            raise DiscourseError(f"{tokens}: no such file, and it names the Persian {split} split")
        names = re.findall(r"(?m)^# newdoc[_ ]id = (\S+)", tokens.read_text("utf-8"))
        lines += [f"## {split}", *(f"* {name}" for name in names)]
    (folder / "splits.md").write_text("\n".join(lines) + "\n", "utf-8")


class Source(NamedTuple):
    repository: str
    revision: str
    #: Makes the treebank's folder from a clone.
    take: Callable[[Path, Path], object] = shutil.move


SOURCES = {
    "gum": Source("amir-zeldes/gum", "V11.1.0"),
    "rrg": Source("tchewik/bilingualrsp", "d11e9a3", _unpack_rrg),
    "gcdt": Source("logan-siyao-peng/GCDT", "6846a7e"),
    "pcc": Source("PeterBourgonje/pcc2.2", "8fdbe67"),
    "disrpt": Source("disrpt/sharedtask2025", "30efe37", _take_from_disrpt),
    "persian": Source("hadiveisi/PersianRST", "28494a2", _take_persian),
}


def fetch_treebanks(output: Path) -> None:
    """Add the folders that `output` lacks. A folder appears only once it is whole."""
    for name, source in SOURCES.items():
        if not (output / name).exists():
            output.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=output, ignore_cleanup_errors=True) as scratch:
                clone(source.repository, source.revision, Path(scratch, "clone"))
                source.take(Path(scratch, "clone"), Path(scratch, name))
                Path(scratch, name).rename(output / name)
