"""A frozen language model as a thinc layer: standardised hidden states for each token."""

import contextlib
import weakref
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

import numpy as np
from spacy.attrs import IDX, LENGTH
from spacy.tokens import Doc
from thinc.api import Model

from ...features._tokens import word_positions
from ...features.layout import paragraph_mask
from ..layers._layers import layer
from ._vector_cache import Encoder, cached_states, language_model

_CLIP = 5.0
_RECENT_BYTES = 2**28
_recent: "weakref.WeakKeyDictionary[Doc, tuple[Any, np.ndarray, np.ndarray]]"
_recent = weakref.WeakKeyDictionary()
_caching = ContextVar("caching", default=False)


@contextlib.contextmanager
def caching_vectors() -> Iterator[None]:
    """Keep the encoder's states on disk within this block. Users' text is never kept otherwise."""
    token = _caching.set(True)
    try:
        yield
    finally:
        _caching.reset(token)


def transformer(name: str, depths: list[float], window: int, context: int) -> Model:
    settings = {"name": name, "depths": list(depths), "window": window, "context": context}
    return layer("transformer", _forward, _init, ["mean", "deviation"], settings)


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    sample = np.concatenate([_states(model, doc)[word_positions(doc)] for doc in X])
    sample = sample.astype(np.float32)
    model.set_dim("nO", sample.shape[1], force=True)
    model.set_param("mean", sample.mean(axis=0))
    model.set_param("deviation", sample.std(axis=0) + np.float32(1e-3))


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[np.ndarray], Callable]:
    arrays = []
    for doc in docs:
        if not len(word_positions(doc)):
            arrays.append(np.zeros((len(doc), model.get_dim("nO")), np.float32))
            continue
        states = _states(model, doc).astype(np.float32)
        states -= np.asarray(model.get_param("mean"))
        states /= np.asarray(model.get_param("deviation"))
        arrays.append(states.clip(-_CLIP, _CLIP, out=states))
    return arrays, lambda _: []


def _states(model: Model, doc: Doc) -> np.ndarray:
    """Each token's states at its last subword. All components share one run of the encoder."""
    settings = model.attrs["settings"]
    encoder = Encoder(**{**settings, "depths": tuple(settings["depths"])})
    text, last_characters = plain_text(doc)
    key, starts, states = _recent.get(doc, (None, None, None))
    if key != (encoder, text) or starts is None or states is None:
        on_disk = _caching.get()
        starts, states = cached_states(encoder, text) if on_disk else language_model(encoder)(text)
        _remember(doc, ((encoder, text), starts, states))
    return states[(np.searchsorted(starts, last_characters, "right") - 1).clip(0)]


def _remember(doc: Doc, entry: tuple[Any, np.ndarray, np.ndarray]) -> None:
    total = 0
    for other, (_, _, states) in reversed(list(_recent.items())):
        total += states.nbytes
        if total > _RECENT_BYTES:
            _recent.pop(other, None)
    _recent[doc] = entry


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
