"""Run a frozen encoder on a text of any length."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from . import _llama
from ._catalogue import built_in
from ._needs import ONNX, Needs, prefers_torch, require
from ._runtime import use_integers
from ._words import as_float16


class Encoder(NamedTuple):
    """All that decides a text's states."""

    name: str
    #: The layers to read, each as a share of the model's depth.
    depths: tuple[float, ...]
    window: int
    context: int
    #: Raw states from windows that have context only on their left, as in `Transformer.v1`.
    #: Otherwise each layer's state is scaled to a root mean square of 1.
    raw: bool = False


def encoder_needs(encoder: Encoder) -> Needs:
    if _has_graph(encoder):
        return Needs(encoder.name, ONNX, lambda: _llama.convert(encoder.depths, _integers(encoder)))
    return Needs(encoder.name, ("torch", "transformers"), lambda: None)


def _has_graph(encoder: Encoder) -> bool:
    known = built_in(encoder.name)
    return known is not None and known.name == _llama.NAME and not prefers_torch()


def _integers(encoder: Encoder) -> bool:
    return not encoder.raw and use_integers()


@functools.lru_cache(maxsize=3)
def open_encoder(encoder: Encoder) -> Callable[[str], tuple[np.ndarray, np.ndarray]]:
    """Load an encoder, once a process, and return a function that runs it on a text.

    The function returns the offset of each subword's first character, and the subwords' states
    as float16, in the shape (subwords, layers * width).
    """
    require(encoder.name, encoder_needs(encoder).libraries)
    if _has_graph(encoder):
        return functools.partial(_encode, _llama.Llama(encoder.depths, _integers(encoder)), encoder)
    from ._any_model import AnyModel

    model = AnyModel(encoder.name, encoder.depths, always_start=not encoder.raw)
    return functools.partial(_encode, model, encoder)


def _encode(model: Any, encoder: Encoder, text: str) -> tuple[np.ndarray, np.ndarray]:
    ids, starts = model.subwords(text)
    if text and not ids:  # a tokenizer may drop control characters, but each token needs a row
        starts = np.zeros(1, np.int64)
    streams = isinstance(model, _llama.Llama) and not encoder.raw
    states, done = np.zeros((len(starts), *model.shape), np.float16), 0
    for part in model.stream(ids, encoder.context) if streams else _windows(model, encoder, ids):
        if not encoder.raw:
            part = part / np.sqrt(np.square(part).mean(axis=-1, keepdims=True)).clip(1e-12)
        states[done : done + len(part)] = as_float16(part)
        done += len(part)
    return starts, states.reshape(len(starts), np.prod(model.shape))


def _windows(model: Any, encoder: Encoder, ids: list[int]) -> Iterator[np.ndarray]:
    """Yield the states of `ids` in order, from overlapping windows.

    A window's first `context` subwords only inform the others, as do its last, if the model
    reads in both directions.
    """
    window = min(encoder.window, model.limit or encoder.window)
    context, both_sides = min(encoder.context, window // 4), not (encoder.raw or model.causal)
    done = 0
    while done < len(ids):
        start = max(0, done - context)
        end = min(len(ids), start + window)
        kept = end - context if both_sides and end < len(ids) else end
        yield model.forward(ids[start:end])[done - start : kept - start]
        done = kept
