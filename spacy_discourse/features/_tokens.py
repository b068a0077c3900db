"""Hashed features of every word of a `Doc`, as rows of one embedding table.

Trained weights depend on these exact hashes: a change needs a new version of the architecture.
"""

import re

import numpy as np
from spacy.attrs import DEP, HEAD, IDX, IS_SPACE, LOWER, POS, PREFIX, SHAPE, SPACY, SUFFIX, TAG
from spacy.strings import get_string_id
from spacy.tokens import Doc

from ._buckets import bucket
from ._syntax_tree import follow
from .layout import paragraph_mask

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_SHIFT = np.uint64(29)

# Typography differs between sources, and says nothing about discourse.
_PLAIN = {"’": "'", "‘": "'", "n’t": "n't", "–": "—", "--": "—", "…": "..."} | {
    f"’{ending}": f"'{ending}" for ending in ("s", "re", "ve", "ll", "d", "m")
}
_PLAIN |= {plain: plain for plain in _PLAIN.values()}
_FANCY_KEYS, _PLAIN_KEYS = np.array(
    sorted((get_string_id(fancy), get_string_id(plain)) for fancy, plain in _PLAIN.items()),
    np.uint64,
).T

_HIRAGANA_AFTER_A_LETTER = re.compile(r"(?<=\w)[\u3041-\u3096]")

#: Each feature is some arrays, with a value for each word, that are hashed together.
_Features = list[tuple[np.ndarray, ...]]

#: The first columns of `token_features`, which name the word itself.
WORD_COLUMNS = 2


def word_positions(doc: Doc) -> np.ndarray:
    """Return the indices of the tokens that are not whitespace."""
    return np.flatnonzero(doc.to_array(IS_SPACE) == 0)


def ending_mask(doc: Doc) -> np.ndarray:
    """Whether each token is a Japanese particle or ending: hiragana straight after a letter."""
    places = [match.start() for match in _HIRAGANA_AFTER_A_LETTER.finditer(doc.text)]
    return np.isin(doc.to_array(IDX).astype(np.int64), places)


def token_features(doc: Doc, syntax: bool, word_rows: int, other_rows: int) -> np.ndarray:
    """Return (words, features) indices into a table of `1 + word_rows + other_rows` rows.

    Row 0 stands for a feature that is absent.
    """
    lexical, other = _features(doc, syntax, reads_pos=True)
    columns = [1 + hashed_rows(i, parts, word_rows) for i, parts in enumerate(lexical)]
    columns += [1 + word_rows + hashed_rows(i, parts, other_rows) for i, parts in enumerate(other)]
    return _stack(columns, len(columns) + _SYNTAX_COLUMNS * (not syntax))


def two_table_features(
    doc: Doc, syntax: bool, word_rows: int, other_rows: int
) -> tuple[np.ndarray, np.ndarray]:
    """The same features without `token.pos`, as indices into two tables.

    The first table, of `lexical_rows(word_rows)`, has words, suffixes and governors. The second,
    of `1 + other_rows`, has the rest.
    """
    lexical, other = _features(doc, syntax, reads_pos=False)
    columns = [1 + hashed_rows(i, parts, other_rows) for i, parts in enumerate(other)]
    absent = (_SYNTAX_COLUMNS - 1) * (not syntax)
    # Words have rows of their own, so that the many rare governors do not blur them.
    further = lexical_rows(word_rows) - 1 - word_rows
    places = [(1, word_rows)] * WORD_COLUMNS + [(1 + word_rows, further)] * 2
    words = [places[i][0] + hashed_rows(i, parts, places[i][1]) for i, parts in enumerate(lexical)]
    return _stack(words, len(places)), _stack(columns, len(columns) + absent)


def lexical_rows(word_rows: int) -> int:
    """Row 0, the words' rows, and a quarter as many for suffixes and governors."""
    return 1 + word_rows + word_rows // 4 + 1


def _stack(columns: list[np.ndarray], width: int) -> np.ndarray:
    return np.stack(columns + [np.zeros_like(columns[0])] * (width - len(columns)), axis=1)


def _features(doc: Doc, syntax: bool, reads_pos: bool) -> tuple[_Features, _Features]:
    """The features that have many values, and those that have few."""
    table = doc.to_array([IS_SPACE, SPACY, LOWER, PREFIX, SUFFIX, SHAPE])
    words = np.flatnonzero(table[:, 0] == 0)
    spaced = (table[:, 1] | np.append(table[1:, 0], np.uint64(1)))[words]
    lower, prefix, suffix, shape = table[words, 2:].T
    found = np.searchsorted(_FANCY_KEYS, lower).clip(max=len(_FANCY_KEYS) - 1)
    fancy = _FANCY_KEYS[found] == lower
    lower = np.where(fancy, _PLAIN_KEYS[found], lower)
    prefix, suffix, shape = (np.where(fancy, lower, column) for column in (prefix, suffix, shape))
    opens = paragraph_mask(doc)[words]
    closes = np.roll(opens, -1)
    spaced = np.where(closes, np.uint64(1), spaced)
    back, ahead = _repetitions(lower)
    lexical: _Features = [(lower,), (lower,), (suffix,)]
    other = [(prefix,), (shape,), (opens, closes, spaced), (bucket(back),), (bucket(ahead),)]
    if syntax:
        governor, more = _syntax(doc, words, lower, reads_pos)
        lexical.append(governor)
        other += more
    return lexical, other


def syntax_classes(doc: Doc, classes: int) -> np.ndarray:
    """Return (words, 3) hashed classes: tag, dependency, and the phrase that starts here."""
    words = word_positions(doc)
    tag, dep = doc.to_array([TAG, DEP])[words].T
    opener, _ = _largest_phrase(heads_among(doc, words), np.minimum)
    phrase = np.where(opener >= 0, dep[opener], np.uint64(0))
    return np.stack([hashed_rows(0, (column,), classes) for column in (tag, dep, phrase)], axis=1)


def hashed_rows(salt: int, parts: tuple[np.ndarray, ...], rows: int) -> np.ndarray:
    state = np.full(len(parts[0]), (salt + 1) * 0x632BE59BD9B4E019 % 2**64, np.uint64)
    for part in parts:
        state = (state ^ part.astype(np.uint64)) * _MULTIPLIER
        state ^= state >> _SHIFT
    return (state % np.uint64(rows)).astype(np.int32)


def _repetitions(lower: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How far back and ahead each word occurs again (0: nowhere): a cue to cohesion."""
    order = np.argsort(lower, kind="stable")
    gaps = np.diff(order) * (lower[order[1:]] == lower[order[:-1]])
    back, ahead = np.zeros((2, len(lower)), np.int64)
    back[order[1:]] = ahead[order[:-1]] = gaps
    return back, ahead


_SYNTAX_COLUMNS = 11


def _syntax(
    doc: Doc, words: np.ndarray, lower: np.ndarray, reads_pos: bool
) -> tuple[tuple[np.ndarray, ...], _Features]:
    tag, pos, dep = doc.to_array([TAG, POS, DEP])[words].T
    if not reads_pos and tag.any():
        # spaCy's English pipelines derive `pos` from the tag, by rules that are slow.
        tags, index = np.unique(tag, return_inverse=True)
        classes = [get_string_id(doc.vocab.strings[each][:2]) for each in tags.tolist()]
        pos = np.array(classes, np.uint64)[index]
    heads = heads_among(doc, words)
    offset = heads - np.arange(len(words))
    opener, first = _largest_phrase(heads, np.minimum)
    closer, last = _largest_phrase(heads, np.maximum)
    size = bucket(last - first + 1)

    def of(phrase: np.ndarray, *columns: np.ndarray) -> tuple[np.ndarray, ...]:
        return tuple(column[phrase] * (phrase >= 0) for column in columns)

    return of(opener, dep, lower[heads]), [
        (tag,),
        (pos,),
        (dep,),
        (bucket(offset), offset > 0),
        of(opener, dep, offset > 0),
        of(opener, dep, pos, pos[heads]),
        of(opener, size),
        of(opener, bucket(offset), offset > 0),
        of(closer, dep, offset > 0),
        of(closer, size, pos),
    ]


def heads_among(doc: Doc, words: np.ndarray) -> np.ndarray:
    """Each word's head, counted in words. A root is its own head; whitespace is passed over."""
    heads = doc.to_array(HEAD).astype(np.int64) + np.arange(len(doc))
    rank = np.full(len(doc), -1)
    rank[words] = np.arange(len(words))
    above = np.where(rank >= 0, np.arange(len(doc)), heads)
    found = rank[follow(above)[heads[words]]]
    return np.where(found >= 0, found, rank[words])


def _largest_phrase(heads: np.ndarray, side: np.ufunc) -> tuple[np.ndarray, np.ndarray]:
    """For one side: the head of the largest phrase with its edge at each word (or -1), and
    the edge of each word's own phrase."""
    index = np.arange(len(heads))
    outermost = index.copy()
    side.at(outermost, heads, index)
    edge = follow(outermost)
    tops = np.flatnonzero((edge != edge[heads]) | (heads == index))
    phrase = np.full(len(heads), -1)
    phrase[edge[tops]] = tops
    return phrase, edge
