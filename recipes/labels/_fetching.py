"""Fetch the sources into a folder of parts, and draw from that folder."""

import random
import re
import shutil
import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import srsly
from boltons.fileutils import atomic_save

from spacy_discourse.errors import DiscourseError, DiscourseWarning

from ..fetching import clone, run
from ._records import text_hash
from ._sources import SOURCES, Source
from ._texts import parts, prose, runs, usable


def fetch_text(output: Path, treebank: Iterable[str], copies: Path | None = None) -> None:
    """Write each source that `output` lacks as NAME.jsonl, without the texts of `treebank`.

    copies: a folder in which some sources lie already, as NAME.jsonl or as Markdown in NAME/.
    """
    if copies is not None and not copies.is_dir():
        raise DiscourseError(f"{copies}: no such folder of copies")
    output.mkdir(parents=True, exist_ok=True)
    known, left_out = {each for text in treebank for each in runs(text)}, []
    for name, source in SOURCES.items():
        if (path := output / f"{name}.jsonl").exists():
            continue
        if copies and (copied := _copied(copies, name)):
            found = [part for text in copied for part in parts(text)]
        elif "@" in source.origin or (source.origin and shutil.which("apt-get")):
            found = _sample([part for text in _fetch(source) for part in parts(text)], source.words)
        else:
            left_out.append(name)
            continue
        with atomic_save(str(path)) as file:
            for text in usable(found, known):
                file.write(f"{srsly.json_dumps({'text': text})}\n".encode())
    if left_out:
        message = f"going on without {', '.join(left_out)}, which --copies can give"
        warnings.warn(message, DiscourseWarning, stacklevel=2)


def _copied(copies: Path, name: str) -> list[str]:
    if (path := copies / f"{name}.jsonl").is_file():
        return _texts_in(path)
    return [prose(file) for file in sorted((copies / name).rglob("*.md"))]


def _texts_in(path: Path) -> list[str]:
    return [line["text"] for line in srsly.read_jsonl(path)]


def _fetch(source: Source) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        folder, (origin, _, commit) = Path(scratch, "files"), source.origin.partition("@")
        if commit:
            clone(origin, commit, folder)
        else:
            run(scratch, "apt-get", "download", origin)
            run(scratch, "dpkg-deb", "-x", next(Path(scratch).glob("*.deb")).name, folder.name)
        names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*"))
        names = [name for name in names if re.fullmatch(source.files, name)]
        if not names:
            raise DiscourseError(f"{origin}: it has no files like {source.files}")
        yield from (source.read(folder / name) for name in names)


def _sample(texts: list[str], words: int) -> list[str]:
    random.Random(0).shuffle(texts)
    for count, text in enumerate(texts, 1):
        words -= len(text.split())
        if words <= 0:
            return texts[:count]
    return texts


def read_parts(folder: Path, commercial: bool = False) -> dict[str, str]:
    """Each part in a folder that `fetch_text` filled, with its source's name.

    commercial: only of the sources that allow commercial use.
    """
    paths = [
        path
        for path in sorted(folder.glob("*.jsonl"))
        if not commercial or (path.stem in SOURCES and SOURCES[path.stem].commercial)
    ]
    if not (found := {text: path.stem for path in paths for text in _texts_in(path)}):
        raise DiscourseError(f"{folder}: no text{' that allows commercial use' * commercial}")
    return found


def draw_evenly(sources: dict[str, str], words: int) -> Iterator[str]:
    """Draw parts until they have so many words. The kinds of text take turns, and so do the
    sources of a kind, so that a run that stops early is even too."""
    left = defaultdict(list)
    for text in sorted(sources, key=text_hash):
        left[sources[text]].append(text)
    kinds = {name: SOURCES[name].kind if name in SOURCES else name for name in left}
    of_source: Counter[str] = Counter()
    of_kind: Counter[str] = Counter()
    while left and of_source.total() < words:
        name = min(left, key=lambda name: (of_kind[kinds[name]], of_source[name], name))
        yield (text := left[name].pop())
        of_source[name] += len(text.split())
        of_kind[kinds[name]] += len(text.split())
        if not left[name]:
            del left[name]
