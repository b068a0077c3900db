"""Show the tagger and parser a text without its line breaks, and a long text in pieces.

Whitespace tokens disturb spaCy's tagger and parser. `unwrap_lines` hands them a stand-in with
single spaces between words and a blank line between paragraphs, and `rewrap_lines` copies their
annotation to the real Doc, whose text and offsets never change. If the pipeline's discourse
components read structure, the stand-in is the prose that they read, without any markup.
"""

from itertools import pairwise, takewhile
from typing import Any, NamedTuple, cast

import numpy as np
from spacy.language import Language
from spacy.parts_of_speech import SPACE, X
from spacy.tokens import Doc
from thinc.api import get_array_module

from ..annotation import check_size, word_mask
from ..decoders import piece_starts
from ..errors import DiscourseError
from ..features import BLANK_LINE, get_prose, is_unchanged
from ..features.layout import paragraph_mask, sentence_mask
from ._assigning import SYNTAX, assigning

UNWRAP, REWRAP = "unwrap_lines", "rewrap_lines"

# spaCy's tagger and parser need about 15 kB a token, so longer documents go in pieces.
_PIECE_TOKENS = 10_000
_PENDING = "spacy_discourse.unwrapped"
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


def reads_structure(nlp: Language) -> bool:
    """Whether a discourse component recognises blocks. Those saved by release 0.1.0 do not."""
    return structure_version(nlp) > 0


def structure_version(nlp: Language) -> int:
    """The latest version of the rules by which a discourse component reads a text."""
    pipes = [pipe for _, pipe in nlp.components if getattr(pipe, "reads_structure", False)]
    return max((getattr(pipe, "structure_version", 1) for pipe in pipes), default=0)


class _Plain(NamedTuple):
    """The plain form of a Doc, with an entry for each of its tokens."""

    tokens: np.ndarray  # the index in the real Doc
    leads: np.ndarray  # the first real token that it stands for
    words: np.ndarray  # ORTH
    spaces: np.ndarray
    opens: np.ndarray  # it starts a paragraph
    sentences: np.ndarray  # 1 where syntax must start a sentence, and -1 where it must not


@Language.factory(UNWRAP)
class Unwrapper:
    """Replace a Doc by its plain form, until `rewrap_lines`. Plain text passes untouched."""

    def __init__(self, nlp: Language, name: str) -> None:
        self.nlp = nlp
        self.name = name

    def __call__(self, doc: Doc) -> Doc:
        check_size(doc)
        # Without `rewrap_lines`, nothing would give the real Doc back.
        if not (names := enclosed_names(self.nlp)) or not word_mask(doc).any():
            return doc
        if structure_version(self.nlp):
            prose = get_prose(doc)
            sentences = prose.sentences * bool(assigning(self.nlp, SYNTAX))
            plain = _Plain(
                prose.tokens, prose.leads, prose.words, prose.spaces, prose.opens, sentences
            )
        else:
            plain = _plain_form(doc)
        if len(doc) <= _PIECE_TOKENS and is_unchanged(doc, plain) and not plain.sentences.any():
            return doc
        known = doc.to_array(_ATTRIBUTES[:_DEP])
        known[plain.tokens[plain.words != doc.to_array("ORTH")[plain.tokens]], _NORM] = 0
        if len(plain.tokens) <= _PIECE_TOKENS:
            stand_in = _stand_in(doc, known, plain)
            stand_in.user_data[_PENDING] = (doc, plain)
            return stand_in
        # A component cannot pass on several Docs for one, so the pieces are run from here,
        # and the pipeline gets an empty Doc.
        strengths = 2 * plain.opens + sentence_mask(doc)[plain.tokens]
        results = []
        for start, end in pairwise([*piece_starts(strengths, _PIECE_TOKENS), len(strengths)]):
            piece = _stand_in(doc, known, _Plain(*(column[start:end] for column in plain)))
            for name in names[1:-1]:
                piece = self.nlp.get_pipe(name)(piece)
            results.append((piece.to_array(_ATTRIBUTES), piece.tensor))
        arrays, tensors = zip(*results, strict=True)
        tensor = get_array_module(tensors[0]).concatenate(tensors)
        _copy_back(doc, plain, np.concatenate(arrays), tensor)
        stand_in = Doc(doc.vocab)
        stand_in.user_data[_PENDING] = (doc, None)
        return stand_in


@Language.component(REWRAP)
def rewrap_lines(doc: Doc) -> Doc:
    """Give back the Doc that `unwrap_lines` replaced, with the annotation of its stand-in."""
    original, plain = doc.user_data.pop(_PENDING, (doc, None))
    if plain is not None:
        _copy_back(original, plain, doc.to_array(_ATTRIBUTES), doc.tensor)
    return original


def _plain_form(doc: Doc) -> _Plain:
    """The Doc with only its whitespace made regular."""
    orth, is_space, spaces = doc.to_array(["ORTH", "IS_SPACE", "SPACY"]).T
    keep = is_space == 0
    opens = paragraph_mask(doc)
    breaks = np.flatnonzero(opens)[1:] - 1
    breaks = breaks[~keep[breaks]]
    keep[breaks] = True
    words = orth.copy()
    words[breaks] = doc.vocab.strings.add(BLANK_LINE)
    tokens = np.flatnonzero(keep)
    spaced = (spaces[tokens] == 1) | np.r_[np.diff(tokens) > 1, False]
    at = tokens.searchsorted(breaks)
    spaced[np.r_[at - 1, at, -1]] = False
    return _Plain(tokens, tokens, words[tokens], spaced, opens[tokens], np.zeros_like(tokens))


def _stand_in(doc: Doc, known: np.ndarray, plain: _Plain) -> Doc:
    """Make a plain Doc that has what is known of the tokens, such as the tokenizer's norms."""
    stand_in = Doc(doc.vocab, words=plain.words.tolist(), spaces=plain.spaces.tolist())
    array = known[plain.tokens]
    array[plain.sentences != 0, _SENT_START] = plain.sentences[plain.sentences != 0].astype(
        np.uint64
    )
    array[0, _SENT_START] = 1
    return _set_attributes(stand_in, array)


def _copy_back(doc: Doc, plain: _Plain, found: np.ndarray, tensor: np.ndarray) -> None:
    """Annotate `doc` from the rows of its plain form.

    Whitespace and markup that syntax did not see hang from the word that stands for them.
    """
    tokens, leads = plain.tokens, plain.leads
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
    unseen = np.delete(np.arange(len(doc)), tokens)
    for rows in (blank, unseen):
        array[rows, _NORM], array[rows, _LEMMA] = norm[rows], orth[rows] * has[_LEMMA]
    following = tokens.searchsorted(unseen)
    for rows, tag, pos in [(unseen, "XX", X), (unseen[blank[unseen]], "_SP", SPACE)]:
        for column, value in [(_TAG, strings.add(tag)), (_POS, int(pos)), (_IOB, _OUTSIDE)]:
            array[rows, column] = value if has[column] else 0
    next_token = tokens[np.minimum(following, len(tokens) - 1)]
    inside = (array[next_token, _IOB] == _INSIDE) & (next_token > unseen)
    array[unseen[inside], _IOB:_SENT_START] = array[next_token[inside], _IOB:_SENT_START]
    if has[_DEP]:
        array[unseen, _DEP] = strings.add("dep")
        signed[unseen, _HEAD] = tokens[leads[1:].searchsorted(unseen, "right")] - unseen
    signed[np.r_[unseen, tokens], _SENT_START] = -1 if found[1:, _SENT_START].any() else 0
    array[leads[1:], _SENT_START] = found[1:, _SENT_START]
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
