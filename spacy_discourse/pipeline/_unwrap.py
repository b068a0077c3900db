"""Show the tagger and parser a text without its line breaks, and a long text in pieces.

Whitespace tokens disturb spaCy's tagger and parser. `unwrap_lines` hands them a stand-in with
single spaces between words and a blank line between paragraphs, and `rewrap_lines` copies their
annotation to the real Doc, whose text and offsets never change.
"""

from itertools import pairwise, takewhile
from typing import Any, NamedTuple, cast

import numpy as np
from spacy.language import Language
from spacy.parts_of_speech import SPACE
from spacy.tokens import Doc
from thinc.api import get_array_module

from ..annotation._checks import check_size
from ..decoders._windows import piece_starts
from ..errors import DiscourseError
from ..features.layout import paragraph_mask, sentence_mask

UNWRAP, REWRAP = "unwrap_lines", "rewrap_lines"

# spaCy's tagger and parser need about 15 kB a token, so longer documents go in pieces.
_PIECE_TOKENS = 10_000
_PENDING = "spacy_discourse.unwrapped"
_BLANK_LINE = "\n\n"
_ATTRIBUTES: list[int | str] = [
    *("NORM", "LEMMA", "TAG", "POS", "MORPH"),
    *("ENT_IOB", "ENT_TYPE", "ENT_KB_ID", "ENT_ID"),
    *("SENT_START", "DEP", "HEAD"),
]
_NORM, _LEMMA, _TAG, _POS, _, _IOB, _, _, _, _SENT_START, _DEP, _HEAD = range(len(_ATTRIBUTES))
_INSIDE, _OUTSIDE = 1, 2
# Components that set nothing but the attributes above and `doc.tensor`, and those that feed them.
_TOKEN_FACTORIES = {
    *("tok2vec", "transformer", "curated_transformer", "tagger", "morphologizer", "parser"),
    *("senter", "sentencizer", "attribute_ruler", "lemmatizer", "trainable_lemmatizer", "ner"),
}


def add_unwrapping(nlp: Language) -> None:
    """Put `unwrap_lines` and `rewrap_lines` around the leading components that only tag tokens."""
    names = list(
        takewhile(
            lambda name: nlp.get_pipe_meta(name).factory in _TOKEN_FACTORIES, nlp.component_names
        )
    )
    listeners = {
        listener
        for name in names
        for listener in getattr(nlp.get_pipe(name), "listening_components", [])
    }
    if names and listeners <= set(names) and UNWRAP not in nlp.component_names:
        nlp.add_pipe(UNWRAP, first=True)
        nlp.add_pipe(REWRAP, after=names[-1])


def enclosed_names(nlp: Language) -> list[str]:
    """The names of the active components from `unwrap_lines` to `rewrap_lines`, inclusive."""
    names = nlp.pipe_names
    if UNWRAP not in names or REWRAP not in names:
        return []
    return names[names.index(UNWRAP) : names.index(REWRAP) + 1]


class _Plain(NamedTuple):
    """The plain form of a Doc, with an entry for each of its tokens."""

    tokens: np.ndarray  # the index in the real Doc
    words: np.ndarray  # ORTH
    spaces: np.ndarray


@Language.factory(UNWRAP)
class Unwrapper:
    """Replace a Doc by its plain form, until `rewrap_lines`. Plain text passes untouched."""

    def __init__(self, nlp: Language, name: str) -> None:
        self.nlp = nlp
        self.name = name

    def __call__(self, doc: Doc) -> Doc:
        check_size(doc)
        # Without `rewrap_lines`, nothing would give the real Doc back.
        plain = _plain_form(doc)
        if plain is None or not (names := enclosed_names(self.nlp)):
            return doc
        known = doc.to_array(_ATTRIBUTES[:_DEP])
        if len(plain.tokens) <= _PIECE_TOKENS:
            stand_in = _stand_in(doc, known, plain)
            stand_in.user_data[_PENDING] = (doc, plain.tokens)
            return stand_in
        # A component cannot pass on several Docs for one, so the pieces are run from here,
        # and the pipeline gets an empty Doc.
        strengths = (2 * paragraph_mask(doc) + sentence_mask(doc))[plain.tokens]
        results = []
        for start, end in pairwise([*piece_starts(strengths, _PIECE_TOKENS), len(strengths)]):
            piece = _stand_in(doc, known, _Plain(*(column[start:end] for column in plain)))
            for name in names[1:-1]:
                piece = self.nlp.get_pipe(name)(piece)
            results.append((piece.to_array(_ATTRIBUTES), piece.tensor))
        arrays, tensors = zip(*results, strict=True)
        tensor = get_array_module(tensors[0]).concatenate(tensors)
        _copy_back(doc, plain.tokens, np.concatenate(arrays), tensor)
        stand_in = Doc(doc.vocab)
        stand_in.user_data[_PENDING] = (doc, None)
        return stand_in


@Language.component(REWRAP)
def rewrap_lines(doc: Doc) -> Doc:
    """Give back the Doc that `unwrap_lines` replaced, with the annotation of its stand-in."""
    original, tokens = doc.user_data.pop(_PENDING, (doc, None))
    if tokens is not None:
        _copy_back(original, tokens, doc.to_array(_ATTRIBUTES), doc.tensor)
    return original


def _plain_form(doc: Doc) -> _Plain | None:
    """None if the Doc has no words, or can go through syntax as it is."""
    orth, is_space, spaces = doc.to_array(["ORTH", "IS_SPACE", "SPACY"]).T
    keep = is_space == 0
    if not keep.any():
        return None
    breaks = np.flatnonzero(paragraph_mask(doc))[1:] - 1
    breaks = breaks[~keep[breaks]]
    keep[breaks] = True
    words = orth.copy()
    words[breaks] = doc.vocab.strings.add(_BLANK_LINE)
    tokens = np.flatnonzero(keep)
    spaced = (spaces[tokens] == 1) | np.r_[np.diff(tokens) > 1, False]
    at = tokens.searchsorted(breaks)
    spaced[np.r_[at - 1, at, -1]] = False
    unchanged = keep.all() and (words == orth).all() and (spaced == spaces).all()
    if unchanged and len(doc) <= _PIECE_TOKENS:
        return None
    return _Plain(tokens, words[tokens], spaced)


def _stand_in(doc: Doc, known: np.ndarray, plain: _Plain) -> Doc:
    """Make a plain Doc that has what is known of the tokens, such as the tokenizer's norms."""
    stand_in = Doc(doc.vocab, words=plain.words.tolist(), spaces=plain.spaces.tolist())
    array = known[plain.tokens]
    array[plain.words == doc.vocab.strings[_BLANK_LINE], _NORM] = 0
    array[0, _SENT_START] = 1
    return _set_attributes(stand_in, array)


def _copy_back(doc: Doc, tokens: np.ndarray, found: np.ndarray, tensor: np.ndarray) -> None:
    """Annotate `doc` from the rows of its plain form, which stand for `tokens`.

    A space token that syntax did not see hangs from the token before it.
    """
    if len(found) != len(tokens):
        raise DiscourseError(f"A component changed the tokens. Move it to after '{REWRAP}'.")
    strings = doc.vocab.strings
    array = np.zeros((len(doc), len(_ATTRIBUTES)), dtype=np.uint64)
    signed = array.view(np.int64)
    array[tokens] = found
    signed[tokens, _HEAD] = tokens[np.arange(len(tokens)) + signed[tokens, _HEAD]] - tokens

    norm, orth, is_space = doc.to_array(["NORM", "ORTH", "IS_SPACE"]).T
    has = np.asarray(found.any(axis=0))
    blank = is_space == 1
    array[blank, _NORM], array[blank, _LEMMA] = norm[blank], orth[blank] * has[_LEMMA]
    unseen = np.setdiff1d(np.flatnonzero(blank), tokens)
    following = tokens.searchsorted(unseen)
    for column, value in [(_TAG, strings.add("_SP")), (_POS, int(SPACE)), (_IOB, _OUTSIDE)]:
        array[unseen, column] = value if has[column] else 0
    next_token = tokens[np.minimum(following, len(tokens) - 1)]
    inside = (array[next_token, _IOB] == _INSIDE) & (next_token > unseen)
    array[unseen[inside], _IOB:_SENT_START] = array[next_token[inside], _IOB:_SENT_START]
    if has[_DEP]:
        array[unseen, _DEP] = strings.add("dep")
        signed[unseen, _HEAD] = tokens[np.maximum(following - 1, 0)] - unseen
    signed[np.r_[unseen, tokens[0]], _SENT_START] = -1 if found[1:, _SENT_START].any() else 0
    array[0, _SENT_START] = 1
    _set_attributes(doc, array)

    if len(tensor) == len(tokens):
        doc.tensor = get_array_module(tensor).zeros((len(doc), tensor.shape[1]), tensor.dtype)
        doc.tensor[tokens] = tensor


def _set_attributes(doc: Doc, array: np.ndarray) -> Doc:
    """Set the columns that hold anything. Heads need setting with a parse, even if all are 0."""
    used = np.asarray(array.any(axis=0))
    used[_HEAD:] = used[_DEP:_HEAD]
    columns = np.flatnonzero(used)
    return doc.from_array([_ATTRIBUTES[i] for i in columns], cast(Any, array[:, columns]))
