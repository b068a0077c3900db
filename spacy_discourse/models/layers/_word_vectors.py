"""Read the vectors of a document's words from any `tok2vec`, and pass gradients back to it."""

from typing import Any

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ...features import word_positions
from ._tape import Tape, Var

#: Outside training, a long text is taken this many words at a time, which keeps the arrays small.
BLOCK_WORDS = 2048


def reads_syntax(model: Model, doc: Doc, is_train: bool) -> bool:
    """A layer that never met syntax in training must not be shown any later."""
    if not len(doc) or not doc.has_annotation("DEP"):
        return False
    if is_train:
        model.attrs["knows_syntax"] = True
    return model.attrs["knows_syntax"]


def init_tok2vec(model: Model, docs: list[Doc]) -> int:
    """Initialise the layer's `tok2vec`, and return its width."""
    tok2vec = model.layers[0]
    tok2vec.initialize(X=docs)
    return tok2vec.maybe_get_dim("nO") or tok2vec.predict(docs[:1])[0].shape[1]


def word_vectors(tape: Tape, docs: list[Doc]) -> Var:
    """Run the layer's `tok2vec`, and stack the rows of all tokens but whitespace."""
    tok2vec: Any = tape.model.layers[0]
    arrays, backprop = tok2vec(docs, tape.is_train)
    words = [word_positions(doc) for doc in docs]

    def step(grad: np.ndarray) -> None:
        backprop([tok2vec.ops.asarray(rows) for rows in spread(grad, docs, words)])

    rows = [tok2vec.ops.to_numpy(array)[kept] for array, kept in zip(arrays, words, strict=True)]
    vectors = rows[0] if len(rows) == 1 else np.concatenate(rows)
    if "step" in tok2vec.attrs:  # it counts in 8 bits
        vectors = vectors * np.float32(tok2vec.attrs["step"])
    return tape.record(vectors, step)


def spread(rows: np.ndarray, docs: list[Doc], words: list[np.ndarray]) -> list[np.ndarray]:
    """Turn stacked rows for words into an array a document, with zeros for whitespace."""
    arrays = [np.zeros((len(doc), rows.shape[1]), rows.dtype) for doc in docs]
    start = 0
    for array, kept in zip(arrays, words, strict=True):
        array[kept] = rows[start : start + len(kept)]
        start += len(kept)
    return arrays
