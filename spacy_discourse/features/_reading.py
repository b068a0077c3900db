"""Show a model a document as clean prose, and make its results respect the document's blocks.

Every segmenter and parser goes through a `Reading`:

    reading = Reading(doc)
    starts = reading.edu_starts(segment(reading.doc))

    reading = Reading(doc, bounds)
    tree = in_windows(..., groups=[reading.groups(relations)])  # over reading.doc, reading.bounds
"""

from collections.abc import Collection
from typing import Any, cast

import numpy as np
from spacy.tokens import Doc

from ..annotation import DocCache, get_meta, word_mask
from ..decoders import Group
from ..text.blocks import META_KEY
from ._outline import outline
from ._prose import Prose, find_prose
from ._tokens import heads_among

__all__ = ["Reading", "get_prose", "is_unchanged"]

_ANNOTATION: list[int | str] = ["NORM", "LEMMA", "TAG", "POS", "MORPH", "ENT_IOB", "ENT_TYPE"]


class _Known:
    """What was worked out for a Doc, so that its components do it only once."""

    def __init__(self, prose: Prose) -> None:
        self.prose = prose
        self.stand_in: Doc | None = None


_known: DocCache[_Known] = DocCache(most_bytes=2**26)
_BYTES_A_TOKEN = 200


class Reading:
    """How a model reads one `Doc` that has words.

    bounds: For a parser, the start and end token of each EDU.
    structure: The version of the rules that the model was saved with. With 0 it reads the `Doc`
        as it is, and only starts an EDU at each paragraph.
    rewrite: False for a model that can only read the real `Doc`, as one with a listener does.

    Attributes:
        doc: What the model reads: the words without markup, with broken words joined, accents
            composed, and a blank line between blocks. For plain prose it is the `Doc` itself.
        bounds: The EDUs as tokens of `doc`.
    """

    def __init__(
        self,
        doc: Doc,
        bounds: np.ndarray | None = None,
        *,
        structure: int = 0,
        rewrite: bool = True,
    ) -> None:
        self.doc = self._real = doc
        self.bounds = self._real_bounds = np.zeros((0, 2), np.int64) if bounds is None else bounds
        known = _look_up(doc)
        if bounds is not None and (np.diff(_bounds_in(known.prose, doc, bounds)) < 1).any():
            known = _Known(find_prose(doc, bounds[:, 0]))
        self._prose = prose = known.prose
        if rewrite and not is_unchanged(doc, prose):
            if known.stand_in is None:
                known.stand_in = Doc(doc.vocab, prose.words.tolist(), prose.spaces.tolist())
            self.doc = _annotated(known.stand_in, doc, prose)
            self.bounds = _bounds_in(prose, doc, self.bounds)

    @property
    def real_tokens(self) -> np.ndarray:
        """For each token of `doc`, the real token that it starts in."""
        is_real = self._prose is None or self.doc is self._real
        return np.arange(len(self.doc)) if is_real else cast(Prose, self._prose).tokens

    def edu_starts(self, scores: np.ndarray) -> np.ndarray:
        """From a score or flag for each token of `self.doc`, make one for each real token.

        It is 1 where a block starts, and 0 where no EDU may start.
        """
        prose, result = self._prose, np.zeros(len(self._real), scores.dtype)
        scores = scores[prose.tokens] if self.doc is self._real else scores
        result[prose.leads] = np.maximum(scores * prose.may_start, prose.must_start)
        return result

    def groups(self, relations: Collection[str]) -> list[Group]:
        """The sections, lists and tables, for `in_windows`. `relations` are the parser's."""
        offsets = self._real.to_array("IDX").astype(np.int64)[self._real_bounds[:, 0]]
        return outline(self._prose.text, self._prose.blocks, offsets, relations)


def get_prose(doc: Doc) -> Prose:
    """The prose of a `Doc` with words, kept until its tokens change."""
    return _look_up(doc).prose


def is_unchanged(doc: Doc, prose: Any) -> bool:
    """Whether the Doc has just these `words` and `spaces`."""
    words, spaces = doc.to_array(["ORTH", "SPACY"]).T
    return np.array_equal(words, prose.words) and np.array_equal(spaces, prose.spaces)


def _look_up(doc: Doc) -> _Known:
    key = hash(doc.to_array(["ORTH", "SPACY"]).tobytes()), get_meta(doc).get(META_KEY)
    size = _BYTES_A_TOKEN * len(doc)
    return _known.get(doc, key) or _known.put(doc, key, _Known(find_prose(doc)), size)


def _bounds_in(prose: Prose, doc: Doc, bounds: np.ndarray) -> np.ndarray:
    """The EDUs as ranges of the prose. One without a visible word has an empty range."""
    words = np.flatnonzero(word_mask(doc)[prose.tokens])
    first, last = prose.tokens[words].searchsorted(bounds).T
    return np.column_stack(
        [np.append(words, len(prose.tokens))[first], np.append(0, words + 1)[last]]
    )


def _annotated(stand_in: Doc, doc: Doc, prose: Prose) -> Doc:
    """Copy tags, syntax and sentences. A word whose head is hidden takes the next one up."""
    array = doc.to_array(_ANNOTATION)[prose.tokens]
    array[doc.to_array("ORTH")[prose.tokens] != prose.words, 0] = 0  # the new word's own norm
    if doc.has_annotation("DEP"):
        offsets = heads_among(doc, prose.tokens) - np.arange(len(stand_in))
        labels = doc.to_array("DEP")[prose.tokens]
        labels[offsets == 0] = doc.vocab.strings.add("ROOT")
        names, columns = ["HEAD", "DEP"], [offsets.astype(np.uint64), labels]
    else:
        starts = prose.tokens.searchsorted(np.flatnonzero(doc.to_array("SENT_START") == 1))
        flags = np.full(len(stand_in) + 1, -1 if doc.has_annotation("SENT_START") else 0)
        flags[starts] = 1
        names, columns = ["SENT_START"], [flags[:-1].astype(np.uint64)]
    return stand_in.from_array(
        [*_ANNOTATION, *names], cast(Any, np.column_stack([array, *columns]))
    )
