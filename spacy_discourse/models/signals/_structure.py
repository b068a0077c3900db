"""The words, EDUs and arcs of a batch as arrays, and the words that may signal each arc.

The documents of a batch lie end to end, and every index counts from the start of the batch.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from spacy.strings import get_string_id
from spacy.tokens import Doc

from ...features import word_positions
from ...features.layout import paragraph_mask
from ...tree import Tree, coarse_label, events_of

_SENTENCE_ENDS = np.array([get_string_id(mark) for mark in ".?!。？！"], np.uint64)
_STEM_LENGTH = 5
# Of a longer EDU, only so many words from its start and from its end may signal an arc.
_FIRST_WORDS, _LAST_WORDS = 50, 15


class Arcs(NamedTuple):
    """An entry for each arc. The first six are the EDUs whose words may signal it."""

    dependent: np.ndarray
    partner: np.ndarray  # the head; in a list, the nucleus before
    dependent_first: np.ndarray  # the first EDU of the dependent's node
    partner_first: np.ndarray
    dependent_last: np.ndarray
    partner_last: np.ndarray
    multinuclear: np.ndarray
    relation: np.ndarray  # its hash, or 0 for one that training did not show
    relation_class: np.ndarray


class Pairs(NamedTuple):
    """Each word that may signal an arc, ordered by arc."""

    arc: np.ndarray
    word: np.ndarray
    # Which of `Arcs`' first six fields names the word's EDU, or from 6 up which neighbour of a
    # head EDU it is. Even roles are on the dependent's side.
    role: np.ndarray


ROLES = 6


class Structure:
    """bounds: for each document, the start and end token of each EDU.
    trees: for each document its tree, or None.
    relations: those of the training documents.
    reach: so many EDUs around each side's head may signal the arc too, within its sentence.
    """

    def __init__(
        self,
        docs: Sequence[Doc],
        bounds: Sequence[np.ndarray],
        trees: Sequence[Tree | None],
        relations: Collection[str],
        reach: int = 0,
    ) -> None:
        self.docs = list(docs)
        self.positions = [word_positions(doc) for doc in docs]
        self.word_offsets = np.cumsum([0, *map(len, self.positions)])
        self.edu_offsets = np.cumsum([0, *map(len, bounds)])
        columns = [_word_columns(*each) for each in zip(docs, self.positions, strict=True)]
        joined = map(np.concatenate, zip(*columns, strict=True))
        self.lower, self.stem, self.is_content, opens = joined

        starts = zip(self.positions, bounds, self.word_offsets.tolist(), strict=False)
        self.starts = np.concatenate([w.searchsorted(edus[:, 0]) + at for w, edus, at in starts])
        self.ends = np.append(self.starts[1:], len(self.lower))
        self.edu_of = np.repeat(np.arange(len(self.starts)), self.ends - self.starts)
        self.doc_of = np.repeat(np.arange(len(docs)), np.diff(self.edu_offsets))
        is_end = np.isin(self.lower, _SENTENCE_ENDS)
        follows_end = (np.roll(is_end, 1) | np.roll(is_end, 2))[self.starts]
        self.opens_sentence = follows_end | opens[self.starts]
        self.sentence = np.cumsum(self.opens_sentence)
        self.paragraph = np.cumsum(opens[self.starts])

        known = {name: get_string_id(name) for r in relations for name in (r, coarse_label(r))}
        offsets = zip(trees, self.edu_offsets.tolist(), strict=False)
        rows = sorted(row for tree, at in offsets for row in _arc_rows(tree, at, known))
        table = np.array(rows, np.uint64).reshape(-1, len(Arcs._fields))
        self.arcs = Arcs(*table.view(np.int64).T)
        #: For each EDU the number of its arc, or -1.
        self.arc_of = np.full(len(self.starts), -1)
        self.arc_of[self.arcs.dependent] = np.arange(len(table))
        self.pairs = self._pairs(reach)
        names = [[link.relation.lower() for link in tree or () if link] for tree in trees]
        self.relation_names = [name for each in names for name in each]
        #: For each document, whether it has arcs and training showed all their relations.
        self.has_known_labels = np.array([bool(x) and known.keys() >= set(x) for x in names])
        #: For each document, whether some of its labels are classes, not relations.
        self.is_coarse = np.array([not set(each) <= set(relations) for each in names])

    def _pairs(self, reach: int) -> Pairs:
        edus = np.stack(self.arcs[:ROLES], axis=1)
        heads, first, last = np.split(edus, 3, axis=1)
        for offset in filter(None, range(-reach, reach + 1)):
            near = (heads + offset).clip(first, last)
            in_sentence = self.sentence[near] == self.sentence[heads]
            edus = np.hstack([edus, np.where(in_sentence, near, heads)])
        repeats = np.tril(edus[:, :, None] == edus[:, None, :], -1).any(axis=2)
        arc, role = np.nonzero(~repeats)
        starts, ends = self.starts[edus[arc, role]], self.ends[edus[arc, role]]
        sizes = np.minimum(ends - starts, _FIRST_WORDS + _LAST_WORDS)
        group = np.repeat(np.arange(len(arc)), sizes)
        rank = np.arange(len(group)) - (np.cumsum(sizes) - sizes)[group]
        word = np.where(rank < _FIRST_WORDS, starts[group], (ends - sizes)[group]) + rank
        return Pairs(arc[group], word, role[group])


def _word_columns(doc: Doc, words: np.ndarray) -> tuple[np.ndarray, ...]:
    lower, is_stop, is_punct = doc.to_array(["LOWER", "IS_STOP", "IS_PUNCT"])[words].T
    distinct, index = np.unique(lower, return_inverse=True)
    strings = doc.vocab.strings
    stems = [get_string_id(strings[each][:_STEM_LENGTH]) for each in distinct.tolist()]
    opens = paragraph_mask(doc)[words]
    opens[:1] = True
    return lower, np.array(stems, np.uint64)[index], (is_stop | is_punct) == 0, opens


def _arc_rows(tree: Tree | None, offset: int, known: dict[str, int]) -> list[tuple[int, ...]]:
    if tree is None:
        return []
    first, last = list(range(offset, offset + len(tree))), list(range(offset, offset + len(tree)))
    rows: list[tuple[int, ...]] = []
    for head in reversed(tree.preorder):
        for event in events_of(tree, head):
            partner = head, first[head], last[head]
            for i in event:
                link = tree[i]
                assert link is not None
                name, joins = link.relation.lower(), link.nuclearity == "NN"
                group = known.get(name.partition("-")[0]) or known.get(name, 0)
                own = known.get(name, 0) if known.get(name) != group else 0
                edus = offset + i, offset + partner[0], first[i], partner[1], last[i], partner[2]
                rows.append((*edus, joins, own, group))
                partner = (i, first[i], last[i]) if joins else partner
                first[head], last[head] = min(first[head], first[i]), max(last[head], last[i])
    return rows
