"""Find the sentence, paragraph and section that each token or EDU of a `Doc` is in."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from spacy.attrs import IDX, IS_PUNCT, IS_SPACE, ORTH, SENT_START
from spacy.pipeline import Sentencizer
from spacy.strings import get_string_id
from spacy.tokens import Doc

from ..annotation import get_meta, word_mask
from ..text import MODEL_STOPS, paragraph_starts
from ..text.blocks import Block, document_blocks

__all__ = ["Layout", "edu_layout", "get_blocks", "paragraph_mask", "sentence_mask"]

_LONGEST_HEADING = 12  # tokens
_BLANK_LINE = np.uint64(get_string_id("\n\n"))
_FULL_STOPS = np.array([get_string_id(mark) for mark in (*MODEL_STOPS, "...")], np.uint64)
_PAUSES = np.array([get_string_id(mark) for mark in (*",;:—–，；：、", "--")], np.uint64)
# The sentences that spaCy predicted, by their offsets, which survive a change of the tokens.
_predicted: WeakKeyDictionary[Doc, np.ndarray] = WeakKeyDictionary()


class Layout(NamedTuple):
    """The sentence and paragraph of each EDU, as arrays. Both are numbered from 0.

    `strength` is that of the boundary before the EDU: 0 inside a sentence, 1 before a sentence,
    2 before a paragraph, 3 before a section (a heading, or the start of the document).
    """

    sentence: np.ndarray
    paragraph: np.ndarray
    strength: np.ndarray


def get_blocks(doc: Doc, text: str | None = None) -> list[Block]:
    """Return the headings, paragraphs, list items and other blocks of a `Doc`, in order.

    They are those that its file's reader found, or else are recognised in its text.
    text: `doc.text`, if you have it: spaCy builds it anew each time.
    """
    text = doc.text if text is None else text
    return document_blocks(text, get_meta(doc))


def paragraph_mask(doc: Doc) -> np.ndarray:
    """For each token, whether it is the first non-space token of a paragraph."""
    mask = np.zeros(len(doc), dtype=bool)
    orth, offset, is_space = doc.to_array([ORTH, IDX, IS_SPACE]).T
    words = np.flatnonzero(is_space == 0)
    mask[words[:1]] = True
    spaces = np.flatnonzero(is_space)  # a line break is always in one of these
    if (orth[spaces] == _BLANK_LINE).all():  # avoids `doc.text`, which is slow
        first = np.searchsorted(words, spaces)
    else:
        first = np.searchsorted(offset[words].astype(np.int64), paragraph_starts(doc.text))
    mask[words[first[first < len(words)]]] = True
    return mask


def sentence_mask(doc: Doc) -> np.ndarray:
    """For each token, whether it is the first non-space token of a sentence.

    The sentences are those of `doc.sents` if it is set. Otherwise they end at full stops.
    """
    orth, is_space, is_punct, sent_start = doc.to_array([ORTH, IS_SPACE, IS_PUNCT, SENT_START]).T
    words = np.flatnonzero(is_space == 0)
    if sent_start[1:].any():
        first = np.searchsorted(words, np.flatnonzero(sent_start == 1))
    else:
        # Closing quotes and brackets stay with the full stop before them.
        content = np.flatnonzero(is_punct[words] == 0)
        after = np.searchsorted(content, np.flatnonzero(np.isin(orth[words], _FULL_STOPS)))
        first = content[after[after < len(content)]]
    mask = np.zeros(len(doc), dtype=bool)
    mask[words[:1]] = True
    mask[words[first[first < len(words)]]] = True
    return mask


def users_sentences(doc: Doc) -> np.ndarray:
    """The words that start a sentence, apart from the first and those that spaCy predicted.

    Without a record from `predicting_sentences`, a parse's sentences count as predicted, and so do
    exactly those that spaCy's `sentencizer` gives.
    """
    if "sents" in doc.user_hooks:
        words = np.flatnonzero(word_mask(doc))
        firsts = words.searchsorted([sentence.start for sentence in doc.sents])
        return np.unique(words[firsts[(firsts > 0) & (firsts < len(words))]])
    flags = doc.to_array(SENT_START)
    if not (flags[1:] == 1).any():
        return np.zeros(0, np.int64)
    starts = np.flatnonzero(sentence_mask(doc))[1:]
    if doc in _predicted:
        return starts[~np.isin(doc.to_array(IDX)[starts], _predicted[doc])]
    if doc.has_annotation("DEP"):
        return starts[:0]
    is_spacys = flags.all() and Sentencizer().predict([doc])[0] == (flags == 1).tolist()
    return starts[:0] if is_spacys else starts


@contextmanager
def predicting_sentences(doc: Doc) -> Iterator[None]:
    """Record that the sentences which start in the meantime are not the user's."""
    users = users_sentences(doc)
    yield
    _predicted[doc] = doc.to_array(IDX)[np.setdiff1d(np.flatnonzero(sentence_mask(doc)), users)]


def edu_layout(doc: Doc, bounds: np.ndarray) -> Layout:
    """Place the EDUs, given as token `(start, end)` rows, in sentences and paragraphs.

    A sentence or paragraph that starts inside an EDU is ignored, unless only punctuation comes
    before it: syntactic parsers often put a quotation mark on the wrong side of a boundary.
    """
    if len(bounds) == 0:
        return Layout(*np.zeros((3, 0), dtype=np.int64))
    starts, ends = np.asarray(bounds, dtype=np.int64).T
    orth, is_space, is_punct = doc.to_array([ORTH, IS_SPACE, IS_PUNCT]).T
    content = np.r_[-1, np.flatnonzero((is_space | is_punct) == 0), len(doc)]
    first = content[np.searchsorted(content, starts)]
    last = content[np.searchsorted(content, ends) - 1]
    wordless = first >= ends
    first, last = np.where(wordless, starts, first), np.where(wordless, ends - 1, last)

    sentence = np.cumsum(sentence_mask(doc))
    new_paragraph = paragraph_mask(doc)[starts]
    new_paragraph[0] = True
    new_sentence = new_paragraph | np.r_[True, sentence[first[1:]] > sentence[last[:-1]]]
    strength = new_sentence.astype(np.int64) + new_paragraph

    opening = np.flatnonzero(new_paragraph)
    closing = np.r_[opening[1:], len(starts)] - 1
    marks = np.r_[0, np.cumsum(np.isin(orth, np.r_[_FULL_STOPS, _PAUSES]))]
    heading = (ends[closing] - starts[opening] <= _LONGEST_HEADING) & (
        marks[ends[closing]] == marks[last[closing]]
    )
    heading[-1] = False  # a heading needs text after it
    heading[1:] &= ~heading[:-1]  # a subtitle or a further list item opens no section
    heading[0] = True
    strength[opening[heading]] = 3
    return Layout(np.cumsum(new_sentence) - 1, np.cumsum(new_paragraph) - 1, strength)
