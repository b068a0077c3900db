"""The further features of `Signals.v2`: a lexicon for each relation, and how alike two sides are.

Trained weights depend on these exact hashes: a change needs a new version of the architecture.
"""

from itertools import pairwise

import numpy as np

from ...features import bucket
from ._features import Relations, table_rows
from ._structure import Structure

# An encoder's states start with its lowest layer, which says most about the word itself.
_COLUMNS = 1024
_LEVELS = 16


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
        cosines, content, own = (
            vectors[~side] @ vectors[side].T,
            s.is_content[words],
            found[start:end],
        )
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
    return table_rows(
        "cohesion",
        [(same,), (stems,), (closest,)],
        [(own, same.clip(max=3)), (own, stems > 0), (own, closest // 3)],
    )


def pair_cohesion(
    s: Structure, relations: Relations, repeats: np.ndarray, alike: np.ndarray
) -> np.ndarray:
    arc, word, role = s.pairs
    content, own = s.is_content[word], relations.own[arc]
    return table_rows(
        "lexicon",
        [(alike, content, repeats)],
        [
            (own, repeats, content),
            (relations.group[arc] * (role % 2 == 0), s.stem[word]),
            (own * ~content, s.lower[word], role % 2),
        ],
    )
