"""Prepare raw text for a teacher: as prose, in parts of a usual size, and free of GUM's text."""

import functools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from spacy_discourse.features import Reading
from spacy_discourse.io import read
from spacy_discourse.loading import load_syntax
from spacy_discourse.pipeline import has_words

# Long texts are cut to the size of the documents that the teacher was trained on.
_USUAL_WORDS = 1500
_FEWEST_WORDS, _MOST_WORDS = 30, 2000
_RUN_WORDS = 10

_tokenizer = functools.cache(lambda: load_syntax("none"))


def prose(path: Path) -> str:
    """A file as the models read it: without markup, and with a blank line between blocks."""
    [doc] = read(path, nlp=_tokenizer())
    return Reading(doc).doc.text if has_words(doc) else ""


def parts(text: str) -> list[str]:
    """Cut prose between paragraphs."""
    found: list[list[str]] = []
    size = _USUAL_WORDS
    for paragraph in filter(str.strip, text.split("\n\n")):
        words = len(paragraph.split())
        if not found or size + words > _USUAL_WORDS:
            found.append([])
            size = 0
        found[-1].append(paragraph)
        size += words
    return ["\n\n".join(paragraphs) for paragraphs in found]


def usable(texts: Iterable[str], treebank: set[tuple[str, ...]]) -> list[str]:
    """Keep the parts of a fair size that have none of a treebank's `runs`."""
    sized = (text for text in texts if _FEWEST_WORDS <= len(text.split()) <= _MOST_WORDS)
    return [text for text in sized if treebank.isdisjoint(runs(text))]


def runs(text: str) -> Iterator[tuple[str, ...]]:
    """Each run of ten words, in lower case."""
    words = re.findall(r"\w+", text.lower())
    return zip(*(words[i:] for i in range(_RUN_WORDS)), strict=False)
