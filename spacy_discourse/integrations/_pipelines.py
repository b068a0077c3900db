"""Load and run the adapters' pipelines, and hash them so that a cache notices a change."""

import hashlib
import os
from collections.abc import Callable, Collection, Sized
from contextlib import suppress
from functools import lru_cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokens import Doc

from ..applications.parsing import Length, parse_document, parse_for_chunks
from ..applications.passages import Passage, speech_fields
from ..errors import DiscourseError
from ..formats import FORMATS, naming
from ..loading import load
from ..tree import Document

_FORMATS = ("vtt", "srt", "markdown", "html")
_PROBES = (
    "",
    "The unbelievably slow ferry didn't sail,\n\n  as Zoë's 12,345.6 kg of MAIL weren't aboard.",
    "渡船开得很晚。Паром опоздал. مرحبا 🙂 def f(x_1): return x**2\t# https://example.org/a?b=c",
    "".join(map(chr, range(9, 256))),
)


def shared_pipeline(
    model: str | Path, syntax: str | Path | None, treebank: str | None, signals: bool = False
) -> Language:
    """Load a pipeline once, and again if its files have changed."""
    return _loaded(model, syntax, treebank, signals, _of_folder(model) + _of_folder(syntax))


@lru_cache(maxsize=2)
def _loaded(model: Any, syntax: Any, treebank: str | None, signals: bool, files: str) -> Language:
    return load(model, syntax, treebank=treebank, signals=signals)


def check_format(format: str | None) -> None:
    if format not in (None, *_FORMATS):
        choices = ", ".join(map(repr, _FORMATS))
        raise DiscourseError(f"format is {format!r}; give {choices} or None.")


def parse_text(text: str, format: str | None, nlp: Language, budget: int, length: Length) -> Doc:
    """Parse the blocks that are over the budget, or for a budget of 0 the whole text."""
    # Not `formats.loads`, which drops a byte order mark and so would shift the offsets.
    read = FORMATS[format].read if format else None
    with naming("the text"):
        [document] = read(text, "the text", "") if read else [Document(text)]
        if budget > 0:
            return parse_for_chunks(document, nlp, budget, length)
        return parse_document(document, nlp)


def free_key(key: str, taken: Collection[str]) -> str:
    """The key for a value of ours in a chunk's metadata, which never replaces the user's."""
    while key in taken:
        key = f"discourse_{key}"
    return key


def speech_metadata(doc: Doc, passage: Passage, taken: Collection[str]) -> dict[str, Any]:
    """A chunk's speakers and times. The names are one string, as vector stores take no lists."""
    return {
        free_key(key, taken): ", ".join(value) if key == "speakers" else value
        for key, value in speech_fields(doc, passage).items()
    }


def fingerprint(*parts: object) -> str:
    return hashlib.blake2b(ascii(parts).encode(), digest_size=16).hexdigest()


def of_pipeline(nlp: Language) -> str:
    """The hash of a pipeline's settings and weights. Its vocabulary grows with use."""
    data = nlp.to_bytes(exclude=["vocab", "meta.json"])
    return fingerprint(nlp.pipe_names, hashlib.blake2b(data).hexdigest())


def _of_folder(name: str | Path | None) -> str:
    """The hash of the sizes and dates of a saved pipeline's files; empty for any other name."""
    if name is None or not os.path.isfile(os.path.join(name, "config.cfg")):
        return ""
    files = [(file, file.stat()) for file in sorted(Path(name).rglob("*")) if file.is_file()]
    return fingerprint([(str(f), status.st_size, status.st_mtime_ns) for f, status in files])


def of_names(model: str | Path, syntax: str | Path | None) -> str:
    """The hash of what decides the meaning of a model's name or folder, and of the syntax's."""
    versions = {}
    for name in ("spacy-discourse", "spacy", *sorted(spacy.util.get_installed_models())):
        with suppress(PackageNotFoundError):
            versions[name] = version(name)
    return fingerprint(versions, str(model), str(syntax), _of_folder(model), _of_folder(syntax))


def of_tokenizer(tokenizer: Callable[[str], Sized]) -> str:
    """The hash of what a tokenizer makes of a few texts. Its pickle differs between processes."""
    results = [tokenizer(text) for text in _PROBES]
    lists = [result for result in results if isinstance(result, list | tuple)]
    tokens = [[token for token in each if isinstance(token, str | int)] for each in lists]
    return fingerprint([len(result) for result in results], tokens)
