"""Hashed features of words, arcs and connectives, as rows of the signal network's tables.

Trained weights depend on these exact hashes: a change needs a new version of the architecture.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...features import bucket, hashed_rows
from ._structure import Structure

#: The rows of each table. Row 0 stands for a feature that is absent.
TABLES = {"word": 3000, "arc": 2000, "pair": 600, "phrase": 600, "link": 800, "window": 800}
# An encoder's states start with its lowest layer, which says most about the word itself.
_COLUMNS = 1024
_LEVELS = 16
#: A network with cohesion features has these too.
MORE_TABLES = {"cohesion": 400, "lexicon": 5000}
#: A connective's arguments, and the ends of a secondary edge, are at most this many EDUs from it.
REACH = 7
#: A connective chooses among at most this many arcs.
OPTIONS = 6

_Feature = tuple[np.ndarray, ...]


class Connectives(NamedTuple):
    """The first and the last word of each connective, and a hash of all its words."""

    first: np.ndarray
    last: np.ndarray
    phrase: np.ndarray


class Relations(NamedTuple):
    """Each arc's relation and class as the network may see them, and then an entry for no arc."""

    own: np.ndarray
    group: np.ndarray


def phrase_hash(words: list[int]) -> int:
    return sum(word * (2 * k + 1) for k, word in enumerate(words)) % 2**63


def connectives_of(structure: Structure, words: list[list[int]]) -> Connectives:
    phrases = [phrase_hash(structure.lower[each].tolist()) for each in words]
    table = np.array([(w[0], w[-1], p) for w, p in zip(words, phrases, strict=True)], np.int64)
    return Connectives(*table.reshape(-1, 3).T)


def table_rows(
    table: str, features: list[_Feature], optional: list[_Feature] | None = None
) -> np.ndarray:
    """An `optional` feature is absent where its first part is 0."""
    size = (TABLES | MORE_TABLES)[table] - 1
    columns = [1 + hashed_rows(i, parts, size) for i, parts in enumerate(features)]
    for i, parts in enumerate(optional or (), len(features)):
        columns.append((1 + hashed_rows(i, parts, size)) * (parts[0] != 0))
    return np.stack(columns, axis=1)


def word_features(s: Structure) -> np.ndarray:
    """A word's neighbours, and its place in its EDU."""
    index = np.arange(len(s.lower))
    before, after = index - s.starts[s.edu_of], s.ends[s.edu_of] - 1 - index
    previous, following = np.roll(s.lower, 1) * (before > 0), np.roll(s.lower, -1) * (after > 0)
    plain = ~s.is_content
    place: list[_Feature] = [(bucket(before), s.opens_sentence[s.edu_of]), (bucket(after),)]
    with_previous = previous * (plain | np.roll(plain, 1)) * (before < 4), s.lower
    with_next = following * plain * (before < 3), s.lower
    return table_rows("word", place, [(s.lower * (before < 2), before), with_previous, with_next])


def repeated(s: Structure) -> np.ndarray:
    """For each pair, whether the other side of the arc has the word's stem: 1, or 2 for the
    word itself."""
    arc, word, role = s.pairs
    result = np.zeros(len(arc), np.int64)
    chosen = np.arange(len(arc))
    for column in (s.stem, s.lower):  # only a word whose stem recurs can recur itself
        keys, side = column[word[chosen]].view(np.int64) + 2 * arc[chosen], role[chosen] % 2
        order = np.argsort(keys)
        keys, side = keys[order], side[order]
        group = np.cumsum(np.diff(keys, prepend=keys[:1]) != 0)
        sizes, partners = np.bincount(group), np.bincount(group, side)
        chosen = chosen[order[((partners > 0) & (partners < sizes))[group]]]
        result[chosen] += 1
    return result


def arc_features(s: Structure, relations: Relations, repeats: np.ndarray) -> np.ndarray:
    a = s.arcs
    own, group = relations.own[:-1], relations.group[:-1]
    side = (a.dependent > a.partner) + 2 * a.multinuclear
    distance = bucket(a.dependent - a.partner)
    sentences = np.abs(s.sentence[a.dependent] - s.sentence[a.partner]).clip(max=2)
    paragraphs = s.paragraph[a.dependent] != s.paragraph[a.partner]
    size = bucket(a.dependent_last - a.dependent_first)
    joint = s.starts[np.maximum(a.dependent_first, a.partner_first)] - 1
    places = s.starts[a.dependent], s.ends[a.dependent_last] - 1, joint
    opening, closing, between = (s.lower[word] * ~s.is_content[word] for word in places)
    in_heads = (repeats > 0) & s.is_content[s.pairs.word] & (s.pairs.role < 2)
    shared = bucket(np.bincount(s.pairs.arc[in_heads], minlength=len(side)))
    partner_size = bucket(a.partner_last - a.partner_first)
    length = bucket(s.ends[a.dependent] - s.starts[a.dependent])
    features: list[_Feature] = [(side, distance), (side, sentences, paragraphs)]
    features += [(each,) for each in (size, partner_size, length, shared, closing, between)]
    of_relation: list[_Feature] = [(own,), (own, side, sentences), (own, opening)]
    of_class = [(group,), *((group, each) for each in (side, between, closing, shared > 0))]
    return table_rows("arc", features, [*of_relation, *of_class])


def pair_features(s: Structure, relations: Relations, repeats: np.ndarray) -> np.ndarray:
    arc, word, role = s.pairs
    side = (s.arcs.dependent > s.arcs.partner)[arc]
    features: list[_Feature] = [(role, side), (repeats, s.is_content[word], role < 2)]
    return table_rows("pair", features, [(relations.own[arc], role)])


def options_of(s: Structure, connectives: Connectives) -> np.ndarray:
    """For each connective, the pairs of its first word: (connectives, OPTIONS), filled with -1."""
    arc, word, role = s.pairs
    number = np.full(len(s.lower), -1)
    number[connectives.first] = np.arange(len(connectives.first))
    pairs = np.flatnonzero(number[word] >= 0)
    distance = np.abs(s.arcs.dependent - s.arcs.partner)[arc[pairs]]
    pairs = pairs[np.lexsort((distance, role[pairs] % 2, number[word[pairs]]))]
    owner = number[word[pairs]]
    rank = np.arange(len(pairs)) - owner.searchsorted(owner)
    options = np.full((len(connectives.first), OPTIONS), -1)
    options[owner[rank < OPTIONS], rank[rank < OPTIONS]] = pairs[rank < OPTIONS]
    return options


def phrase_features(s: Structure, c: Connectives) -> np.ndarray:
    edu = s.edu_of[c.first]
    place = (c.first == s.starts[edu]) * (1 + s.opens_sentence[edu])
    return table_rows("phrase", [(c.phrase,), (c.phrase, place)])


def link_features(
    s: Structure, relations: Relations, phrase: np.ndarray, edu: np.ndarray, arc: np.ndarray
) -> np.ndarray:
    """Features of a connective in `edu` as a signal of `arc`, which is -1 for none."""
    own, group = relations.own[arc], relations.group[arc]
    place = _place(s, edu, arc)
    optional = (place, phrase), (own,), (own, phrase), (group, phrase), (group, place)
    return table_rows("link", [], list(optional))


def _padded(column: np.ndarray, index: np.ndarray) -> np.ndarray:
    return np.append(column, -1)[index]


def _place(s: Structure, edu: np.ndarray, arc: np.ndarray) -> np.ndarray:
    """Which side of an arc an EDU is on, and which side comes first; 0 for no arc."""
    dependent, partner, first, _, last = (_padded(column, arc) for column in s.arcs[:5])
    return (1 + ((first <= edu) & (edu <= last)) + 2 * (dependent > partner)) * (arc >= 0)


def windows_of(s: Structure, c: Connectives) -> np.ndarray:
    """The EDUs around each connective: (connectives, 2 * REACH + 1), with -1 outside its text."""
    edu = s.edu_of[c.first]
    near, doc = edu[:, None] + np.arange(-REACH, REACH + 1), s.doc_of[edu][:, None]
    return np.where((s.edu_offsets[doc] <= near) & (near < s.edu_offsets[doc + 1]), near, -1)


def window_features(
    s: Structure, relations: Relations, c: Connectives, arcs: np.ndarray, windows: np.ndarray
) -> np.ndarray:
    """Features of each EDU of each window, given the arc that the connective signals, or -1."""
    edu, phrase, arc = (x.repeat(windows.shape[1]) for x in (s.edu_of[c.first], c.phrase, arcs))
    other = windows.ravel().clip(0)
    offset, side = other - edu, np.sign(other - edu)
    sentences = (s.sentence[other] - s.sentence[edu]).clip(-2, 2)
    edges = s.opens_sentence[other] + 2 * np.append(s.opens_sentence[1:], True)[other]

    def roles(of: np.ndarray, arc: np.ndarray) -> list[np.ndarray]:
        return [_padded(column, arc) == of for column in s.arcs[:6]]

    def bits(flags: list[np.ndarray]) -> np.ndarray:
        return np.stack(flags, axis=1) @ (1 << np.arange(len(flags)))

    return table_rows(
        "window",
        [
            (offset, arc < 0),
            (phrase, offset.clip(-2, 2)),
            (sentences, edges, side),
            (s.paragraph[other] == s.paragraph[edu], side),
            (bits(roles(other, arc)), _place(s, edu, arc)),
            (bits(roles(other, s.arc_of[edu])), side),
            (bits(roles(edu, s.arc_of[other])), side),
        ],
        [(relations.group[s.arc_of[other]], side)],
    )


def similarities(s: Structure, states: list[np.ndarray] | None) -> np.ndarray:
    """For each pair, the word's largest cosine with a content word of the arc's other side, in
    steps. `states` has a row for each token of each document; without them all are 0."""
    arc, word, role = s.pairs
    found = np.zeros(len(arc), np.float32)
    if states is None:
        return found.astype(np.int64)
    rows = [each[:, :_COLUMNS] for each in states]
    means = [each.mean(axis=0, dtype=np.float32) for each in rows]
    tokens, doc_of = np.concatenate(s.positions), s.doc_of[s.arcs.dependent].tolist()
    edges = arc.searchsorted(np.arange(len(doc_of) + 1)).tolist()
    for doc, (start, end) in zip(doc_of, pairwise(edges), strict=True):
        words, side = word[start:end], role[start:end] % 2 > 0
        vectors = rows[doc][tokens[words]] - means[doc]
        vectors /= np.sqrt(np.einsum("ij,ij->i", vectors, vectors))[:, None] + 1e-6
        cosines = vectors[~side] @ vectors[side].T
        content, own = s.is_content[words], found[start:end]
        own[~side] = (cosines * content[side]).max(axis=1, initial=0)
        own[side] = (cosines.T * content[~side]).max(axis=1, initial=0)
    return (found * _LEVELS).astype(np.int64)


def arc_cohesion(
    s: Structure, relations: Relations, repeats: np.ndarray, alike: np.ndarray
) -> np.ndarray:
    arc, word, _ = s.pairs
    count, content = len(s.arcs.dependent), s.is_content[word]
    same, stems = (
        bucket(np.bincount(arc[content & (repeats == n)], minlength=count)) for n in (2, 1)
    )
    closest = np.zeros(count, np.int64)
    np.maximum.at(closest, arc, alike * (content & (repeats == 0)))
    own = relations.own[:-1]
    with_relation: list[_Feature] = [(own, same.clip(max=3)), (own, stems > 0), (own, closest // 3)]
    return table_rows("cohesion", [(same,), (stems,), (closest,)], with_relation)


def pair_cohesion(
    s: Structure, relations: Relations, repeats: np.ndarray, alike: np.ndarray
) -> np.ndarray:
    arc, word, role = s.pairs
    content, own = s.is_content[word], relations.own[arc]
    stem = relations.group[arc] * (role % 2 == 0), s.stem[word]
    optional = [(own, repeats, content), stem, (own * ~content, s.lower[word], role % 2)]
    return table_rows("lexicon", [(alike, content, repeats)], optional)
