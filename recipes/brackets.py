"""Restore the brackets that a treebank writes in the Penn Treebank's way, as `-LSB-` for `[`."""

import re
from dataclasses import replace
from typing import Any

from spacy.tokens import Doc

from spacy_discourse.tree import Document

_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_ESCAPE = re.compile("|".join(_BRACKETS))


def with_brackets(document: Document) -> Document:
    """Return the document with real brackets in its text, and its EDUs on the same words."""
    if document.edus is None or not _ESCAPE.search(document.text):
        return document
    edus = tuple(
        (len(_restore(document.text[:start])), len(_restore(document.text[:end])))
        for start, end in document.edus
    )
    return replace(document, text=_restore(document.text), edus=edus)


def parse_with_brackets(parse: Doc) -> Doc:
    """The same for the words of a syntactic parse, which keep their classes and their arcs."""
    if not _ESCAPE.search(parse.text):
        return parse
    words = [_restore(token.text) for token in parse]
    doc = Doc(parse.vocab, words, [bool(token.whitespace_) for token in parse])
    columns: Any = ["POS", "DEP", "HEAD"]
    return doc.from_array(columns, parse.to_array(columns))  # type: ignore[arg-type]


def _restore(text: str) -> str:
    return _ESCAPE.sub(lambda match: _BRACKETS[match[0]], text)
