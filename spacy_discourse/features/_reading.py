"""Show a model a document as clean prose, and make its results respect the document's blocks.

`Prose` maps the real tokens to the words that are read. `ProseDocs` makes Docs of those words, and
copies annotation in both directions. spaCy's tagger and parser annotate such Docs, and every
segmenter and discourse parser reads one, through a `Reading`:

    reading = Reading(doc)
    starts = reading.edu_starts(segment(reading.doc))

    reading = Reading(doc, bounds)
    tree = in_windows(..., groups=[reading.groups(relations)])  # over reading.doc, reading.bounds
"""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise
from typing import Any, cast

import numpy as np
from spacy.parts_of_speech import SPACE, X
from spacy.tokens import Doc
from thinc.api import get_array_module

from ..annotation import DocCache, get_meta, word_mask
from ..decoders import Group, piece_starts
from ..text.blocks import META_KEY
from ._outline import outline
from ._prose import Prose, find_prose
from ._tokens import heads_among
from .layout import sentence_mask, users_sentences

_ATTRIBUTES: list[int | str] = [
    *("NORM", "LEMMA", "TAG", "POS", "MORPH"),
    *("ENT_IOB", "ENT_TYPE", "ENT_KB_ID", "ENT_ID"),
    *("SENT_START", "DEP", "HEAD"),
]
_NORM, _LEMMA, _TAG, _POS, _, _IOB, _, _, _, _SENT_START, _DEP, _HEAD = range(len(_ATTRIBUTES))
_INSIDE, _OUTSIDE, _BEGINS = 1, 2, 3
_BYTES_A_TOKEN = 200


class ProseDocs:
    """The prose of a `Doc` that has words, as Docs of at most `size` tokens, or else as one."""

    def __init__(self, doc: Doc, prose: Prose, size: int | None = None) -> None:
        self.prose, self._vocab = prose, doc.vocab
        self._edges = [0, len(prose.tokens)]
        if size and len(prose.tokens) > size:
            strengths = 2 * prose.opens + sentence_mask(doc)[prose.tokens]
            self._edges[:1] = piece_starts(strengths, size)

    @cached_property
    def docs(self) -> list[Doc]:
        words, spaces = self.prose.words, self.prose.spaces
        return [
            Doc(self._vocab, words[start:end].tolist(), spaces[start:end].tolist())
            for start, end in pairwise(self._edges)
        ]

    def copy_from(self, doc: Doc, to_parse: bool = False) -> None:
        """Give the prose the real tokens' annotation. A hidden head is replaced by its own.

        to_parse: Leave out any parse, and mark where the layout starts or continues a sentence.
        """
        prose, own, real = self.prose, self._array(), doc.to_array(_ATTRIBUTES)
        array = real[prose.tokens]
        signed = array.view(np.int64)
        respelled = doc.to_array("ORTH")[prose.tokens] != prose.words
        array[respelled, _NORM] = own[respelled, _NORM]
        entity = np.cumsum(real[:, _IOB] == _BEGINS)[prose.tokens]
        lost_its_start = np.diff(entity, prepend=0) > 0
        lost_its_start[self._edges[:-1]] = True
        array[lost_its_start & (array[:, _IOB] == _INSIDE), _IOB] = _BEGINS
        if doc.has_annotation("DEP") and not to_parse:
            heads, index = heads_among(doc, prose.tokens), np.arange(len(array))
            piece = np.searchsorted(self._edges, index, "right")
            signed[:, _HEAD] = np.where(piece[heads] == piece, heads - index, 0)
            array[array[:, _HEAD] == 0, _DEP] = doc.vocab.strings.add("ROOT")
            array[:, _SENT_START] = own[:, _SENT_START]  # spaCy derives them from the heads
        else:
            array[:, _DEP:] = 0
            starts = prose.tokens.searchsorted(np.flatnonzero(real[:, _SENT_START] == 1))
            array[starts[starts < len(array)], _SENT_START] = 1
            if to_parse:
                signed[prose.sentences != 0, _SENT_START] = prose.sentences[prose.sentences != 0]
            array[self._edges[:-1], _SENT_START] = 1
        for part, (start, end) in zip(self.docs, pairwise(self._edges), strict=True):
            _update(part, own[start:end], array[start:end])

    @contextmanager
    def annotating(self, doc: Doc, to_parse: bool) -> Iterator[list[Doc]]:
        """Lend the Docs to a component, and then copy what it changed to the real `Doc`."""
        self.copy_from(doc, to_parse)
        parts = list(zip(self.docs, np.split(self.prose.tokens, self._edges[1:-1]), strict=True))
        for part, tokens in parts if len(doc.tensor) == len(doc) else ():
            part.tensor = doc.tensor[tokens]
        before, lent = self._array(), self.docs[0].tensor
        yield self.docs
        _copy_back(doc, self.prose, before, self._array())
        if (new := self.docs[0].tensor) is not lent and len(new):
            doc.tensor = get_array_module(new).zeros((len(doc), new.shape[1]), new.dtype)
            for part, tokens in parts:
                doc.tensor[tokens] = part.tensor
        for part, tokens in parts:
            part.tensor = np.zeros(0, "float32")
            _move_extensions(part, doc, tokens)

    def _array(self) -> np.ndarray:
        return np.concatenate([part.to_array(_ATTRIBUTES) for part in self.docs])


def _copy_back(doc: Doc, prose: Prose, before: np.ndarray, after: np.ndarray) -> None:
    """Whitespace and markup that were not read hang from the word that stands for them."""
    tokens, changed = prose.tokens, before != after
    has = changed.any(axis=0)
    own = doc.to_array(_ATTRIBUTES)
    array = own.copy()
    signed = array.view(np.int64)
    array[tokens] = np.where(changed, after, own[tokens])
    orth, blank = doc.to_array("ORTH"), ~word_mask(doc)
    unread = np.delete(np.arange(len(doc)), tokens)
    tags = np.array([doc.vocab.strings.add(tag) for tag in ("XX", "_SP")], np.uint64)
    for column, values in [
        (_LEMMA, orth[unread]),
        (_TAG, tags[blank[unread].astype(int)]),
        (_POS, np.where(blank[unread], int(SPACE), int(X)).astype(np.uint64)),
    ]:
        if has[column]:
            array[unread, column] = np.where(own[unread, column], own[unread, column], values)
    if has[_LEMMA]:
        array[blank, _LEMMA] = orth[blank]
    if has[_IOB]:
        free = unread[np.isin(own[unread, _IOB], (0, _OUTSIDE))]
        following = tokens[np.minimum(tokens.searchsorted(free), len(tokens) - 1)]
        inside = (array[following, _IOB] == _INSIDE) & (following > free)
        array[free, _IOB] = _OUTSIDE
        array[free[inside], _IOB:_SENT_START] = array[following[inside], _IOB:_SENT_START]
    if has[_SENT_START]:
        signed[:, _SENT_START] = -1
        array[prose.leads[1:], _SENT_START] = after[1:, _SENT_START]
        array[0, _SENT_START] = 1
    if has[_HEAD] or has[_DEP] and not before[:, _DEP].any():
        heads = np.arange(len(tokens)) + after.view(np.int64)[:, _HEAD]
        signed[tokens, _HEAD] = tokens[heads] - tokens
        signed[unread, _HEAD] = tokens[prose.leads[1:].searchsorted(unread, "right")] - unread
        array[unread, _DEP] = doc.vocab.strings.add("dep")
    _update(doc, own, array)


def _move_extensions(part: Doc, doc: Doc, tokens: np.ndarray) -> None:
    """An attribute ruler can set tokens' extensions, which spaCy stores by their offsets."""
    offsets = part.to_array("IDX").astype(np.int64)
    for key in list(part.user_data):
        match key:
            case ("._.", name, int(offset), None):
                doc[int(tokens[offsets.searchsorted(offset)])]._.set(name, part.user_data.pop(key))


def _update(doc: Doc, own: np.ndarray, array: np.ndarray) -> None:
    """Set the attributes that differ. spaCy takes the heads and their labels only together."""
    differs = np.asarray((own != array).any(axis=0))
    differs[_DEP:] = differs[_DEP:].any()
    if len(columns := np.flatnonzero(differs)):
        doc.from_array([_ATTRIBUTES[i] for i in columns], cast(Any, array[:, columns]))


# So that a Doc's components work out its prose only once.
_known: DocCache[ProseDocs] = DocCache(most_bytes=2**26)


class Reading:
    """How a model reads one `Doc` that has words.

    bounds: For a parser, the start and end token of each EDU.
    rewrite: False for a model that can only read the real `Doc`, as one with a listener does.

    Attributes:
        doc: What the model reads: the words without markup, with broken words joined, accents
            composed, and a blank line between blocks. For plain prose it is the `Doc` itself.
        bounds: The EDUs as tokens of `doc`.
    """

    def __init__(self, doc: Doc, bounds: np.ndarray | None = None, *, rewrite: bool = True) -> None:
        self.doc = self._real = doc
        self.bounds = self._real_bounds = np.zeros((0, 2), np.int64) if bounds is None else bounds
        known = _look_up(doc)
        if bounds is not None and (np.diff(_bounds_in(known.prose, doc, bounds)) < 1).any():
            known = ProseDocs(doc, find_prose(doc, bounds[:, 0]))
        self._prose = prose = known.prose
        if rewrite and not prose.is_unchanged:
            known.copy_from(doc)
            [self.doc] = known.docs
            self.bounds = _bounds_in(prose, doc, self.bounds)

    @property
    def real_tokens(self) -> np.ndarray:
        """For each token of `doc`, the real token that it starts in."""
        return np.arange(len(self.doc)) if self.doc is self._real else self._prose.tokens

    def edu_starts(self, scores: np.ndarray) -> np.ndarray:
        """From a score or flag for each token of `self.doc`, make one for each real token.

        It is 1 where a block or a sentence of the user's starts, and 0 where no EDU may start.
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
    """The prose of a `Doc` with words."""
    return _look_up(doc).prose


def prose_key(doc: Doc) -> tuple:
    """All that the prose depends on."""
    tokens = hash(doc.to_array(["ORTH", "SPACY"]).tobytes())
    return tokens, get_meta(doc).get(META_KEY), users_sentences(doc).tobytes()


def _look_up(doc: Doc) -> ProseDocs:
    key, size = prose_key(doc), _BYTES_A_TOKEN * len(doc)
    return _known.get(doc, key) or _known.put(doc, key, ProseDocs(doc, find_prose(doc)), size)


def _bounds_in(prose: Prose, doc: Doc, bounds: np.ndarray) -> np.ndarray:
    """The EDUs as ranges of the prose. One without a visible word has an empty range."""
    words = np.flatnonzero(word_mask(doc)[prose.tokens])
    first, last = prose.tokens[words].searchsorted(bounds).T
    return np.column_stack(
        [np.append(words, len(prose.tokens))[first], np.append(0, words + 1)[last]]
    )
