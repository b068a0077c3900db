"""A frozen language model as a thinc layer, which gives each token's standardised states."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ...annotation import DocCache
from ...features import word_positions
from ..layers import layer
from ._needs import Needs, require
from ._training_states import kept, may_cache
from ._words import MOST, STEP, Words, as_float16

# Counts have 8 bits, which leaves room to subtract a document's mean from clipped states.
_LARGEST_MEAN = 127 - MOST
# A short text's mean is mostly noise, so it counts as if this many average words came with it.
_PRIOR_WORDS = 40
_BLOCK_ROWS = 4096
_TRANSFORMERS = "torch", "transformers"
# The segmenter and the parser share one run of the encoder.
_runs: DocCache[tuple[np.ndarray, np.ndarray]] = DocCache(most_bytes=2**28)
# The members of an ensemble have layers that are equal, and need to count only once.
_counted: DocCache[np.ndarray] = DocCache(most_bytes=2**26)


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


def _needs(model: Model) -> Needs:
    return Needs(_encoder(model).name, _TRANSFORMERS, lambda: None)


@functools.lru_cache(maxsize=3)
def open_encoder(encoder: Encoder) -> Callable[[str], tuple[np.ndarray, np.ndarray]]:
    """Load an encoder, once a process, and return a function that runs it on a text.

    The function returns the offset of each subword's first character, and the subwords' states
    as float16, in the shape (subwords, layers * width).
    """
    require(encoder.name, _TRANSFORMERS)
    from ._any_model import AnyModel

    model = AnyModel(encoder.name, encoder.depths, always_start=not encoder.raw)
    return functools.partial(_encode, model, encoder)


def _encode(model: Any, encoder: Encoder, text: str) -> tuple[np.ndarray, np.ndarray]:
    ids, starts = model.subwords(text)
    if text and not ids:  # a tokenizer may drop control characters, but each token needs a row
        starts = np.zeros(1, np.int64)
    states, done = np.zeros((len(starts), *model.shape), np.float16), 0
    for part in _windows(model, encoder, ids):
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


def transformer(name: str, depths: list[float], **settings: Any) -> Model:
    """With `version` 2 among the `settings` it gives 8-bit counts of the layer's `step`, and else
    floats from the encoder's raw states."""
    # Older versions of spaCy read 0.47 as 0.47000000000000003, and settings are compared exactly.
    settings = {"name": name, "depths": [round(depth, 12) for depth in depths], **settings}
    forward = _forward_counts if "version" in settings else _forward_floats
    model = layer("transformer", forward, _init, settings)
    model.attrs["needs"] = _needs
    if "version" in settings:
        model.attrs["step"] = STEP
    return model


def _encoder(model: Model) -> Encoder:
    settings = model.attrs["settings"]
    name, depths, window, context = map(settings.get, ("name", "depths", "window", "context"))
    return Encoder(name, tuple(depths), window, context, raw="step" not in model.attrs)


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
    arrays = [_counts(model, doc) for doc in docs]
    if model.attrs["settings"]["centre"]:
        arrays = [_centred(*pair, is_train) for pair in zip(arrays, docs, strict=True)]
    return arrays, lambda _: []


def _counts(model: Model, doc: Doc) -> np.ndarray:
    """Each word's states. Two more columns say whether it shares its subword with the word
    before and the word after, as Chinese characters often do."""
    mean = np.asarray(model.get_param("mean"))
    key = _encoder(model), hash(mean.tobytes()), hash(doc.to_array(["ORTH", "SPACY"]).tobytes())
    if (counts := _counted.get(doc, key)) is not None:
        return counts
    counts = np.zeros((len(doc), model.get_dim("nO")), np.int8)
    if not len(word_positions(doc)):
        return counts
    states, words, subwords = _states(model, doc)
    for first in range(0, len(words), _BLOCK_ROWS):
        block = slice(first, first + _BLOCK_ROWS)
        counts[words[block], :-2] = np.rint(_standardised(model, states[subwords[block]]) / STEP)
    counts[words[1:], -2] = counts[words[:-1], -1] = (np.diff(subwords) == 0) * MOST
    return _counted.put(doc, key, counts, counts.nbytes)


def _centred(counts: np.ndarray, doc: Doc, is_train: bool) -> np.ndarray:
    """Subtract the document's mean, most of which says only what language it is in.

    Training subtracts a random share of it, as short texts and mixed ones will keep some.
    """
    sums = counts.sum(axis=0, dtype=np.int32)
    mean = sums / (len(word_positions(doc)) + _PRIOR_WORDS)
    mean[-2:] = 0
    if is_train:
        mean *= min(1.0, np.random.uniform(0, 2))
    return counts - np.rint(mean).clip(-_LARGEST_MEAN, _LARGEST_MEAN).astype(np.int8)
