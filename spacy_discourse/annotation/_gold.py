"""Align a training example's gold EDUs and tree with its predicted tokens.

spaCy's own span alignment drops spans and their `kb_id`, so we align by characters.
"""

import numpy as np
from spacy.attrs import IDX, LENGTH
from spacy.tokens import Doc
from spacy.training import Example

from ..errors import DiscourseError
from ..tree import Tree
from ._edus import edu_bounds, has_edus, word_mask
from ._metadata import get_name
from ._trees import get_tree

_ADVICE = (
    "train on files with gold {}, as read by spacy_discourse.Corpus.v1; spacy.Corpus.v1 loses "
    "them if gold_preproc or max_length is set"
)


def same_tokens(example: Example) -> bool:
    ours, theirs = example.predicted, example.reference
    return np.array_equal(ours.to_array([IDX, LENGTH]), theirs.to_array([IDX, LENGTH]))


def gold_bounds(example: Example) -> np.ndarray:
    """Return the gold EDUs as (n, 2) token offsets into `example.predicted`."""
    return align_edus(example)[0]


def gold_tree(example: Example) -> tuple[np.ndarray, Tree]:
    """Return the gold EDUs, as `gold_bounds` does, and the tree over them."""
    bounds, kept = align_edus(example)
    if not len(bounds):
        return bounds, Tree([])
    if (tree := get_tree(example.reference)) is None:
        raise DiscourseError(f"{_name(example)} has no gold tree: {_ADVICE.format('trees')}")
    return bounds, tree if kept.all() else _without(tree, kept)


def _name(example: Example) -> str:
    name = get_name(example.reference) or example.reference[:6].text
    return f"the training document {name!r}"


def align_edus(example: Example) -> tuple[np.ndarray, np.ndarray]:
    """Return the bounds, and which gold EDUs they stand for.

    A boundary inside a token moves to that token's start. An EDU left with no token is lost.
    """
    if not word_mask(example.predicted).any():
        return np.zeros((0, 2), dtype=np.int64), np.zeros(0, dtype=bool)
    if not has_edus(example.reference):
        raise DiscourseError(f"{_name(example)} has no gold EDUs: {_ADVICE.format('EDUs')}")
    bounds = edu_bounds(example.reference)
    if same_tokens(example):
        return bounds, np.ones(len(bounds), dtype=bool)
    if "".join(example.predicted.text.split()) != "".join(example.reference.text.split()):
        raise DiscourseError(f"{_name(example)} differs from its reference in more than whitespace")
    words, offsets = word_offsets(example.predicted)
    gold_words, gold_offsets = word_offsets(example.reference)
    starts = gold_offsets[np.searchsorted(gold_words, bounds[:, 0])]
    first = np.searchsorted(offsets, starts, "right") - 1
    after = np.append(first[1:], len(words))
    kept = after > first
    return np.stack([words[first[kept]], words[after[kept] - 1] + 1], axis=1), kept


def word_offsets(doc: Doc) -> tuple[np.ndarray, np.ndarray]:
    """The tokens that are not whitespace, and how many other such characters precede each."""
    words = np.flatnonzero(word_mask(doc))
    lengths = np.array([len("".join(doc[i].text.split())) for i in words.tolist()], dtype=np.int64)
    return words, lengths.cumsum() - lengths


def _without(tree: Tree, kept: np.ndarray) -> Tree:
    """Hang the dependents of lost EDUs on their nearest remaining ancestors."""
    number = (kept.cumsum() - 1).tolist()
    heads, relations, multinuclear = [], [], []
    for i in np.flatnonzero(kept).tolist():
        arc, head = tree[i], tree.heads[i]
        while head is not None and not kept[head]:
            head = tree.heads[head]
        heads.append(None if head is None else number[head])
        relations.append(arc.relation if arc else "")
        multinuclear.append(arc is not None and arc.nuclearity == "NN")
    return Tree.from_arcs(heads, relations, multinuclear)
