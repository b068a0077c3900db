"""Let two token encoders with the same weights, a segmenter's and a parser's, run only once."""

from collections.abc import Callable, Hashable
from weakref import WeakKeyDictionary

import numpy as np
from spacy.tokens import Doc

# Vectors that no twin has fetched are dropped, the oldest first, beyond this many tokens.
_KEPT_TOKENS = 50_000
_waiting: WeakKeyDictionary[Doc, tuple[Hashable, np.ndarray]] = WeakKeyDictionary()


def encode_once(
    docs: list[Doc], weights: Hashable, encode: Callable[[list[Doc]], list[np.ndarray]]
) -> list[np.ndarray]:
    """Take the vectors that a layer with these `weights` left for each `Doc`, or else `encode`
    it, and leave them for the next."""
    keys = [(weights, hash(_read(doc))) for doc in docs]
    left = [_waiting.pop(doc, (None, np.empty(0))) for doc in docs]
    arrays = [array for _, array in left]
    missing = [i for i, key in enumerate(keys) if left[i][0] != key]
    if missing:
        _drop_old()
    for i, array in zip(missing, encode([docs[i] for i in missing]), strict=True):
        arrays[i] = array
        _waiting[docs[i]] = keys[i], array
    return arrays


def _read(doc: Doc) -> bytes:
    return doc.to_array(["ORTH", "SPACY", "TAG", "POS", "DEP", "HEAD"]).tobytes()


def _drop_old() -> None:
    total = 0
    for reference in reversed(_waiting.keyrefs()):
        if (doc := reference()) is not None:
            total += len(doc)
            if total > _KEPT_TOKENS:
                _waiting.pop(doc, None)
