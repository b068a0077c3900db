"""Prepare raw text for a teacher: as prose, in parts of a usual size, and free of GUM's text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import srsly
from spacy.language import Language
from spacy.tokens import Doc

from spacy_discourse.annotation import to_doc
from spacy_discourse.errors import DiscourseError
from spacy_discourse.features import Reading
from spacy_discourse.formats import write_atomic
from spacy_discourse.formats.json import to_record
from spacy_discourse.io import load_documents
from spacy_discourse.pipeline import has_words
from spacy_discourse.tree import Document

# Long texts are cut to the size of the documents that the teacher was trained on.
_MOST_WORDS = 1500
_RUN_WORDS = 10


def prose(nlp: Language, document: Document) -> Doc:
    """The document as the models read it: without markup, and with a blank line between blocks."""
    doc = to_doc(replace(document, edus=None, tree=None), nlp)
    return Reading(doc).doc if has_words(doc) else doc


def parts(text: str) -> list[str]:
    """Cut prose between paragraphs."""
    found: list[list[str]] = []
    size = _MOST_WORDS
    for paragraph in filter(str.strip, text.split("\n\n")):
        words = len(paragraph.split())
        if not found or size + words > _MOST_WORDS:
            found.append([])
            size = 0
        found[-1].append(paragraph)
        size += words
    return ["\n\n".join(paragraphs) for paragraphs in found]


def read_parts(nlp: Language, path: Path) -> list[Document]:
    """The parts of all the prose in a file or folder, each under its document's name."""
    found = [
        Document(part, name=each.name)
        for each in load_documents(path)
        for part in parts(prose(nlp, each).text)
    ]
    if not found:
        raise DiscourseError(f"{path}: no text to label")
    return found


def without_overlap(texts: Iterable[Document], treebank: Iterable[Document]) -> list[Document]:
    """Keep the texts that share no run of ten words with the treebank, whatever their case."""
    known = {run for each in treebank for run in _runs(each.text)}
    return [each for each in texts if known.isdisjoint(_runs(each.text))]


def _runs(text: str) -> Iterator[tuple[str, ...]]:
    words = re.findall(r"\w+", text.lower())
    return zip(*(words[i:] for i in range(_RUN_WORDS)), strict=False)


def write_texts(documents: Iterable[Document], path: Path) -> None:
    """Write JSON Lines, with each document's name."""
    lines = (srsly.json_dumps(to_record(each) | {"name": each.name}) for each in documents)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomic(path, "".join(f"{line}\n" for line in lines).encode())
