"""Fetch the open text, and write a sample of each source as JSON Lines."""

import random
import re
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.io import load_documents
from spacy_discourse.tree import Document

from ..fetching import clone, run
from ._sources import SOURCES, Source
from ._texts import parts, write_texts


def fetch_text(output: Path, copies: Path | None = None) -> None:
    """Fill the folder `output`, unless it exists. A stopped run resumes at its last source.

    copies: a folder in which some sources lie already, at any depth, as KIND.jsonl or KIND/.
    """
    if output.exists():
        return
    if copies is not None and not copies.is_dir():
        raise DiscourseError(f"{copies}: no such folder of copies")
    partial = output.with_name(f"{output.name}.partial")
    for kind, source in SOURCES.items():
        if (partial / f"{kind}.jsonl").exists():
            continue
        found = [*copies.rglob(f"{kind}.jsonl"), *copies.rglob(f"{kind}/")] if copies else []
        if found:
            documents = list(load_documents(min(found, key=lambda path: len(path.parts))))
        elif source.commit is None and not shutil.which("apt-get"):
            message = f"going on without {kind}, as only apt-get can fetch {source.origin}"
            warnings.warn(message, DiscourseWarning, stacklevel=2)
            continue
        else:
            documents = _sample(list(_fetch(source)), source.words)
        named = (replace(each, name=f"{kind}/{each.name}") for each in documents)
        write_texts(named, partial / f"{kind}.jsonl")
    partial.rename(output)


def _fetch(source: Source) -> Iterator[Document]:
    with tempfile.TemporaryDirectory() as scratch:
        if source.commit is None:
            run(scratch, "apt-get", "download", source.origin)
            run(scratch, "dpkg-deb", "-x", next(Path(scratch).glob("*.deb")).name, "files")
        else:
            clone(source.origin, source.commit, Path(scratch, "files"))
        folder = Path(scratch, "files")
        names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))
        names = [name for name in names if re.fullmatch(source.files, name)]
        if not names:
            raise DiscourseError(f"{source.origin}: it has no files like {source.files}")
        for name in names:
            yield replace(source.read(folder / name), name=name)


def _sample(documents: list[Document], words: int) -> list[Document]:
    """Draw parts of plain text, and whole documents that have markup, up to a number of words."""
    pieces = [
        piece
        for each in documents
        for piece in ([each] if each.meta else [replace(each, text=p) for p in parts(each.text)])
    ]
    random.Random(0).shuffle(pieces)
    for count, piece in enumerate(pieces, 1):
        words -= len(piece.text.split())
        if words <= 0:
            return pieces[:count]
    return pieces
