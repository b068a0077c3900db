"""The segmenter's network: does an EDU start at this word?"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ...errors import DiscourseError
from ...features import word_positions
from ..layers import (
    BLOCK_WORDS,
    Tape,
    Var,
    affine_names,
    init_affine,
    init_lstms,
    init_tok2vec,
    layer,
    lstm_names,
    word_vectors,
)
from ._context import in_context

SYNTAX_CLASSES = 96


class BoundaryScores(NamedTuple):
    """One row for each word of a batch."""

    #: (words, treebanks) logits: each treebank has its own idea of an EDU.
    starts: Var
    #: Computes logits for the three `syntax_classes`, a second task in training.
    syntax: Callable[[], Var]


def boundary_network(tok2vec: Model, hidden_width: int, depth: int = 0) -> Model:
    """`depth` layers of a BiLSTM make it version 2."""
    params = affine_names("hidden", "output", "syntax") + lstm_names(depth)
    settings = {"hidden": hidden_width} | ({"depth": depth} if depth else {})
    return layer("boundaries", _forward, _init, params, settings, [tok2vec], 1)


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    """X is a sample of documents, and Y the names of the treebanks, if there are any."""
    width, hidden = init_tok2vec(model, X), model.attrs["settings"]["hidden"]
    init_affine(model, "hidden", 2 * width, hidden)
    init_affine(model, "output", hidden, len(Y) if Y else 1, gain=0.1)
    init_affine(model, "syntax", width, 3 * SYNTAX_CLASSES, gain=0.1)
    if depth := model.attrs["settings"].get("depth"):
        if width % 2:
            raise DiscourseError(f"the segmenter's tok2vec has a width of {width}: make it even")
        init_lstms(model, width, depth)


def keep_treebank(model: Model, number: int, outputs: int) -> None:
    """Replace the network's outputs with copies of that of one treebank."""
    for name in affine_names("output"):
        value: Any = np.asarray(model.get_param(name)).take([number] * outputs, axis=-1)
        model.set_param(name, value)


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[BoundaryScores, Callable]:
    tape = Tape(model, is_train)
    words = tape.dropout(word_vectors(tape, docs), 0.5)
    lengths = [len(word_positions(doc)) for doc in docs]
    if depth := model.attrs["settings"].get("depth"):
        words = in_context(tape, words, lengths, depth)
    before = np.arange(len(words.value)) - 1
    firsts = np.cumsum([0, *lengths])
    before[firsts[firsts < len(before)]] = -1
    if is_train or len(before) <= BLOCK_WORDS:
        logits = _logits(tape, tape.rows(words, before), words)
    else:
        blocks = np.array_split(np.arange(len(before)), len(before) // BLOCK_WORDS + 1)
        parts = [_logits(tape, tape.rows(words, before[i]), tape.rows(words, i)) for i in blocks]
        logits = tape.concat(parts, 0)
    scores = BoundaryScores(
        logits, lambda: tape.reshape(tape.affine(words, "syntax"), SYNTAX_CLASSES)
    )
    return scores, lambda _: tape.backward()


def _logits(tape: Tape, previous: Var, words: Var) -> Var:
    hidden = tape.relu(tape.affine(tape.concat([previous, words], 1), "hidden"))
    return tape.affine(tape.dropout(hidden, 0.5), "output")
