"""Mark a `Doc` as part of a training corpus, and name the treebank whose guidelines it follows."""

from spacy.tokens import Doc

_KEY = "spacy_discourse.treebank"


def mark_as_corpus(doc: Doc, treebank: str = "") -> Doc:
    """Mark a `Doc` as training data, which allows an encoder to cache its vectors on disk."""
    doc.user_data[_KEY] = treebank
    return doc


def is_corpus(doc: Doc) -> bool:
    return _KEY in doc.user_data


def treebank_of(doc: Doc) -> str:
    """The name that `mark_as_corpus` was given, or an empty string."""
    return doc.user_data.get(_KEY, "")
