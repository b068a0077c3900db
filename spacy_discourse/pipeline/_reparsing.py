"""Parse one document again and again while a person edits it."""

from dataclasses import replace

from spacy.language import Language
from spacy.tokens import Doc

from ..annotation import to_doc, to_document, with_annotation
from ..tree import Document, carry_signals
from ._assigning import TREE, assigning


class Reparser:
    """Keeps a document's EDUs, fixed decisions, signals and fields, and parses the rest anew.

    It holds the last text's `Doc`, for which syntax and the encoder then need not run again.
    """

    def __init__(self, nlp: Language) -> None:
        self._nlp = nlp
        self._doc: Doc | None = None

    def __call__(self, document: Document) -> Document:
        known = self._doc
        if known is not None and document.edus and known.text == document.text:
            doc = with_annotation(known, document)
        else:
            doc = to_doc(document, self._nlp)
        done = set(self._nlp.pipe_names) - set(assigning(self._nlp, TREE)) if doc is known else ()
        self._doc = self._nlp(doc, disable=done)
        parsed = to_document(self._doc)
        return carry_signals(document, replace(parsed, meta=document.meta | parsed.meta))
