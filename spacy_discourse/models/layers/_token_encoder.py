"""The default `tok2vec`: hashed features of words and syntax under a dilated residual CNN."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ...annotation import DocCache
from ...features import (
    WORD_COLUMNS,
    lexical_rows,
    token_features,
    two_table_features,
    word_positions,
)
from .._batches import batches
from ._parameters import init_affine, init_table, layer
from ._tape import Tape, Var
from ._word_vectors import BLOCK_WORDS, init_tok2vec, reads_syntax, spread

# Outside training, short documents go through in groups, and the others alone.
_GROUP_TOKENS = 300
# This is above the size of a batch. A book's vectors are larger, and go once they are fetched.
_MOST_BYTES = 40 * 2**20
_READ: list[int | str] = ["ORTH", "SPACY", "TAG", "POS", "DEP", "HEAD"]
_waiting: DocCache[np.ndarray] = DocCache(_MOST_BYTES)


def token_encoder(
    width: int,
    dilations: list[int],
    word_rows: int,
    other_rows: int,
    pretrained: Model | None,
    word_width: int | None = None,
) -> Model:
    """`word_width` gives words a narrow table of their own, with room for many more."""
    settings = {"width": width, "dilations": list(dilations), "rows": [word_rows, other_rows]}
    if word_width is not None:
        settings["word_width"] = word_width
    children = [pretrained] if pretrained else []
    return layer("token_encoder", _forward, _init, settings, children, width)


def has_word_table(model: Model) -> bool:
    return model.name == "token_encoder" and "word_width" in model.attrs["settings"]


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    settings = model.attrs["settings"]
    width = settings["width"]
    model.attrs["knows_syntax"] = False
    word_rows, other_rows = settings["rows"]
    if has_word_table(model):
        init_table(model, "embeddings", (1 + other_rows, width), 0.05)
        init_table(model, "words", (lexical_rows(word_rows), settings["word_width"]), 0.03)
        init_affine(model, "widen", settings["word_width"], width)
    else:
        init_table(model, "embeddings", (1 + word_rows + other_rows, width), 0.05)
    for i in range(len(settings["dilations"])):
        init_affine(model, f"conv{i}", 3 * width, width, gain=0.5)
    if model.layers:
        init_affine(model, "project", init_tok2vec(model, X), width)


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list, Callable]:
    if is_train:
        return _encode(model, docs, True)
    return (_predict_once if has_word_table(model) else _predict)(model, docs), lambda _: []


def _predict_once(model: Model, docs: list[Doc]) -> list[np.ndarray]:
    """Encoders with the same weights, as a segmenter's and a parser's, run only once: each takes
    the vectors that another left for a `Doc`, or else leaves its own."""
    # Every step of training changes this matrix, so it stands for all the weights.
    weights = hash(np.asarray(model.get_param("widen.W")).tobytes()), model.attrs["knows_syntax"]
    keys = [(weights, hash(doc.to_array(_READ).tobytes())) for doc in docs]
    arrays: list[Any] = list(map(_waiting.get, docs, keys))
    for doc, array in zip(docs, arrays, strict=True):
        if array is None or array.nbytes > _MOST_BYTES:
            _waiting.drop(doc)
    missing = [i for i, array in enumerate(arrays) if array is None]
    for i, array in zip(missing, _predict(model, [docs[i] for i in missing]), strict=True):
        arrays[i] = _waiting.put(docs[i], keys[i], array, array.nbytes)
    return arrays


def _predict(model: Model, docs: list[Doc]) -> list[np.ndarray]:
    groups = batches(docs, _GROUP_TOKENS)
    return [array for some in groups for array in _encode(model, some, False)[0]]


def _encode(model: Model, docs: list[Doc], is_train: bool) -> tuple[list[np.ndarray], Callable]:
    tape = Tape(model, is_train)
    words = [word_positions(doc) for doc in docs]
    found = _features(tape, docs)
    is_long = not is_train and sum(map(len, words)) > BLOCK_WORDS
    if is_long and has_word_table(model) and not model.layers:
        arrays = [_in_blocks(tape, *each) for each in zip(docs, words, found, strict=True)]
        return arrays, lambda _: []
    x = _embed(tape, found)
    if model.layers:
        x = tape.add(x, _project(tape, docs, words))
    output = convolve(tape, x, [len(kept) for kept in words])

    def backprop(grads: list[np.ndarray]) -> list:
        output.grad = np.concatenate([g[kept] for g, kept in zip(grads, words, strict=True)])
        tape.backward()
        return []

    return spread(output.value, docs, words), backprop


def _in_blocks(tape: Tape, doc: Doc, words: np.ndarray, tables: Any) -> np.ndarray:
    """Encode a document piece by piece, each with all the context that the convolutions reach."""
    settings = tape.model.attrs["settings"]
    reach = sum(settings["dilations"])
    array = np.zeros((len(doc), settings["width"]), np.float32)
    for start in range(0, len(words), BLOCK_WORDS):
        first, end = max(0, start - reach), start + BLOCK_WORDS
        x = _embed(tape, [[table[first : end + reach] for table in tables]])
        vectors = convolve(tape, x, [len(x.value)]).value
        array[words[start:end]] = vectors[start - first : end - first]
    return array


def convolve(tape: Tape, x: Var, lengths: list[int]) -> Var:
    dilations = tape.model.attrs["settings"]["dilations"]
    x = tape.dropout(tape.normalize(x), 0.5)
    # Rows of zeros keep the documents of a batch out of each other's sight.
    owner = np.repeat(np.arange(len(lengths)), lengths)
    places = np.arange(len(owner)) + owner * max(dilations, default=0)
    source = np.full(places.max(initial=0) + 1, -1)
    source[places] = np.arange(len(places))
    padded = len(source) > len(places) > 0
    if padded:
        x = tape.rows(x, source)
    for i, dilation in enumerate(dilations):
        x = tape.add(x, tape.dropout(tape.relu(tape.convolve(x, f"conv{i}", dilation)), 0.5))
        if padded:
            x = tape.scale(x, (source >= 0).astype(np.float32)[:, None])
    return tape.normalize(tape.rows(x, places) if padded else x)


def _features(tape: Tape, docs: list[Doc]) -> list[Any]:
    """For each document, the indices into the one table, or into the word table and the other."""
    model = tape.model
    read: Callable = two_table_features if has_word_table(model) else token_features
    rows = model.attrs["settings"]["rows"]
    return [read(doc, reads_syntax(model, doc, tape.is_train), *rows) for doc in docs]


def _embed(tape: Tape, found: list[Any]) -> Var:
    if not has_word_table(tape.model):
        return _embed_words(tape, "embeddings", np.concatenate(found))
    lexical, other = map(np.concatenate, zip(*found, strict=True))
    words = tape.affine(_embed_words(tape, "words", lexical), "widen")
    return tape.add(words, tape.embed(tape.param("embeddings"), other))


def _embed_words(tape: Tape, name: str, features: np.ndarray) -> Var:
    """Overwrites `features`."""
    dropout = tape.model.attrs["dropout_rate"]
    if tape.is_train and dropout:
        # Hiding whole words prepares the model for the unseen words of other genres.
        features[np.random.random(len(features)) < dropout / 4, :WORD_COLUMNS] = 0
    return tape.embed(tape.param(name), features)


def _project(tape: Tape, docs: list[Doc], words: list[np.ndarray]) -> Var:
    """The pretrained layer is frozen, unless it has a `step` and gives floats all the same."""
    pretrained = tape.model.layers[0]
    # A layer with a `step` gives 8-bit counts of that size, and may vary them in training.
    step = pretrained.attrs.get("step")
    arrays, backprop = pretrained(docs, is_train=bool(step) and tape.is_train)
    arrays = [pretrained.ops.to_numpy(array) for array in arrays]
    if len(docs) == 1 and not tape.is_train:  # a book's states are too large to copy
        projected = tape.rows(tape.project(arrays[0], "project", step or 1.0), words[0])
    else:
        states = np.concatenate([array[kept] for array, kept in zip(arrays, words, strict=True)])
        learns = step and states.dtype.kind == "f"
        back = (lambda grad: backprop(spread(grad, docs, words))) if learns else None
        projected = tape.project(states, "project", step or 1.0, back)
    # Scaled down, so that the optimiser's steps suit a matrix with this many inputs.
    return tape.scale(projected, 0.3)
