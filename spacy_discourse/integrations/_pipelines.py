"""Turn the adapters' texts into parsed `Doc`s, sharing one loaded pipeline among adapters."""

from functools import lru_cache
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc

from ..applications._parsing import parse_document
from ..errors import DiscourseError
from ..formats import loads
from ..loading import load
from ..tree import Document

_FORMATS = (None, "markdown", "html")


@lru_cache(maxsize=2)
def shared_pipeline(model: str | Path, syntax: str | Path | None, treebank: str | None) -> Language:
    return load(model, syntax, treebank=treebank) if treebank else load(model, syntax)


def check_format(format: str | None) -> None:
    if format not in _FORMATS:
        raise DiscourseError(f"format is {format!r}; give 'markdown', 'html' or None.")


def parse_text(text: str, format: str | None, nlp: Language) -> Doc:
    return parse_document(loads(text, format)[0] if format else Document(text), nlp)
