"""Give an encoder a document's text, and turn its subwords' states into those of words."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import IDX, LENGTH
from spacy.tokens import Doc

from ...features import word_positions
from ...features.layout import paragraph_mask

#: A word's state is counted in steps of this many standard deviations, up to `MOST` of them.
STEP, MOST = 1 / 16, 80


class Words(NamedTuple):
    """A document as the encoder sees it."""

    text: str
    #: The tokens that are not whitespace, and the offsets of their first and last characters.
    tokens: np.ndarray
    edges: np.ndarray
    length: int

    @classmethod
    def of(cls, doc: Doc) -> "Words":
        """The text has single spaces and blank lines only."""
        tokens, source = word_positions(doc), doc.text
        start, length = doc.to_array([IDX, LENGTH]).astype(np.int64)[tokens].T
        gaps = np.where(paragraph_mask(doc)[tokens], 2, start > np.roll(start + length, 1))
        gaps[:1] = 0
        text = "".join(
            ("", " ", "\n\n")[gap] + source[first : first + size]
            for gap, first, size in zip(gaps.tolist(), start.tolist(), length.tolist(), strict=True)
        )
        ends = np.cumsum(gaps + length)
        return cls(text, tokens, np.stack([ends - length, ends - 1]), len(doc))

    @property
    def key(self) -> tuple[str, bytes, bytes, int]:
        return self.text, self.tokens.tobytes(), self.edges.tobytes(), self.length

    def subwords(self, starts: np.ndarray) -> np.ndarray:
        """Each word's first and last subword, as two rows."""
        return (np.searchsorted(starts, self.edges, "right") - 1).clip(0)

    def blank(self, subwords: np.ndarray, width: int, kind: type) -> np.ndarray:
        """A row for each token. Two more columns say whether a word shares a subword with the
        word before and the word after, as Chinese characters often do."""
        rows: np.ndarray = np.zeros((self.length, width + 2), kind)
        joined = subwords[1, :-1] == subwords[0, 1:]
        rows[self.tokens[1:], -2] = rows[self.tokens[:-1], -1] = joined * MOST
        return rows


def ends_of_words(
    subwords: np.ndarray, windows: Iterable[np.ndarray]
) -> Iterator[tuple[slice, np.ndarray]]:
    """After each window's states, yield the words that it completes, and the states (2, words,
    width) of their first and last subwords. Only about one window is held in memory."""
    held: list[np.ndarray] = []
    offset = done = 0
    for window in windows:
        states = np.concatenate([*held, window])
        seen = offset + len(states)
        words = slice(done, done := int(np.searchsorted(subwords[1], seen)))
        yield words, states[subwords[:, words] - offset].astype(np.float32)
        needed = int(subwords[0, done : done + 1].min(initial=seen))
        held, offset = [states[needed - offset :]], needed


def as_float16(states: np.ndarray) -> np.ndarray:
    """A few of a language model's raw states are too large for it."""
    return states.clip(-6e4, 6e4).astype(np.float16)


def standardised(first: Any, last: Any, mean: Any, deviation: Any) -> Any:
    """The mean of two subwords' states in steps, for numpy and torch alike."""
    return (((first + last) * 0.5 - mean) / (deviation * STEP)).clip(-MOST, MOST)
