"""Turn the adapters' texts into parsed `Doc`s, sharing one loaded pipeline among adapters."""

from functools import lru_cache
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from ..applications._parsing import parse_document
from ..errors import DiscourseError
from ..formats import _html, _markdown
from ..loading import load
from ..tree import Document

_READERS = {"markdown": _markdown.read, "html": _html.read}


@lru_cache(maxsize=2)
def shared_pipeline(model: str | Path, syntax: str | Path | None, treebank: str | None) -> Language:
    return load(model, syntax, treebank=treebank)


def check_format(format: str | None) -> None:
    if format not in (None, *_READERS):
        raise DiscourseError(f"format is {format!r}; give 'markdown', 'html' or None.")


def parse_text(text: str, format: str | None, nlp: Language) -> Doc:
    # Not `formats.loads`, which drops a byte order mark and so would shift the offsets.
    document = _READERS[format](text, "the text") if format else Document(text)
    return parse_document(document, nlp)
