"""The segmenter's network and loss: does an EDU start at this word?"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ..errors import DiscourseError
from ..features import word_positions
from . import layers
from .layers import BLOCK_WORDS, Packing, Tape, Var

SYNTAX_CLASSES = 96
_SYNTAX_WEIGHT = 0.1
# The BiLSTM reads overlapping windows, all at once: the steps are few, however long it is.
_WINDOW, _MARGIN = 160, 40
# Outside training, the windows go through this many at a time, to bound memory.
_WINDOWS_AT_ONCE = 32


class BoundaryScores(NamedTuple):
    """One row for each word of a batch."""

    #: (words, treebanks) logits: each treebank has its own idea of an EDU.
    starts: Var
    #: Computes logits for the three `syntax_classes`, a second task in training.
    syntax: Callable[[], Var]


def boundary_network(tok2vec: Model, hidden_width: int, depth: int = 0) -> Model:
    """`depth` is the number of BiLSTM layers over the words, if any."""
    settings = {"hidden": hidden_width} | ({"depth": depth} if depth else {})
    return layers.layer("boundaries", _forward, _init, settings, [tok2vec], 1)


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    """X is a sample of documents, and Y the names of the treebanks, if there are any."""
    width, hidden = layers.init_tok2vec(model, X), model.attrs["settings"]["hidden"]
    layers.init_affine(model, "hidden", 2 * width, hidden)
    layers.init_affine(model, "output", hidden, len(Y) if Y else 1, gain=0.1)
    layers.init_affine(model, "syntax", width, 3 * SYNTAX_CLASSES, gain=0.1)
    if depth := model.attrs["settings"].get("depth"):
        if width % 2:
            raise DiscourseError(f"the segmenter's tok2vec has a width of {width}: make it even")
        layers.init_lstms(model, width, depth)


def keep_treebank(model: Model, number: int, outputs: int) -> None:
    """Replace the network's outputs with copies of that of one treebank."""
    for name in ("output.W", "output.b"):
        value: Any = np.asarray(model.get_param(name)).take([number] * outputs, axis=-1)
        model.set_param(name, value)


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[BoundaryScores, Callable]:
    tape = Tape(model, is_train)
    words = tape.dropout(layers.word_vectors(tape, docs), 0.5)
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


def in_context(tape: Tape, words: Var, lengths: list[int], depth: int) -> Var:
    """Tell each word how its sentence goes on. `lengths` are those of the documents in `words`."""
    windows = _windows(lengths)
    if not len(windows):
        return words
    size = len(windows) if tape.is_train else _WINDOWS_AT_ONCE
    groups = np.split(windows, range(size, len(windows), size))
    return tape.concat([_read(tape, words, group, depth) for group in groups], 0)


def _windows(lengths: list[int]) -> np.ndarray:
    """A row for each window: where its reading starts, its own words' start and end, and where
    its reading ends."""
    rows, first = [], 0
    for length in lengths:
        last = first + length
        for start in range(first, last, _WINDOW):
            end = min(start + _WINDOW, last)
            rows.append((max(first, start - _MARGIN), start, end, min(last, end + _MARGIN)))
        first = last
    return np.array(rows, np.int64).reshape(-1, 4)


def _read(tape: Tape, words: Var, windows: np.ndarray, depth: int) -> Var:
    first, start, end, last = windows.T
    source = np.concatenate([np.arange(*pair) for pair in zip(first, last, strict=True)])
    x, packing = tape.rows(words, source), Packing(last - first)
    for i in range(depth):
        context = layers.bilstm(tape, x, f"lstm{i}", packing)
        x = tape.normalize(tape.add(tape.scale(x, 0.5), tape.scale(context, 2.0)))
        x = tape.dropout(x, 0.5)
    own = (start.repeat(last - first) <= source) & (source < end.repeat(last - first))
    return tape.rows(x, np.flatnonzero(own))


def boundary_loss(
    scores: BoundaryScores,
    starts: np.ndarray,
    syntax: np.ndarray,
    treebanks: np.ndarray,
    weight: float = 1.0,
) -> float:
    """Set the gradients of the scores, and return the loss.

    Each word has its probability of starting an EDU, its three classes of syntax or -1, and
    the number of the treebank whose column of the scores it teaches.

    `weight` multiplies the loss of the EDUs, and not that of syntax.
    """
    taught = layers.one_hot(treebanks, scores.starts.value.shape[1])
    loss = layers.binary_cross_entropy(scores.starts, starts[:, None], weight * taught)
    if (syntax >= 0).any():
        truth = layers.one_hot(syntax.ravel(), SYNTAX_CLASSES)
        loss += layers.cross_entropy(scores.syntax(), truth, _SYNTAX_WEIGHT)
    return loss
