"""A frozen language model as a thinc layer, which gives each token's standardised states."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ...annotation import DocCache
from ...features import word_positions
from ..layers import layer, shared
from ._frozen import Encoder, encoder_needs, open_encoder
from ._needs import Needs
from ._training_states import kept, may_cache
from ._words import MOST, STEP, Words

# Counts have 8 bits, which leaves room to subtract a document's mean from clipped states.
_LARGEST_MEAN = 127 - MOST
# A short text's mean is mostly noise, so it counts as if this many average words came with it.
_PRIOR_WORDS = 40
_BLOCK_ROWS = 4096
# The segmenter and the parser share one run of the encoder.
_runs: DocCache[tuple[np.ndarray, np.ndarray]] = DocCache(most_bytes=2**28)


def transformer(name: str, depths: list[float], window: int, context: int) -> Model:
    """`Transformer.v1`, which gives floats from the encoder's raw states."""
    return _layer(_forward_floats, name, depths, window=window, context=context)


def compact_transformer(
    name: str, depths: list[float], window: int, context: int, centre: bool
) -> Model:
    """`Transformer.v2`, which gives 8-bit counts of the layer's `step`."""
    settings = {"window": window, "context": context, "version": 2, "centre": centre}
    model = _layer(_forward_counts, name, depths, **settings)
    model.attrs["step"] = STEP
    return model


def _layer(forward: Callable, name: str, depths: list[float], **settings: Any) -> Model:
    # Older versions of spaCy read 0.47 as 0.47000000000000003, and settings are compared exactly.
    settings = {"name": name, "depths": [round(depth, 12) for depth in depths], **settings}
    model = layer("transformer", forward, _init, ["mean", "deviation"], settings)
    model.attrs["needs"] = _needs
    return model


def _encoder(model: Model) -> Encoder:
    settings = model.attrs["settings"]
    name, depths, window, context = map(settings.get, ("name", "depths", "window", "context"))
    return Encoder(name, tuple(depths), window, context, raw="step" not in model.attrs)


def _needs(model: Model) -> Needs:
    return encoder_needs(_encoder(model))


def _states(model: Model, doc: Doc) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the states of a document's subwords, its words, and each one's last subword."""
    words, encoder = Words.of(doc), _encoder(model)
    key = encoder, words.text

    def encode() -> tuple[np.ndarray, np.ndarray]:
        return open_encoder(encoder)(words.text)

    if (run := _runs.get(doc, key)) is None:
        run = kept(key, encode) if may_cache(doc) else encode()
        _runs.put(doc, key, run, run[1].nbytes)
    return run[1], words.tokens, words.subwords(run[0])[1]


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    """Measure the mean and the deviation of each dimension, on a sample of documents."""
    count, sums, squares = 0, 0, 0
    for doc in X:
        states, _, subwords = _states(model, doc)
        rows = states[subwords].astype(np.float64)
        count, sums, squares = count + len(rows), sums + rows.sum(0), squares + (rows**2).sum(0)
    mean: Any = sums / count
    compact = "step" in model.attrs
    deviation = np.sqrt((squares / count - mean**2).clip(0)) + (1e-5 if compact else 1e-3)
    model.set_dim("nO", len(mean) + 2 * compact, force=True)
    model.set_param("mean", mean.astype(np.float32))
    model.set_param("deviation", deviation.astype(np.float32))


def _standardised(model: Model, states: np.ndarray) -> np.ndarray:
    states = states.astype(np.float32)
    states -= np.asarray(model.get_param("mean"))
    states /= np.asarray(model.get_param("deviation"))
    return states.clip(-MOST * STEP, MOST * STEP, out=states)


def _forward_floats(model: Model, docs: list[Doc], is_train: bool) -> tuple[list, Callable]:
    arrays = [np.zeros((len(doc), model.get_dim("nO")), np.float32) for doc in docs]
    for doc, array in zip(docs, arrays, strict=True):
        if len(word_positions(doc)):
            states, words, subwords = _states(model, doc)
            array[words] = _standardised(model, states[subwords])
    return arrays, lambda _: []


def _forward_counts(model: Model, docs: list[Doc], is_train: bool) -> tuple[list, Callable]:
    # The members of an ensemble have layers that are equal, and need to count only once.
    key = _encoder(model), hash(np.asarray(model.get_param("mean")).tobytes())
    arrays = [shared(_counts, doc, key, model=model) for doc in docs]
    if model.attrs["settings"]["centre"]:
        arrays = [_centred(*pair, is_train) for pair in zip(arrays, docs, strict=True)]
    return arrays, lambda _: []


def _counts(doc: Doc, key: Any, model: Model) -> np.ndarray:
    """Each word's states. Two more columns say whether it shares its subword with the word
    before and the word after, as Chinese characters often do."""
    counts = np.zeros((len(doc), model.get_dim("nO")), np.int8)
    if not len(word_positions(doc)):
        return counts
    states, words, subwords = _states(model, doc)
    for first in range(0, len(words), _BLOCK_ROWS):
        block = slice(first, first + _BLOCK_ROWS)
        counts[words[block], :-2] = np.rint(_standardised(model, states[subwords[block]]) / STEP)
    counts[words[1:], -2] = counts[words[:-1], -1] = (np.diff(subwords) == 0) * MOST
    return counts


def _centred(counts: np.ndarray, doc: Doc, is_train: bool) -> np.ndarray:
    """Subtract the document's mean, most of which says only what language it is in.

    Training subtracts a random share of it, as short texts and mixed ones will keep some.
    """
    sums = counts.sum(axis=0, dtype=np.int32)
    mean = sums / (len(shared(word_positions, doc)) + _PRIOR_WORDS)
    mean[-2:] = 0
    if is_train:
        mean *= min(1.0, np.random.uniform(0, 2))
    return counts - np.rint(mean).clip(-_LARGEST_MEAN, _LARGEST_MEAN).astype(np.int8)
