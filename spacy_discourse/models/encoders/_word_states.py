"""Run a frozen encoder on a `Doc`, and find the subword that stands for each token."""

import weakref
from typing import NamedTuple

import numpy as np
from spacy.attrs import IDX, LENGTH
from spacy.tokens import Doc

from ...features._tokens import word_positions
from ...features.layout import paragraph_mask
from ._loading import Encoder, open_encoder
from ._vector_cache import cached_states, may_cache

_RECENT_BYTES = 2**28


class _Run(NamedTuple):
    encoder: Encoder
    text: str
    starts: np.ndarray
    states: np.ndarray


# The segmenter and the parser share one run of the encoder, for as long as its Doc lives.
_recent: "weakref.WeakKeyDictionary[Doc, _Run]" = weakref.WeakKeyDictionary()


def subword_states(encoder: Encoder, doc: Doc) -> tuple[np.ndarray, np.ndarray]:
    """Return the states of the document's subwords, and the number of each token's last one."""
    text, last_characters = plain_text(doc)
    run = _recent.get(doc)
    if run is None or (run.encoder, run.text) != (encoder, text):
        found = cached_states(encoder, text) if may_cache(doc) else open_encoder(encoder)(text)
        run = _Run(encoder, text, *found)
        _remember(doc, run)
    return run.states, (np.searchsorted(run.starts, last_characters, "right") - 1).clip(0)


def _remember(doc: Doc, run: _Run) -> None:
    total = 0
    for other, earlier in reversed(list(_recent.items())):
        total += earlier.states.nbytes
        if total > _RECENT_BYTES:
            _recent.pop(other, None)
    _recent[doc] = run


def plain_text(doc: Doc) -> tuple[str, np.ndarray]:
    """Return the text with single spaces and blank lines only, and each token's last offset."""
    words = word_positions(doc)
    start, length = doc.to_array([IDX, LENGTH]).astype(np.int64)[words].T
    gaps = np.where(paragraph_mask(doc)[words], 2, start > np.roll(start + length, 1))
    gaps[:1] = 0
    source = doc.text
    text = "".join(
        ("", " ", "\n\n")[gap] + source[first : first + size]
        for gap, first, size in zip(gaps.tolist(), start.tolist(), length.tolist(), strict=True)
    )
    last = np.zeros(len(doc), np.int64)
    last[words] = np.cumsum(gaps + length) - 1
    return text, last
