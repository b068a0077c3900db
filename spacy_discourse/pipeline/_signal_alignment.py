"""Move signals between a document's characters and the words of the signal network's batch."""

from bisect import bisect_left, bisect_right
from itertools import starmap

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example

from ..annotation import align_edus, get_enhancements, token_offsets, word_mask
from ..features import Reading
from ..tree import Enhancements, Range, Ranges, SignalRecord

_PAUSE = " \t\r\n\xa0,;:–—，、；：،"


class Words:
    """Where a document's words start and end, and the batch's index of its first word and EDU."""

    def __init__(self, starts: np.ndarray, ends: np.ndarray, word: int, edu: int) -> None:
        self._starts, self._ends, self._word, self.edu = starts.tolist(), ends.tolist(), word, edu

    def _to_words(self, ranges: Ranges) -> Ranges:
        found = ((bisect_right(self._ends, s), bisect_left(self._starts, e)) for s, e in ranges)
        return tuple((self._word + a, self._word + b) for a, b in found if a < b)

    def _to_characters(self, ranges: Ranges) -> Ranges:
        starts, ends, first = self._starts, self._ends, self._word
        return tuple([(starts[a - first], ends[b - 1 - first]) for a, b in ranges])

    def to_batch(self, signal: SignalRecord) -> SignalRecord:
        edu = None if signal.edu is None else signal.edu + self.edu
        return signal.moved(self._to_words)._replace(edu=edu)

    def to_document(self, signal: SignalRecord) -> SignalRecord:
        edu = None if signal.edu is None else signal.edu - self.edu
        return signal.moved(self._to_characters)._replace(edu=edu)


def trim_arguments(signal: SignalRecord, text: str) -> SignalRecord:
    """Leave out the comma or dash that sets an argument off, as in "However, it rained"."""

    def trimmed(start: int, end: int) -> Range:
        rest = text[start:end].lstrip(_PAUSE)
        return end - len(rest) if rest else start, end

    arg1, arg2 = (tuple(starmap(trimmed, ranges)) for ranges in (signal.arg1, signal.arg2))
    return signal._replace(arg1=arg1, arg2=arg2)


def read_words(doc: Doc, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    """Where each word that a model reads starts and ends in the real document."""
    starts, ends = token_offsets(doc)
    words = np.flatnonzero(word_mask(reading.doc))
    tokens = reading.real_tokens[words]
    # A word that was broken, as at the end of a line, takes in the tokens that follow its first.
    lengths = reading.doc.to_array("LENGTH").astype(np.int64)[words]
    last = ends.searchsorted(starts[tokens] + lengths).clip(max=np.append(tokens[1:], len(doc)) - 1)
    real = np.flatnonzero(word_mask(doc))
    last = np.where(lengths > (ends - starts)[tokens], last, tokens).clip(tokens)
    return starts[tokens], ends[real[real.searchsorted(last).clip(max=len(real) - 1)]]


def gold_in_batch(example: Example, word: int, edu: int) -> Enhancements | None:
    """Move a reference's signals to the words of the predicted `Doc`, whose text differs at most
    in whitespace. `word` and `edu` are the batch's numbers for its first ones."""
    doc, reference = example.predicted, example.reference
    if (found := get_enhancements(reference)) is None:
        return None
    kept = align_edus(example)[1]  # an EDU that is lost inside a token counts as the next one
    edus = (edu + (np.cumsum(kept) - kept).clip(max=kept.sum() - 1)).tolist()
    reference_starts, reference_ends = (x[word_mask(reference)] for x in token_offsets(reference))
    sizes = reference_ends - reference_starts
    places = np.repeat(reference_starts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())
    counts = np.cumsum(doc.to_array("LENGTH").astype(np.int64)[word_mask(doc)])
    words = Words(places[np.append(0, counts[:-1])], places[counts - 1] + 1, word, 0)
    signals = [words.to_batch(signal) for signal in found.signals]
    return Enhancements(
        tuple(s if s.edu is None else s._replace(edu=edus[s.edu]) for s in signals),
        tuple(e._replace(head=edus[e.head], dependent=edus[e.dependent]) for e in found.edges),
    )
