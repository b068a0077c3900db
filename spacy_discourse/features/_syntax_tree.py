"""Turn a dependency parse into arrays that skip spaces, punctuation and conjunctions."""

from typing import NamedTuple

import numpy as np
from spacy.attrs import DEP, HEAD, IS_PUNCT, IS_SPACE
from spacy.strings import get_string_id
from spacy.tokens import Doc

# spaCy's English parsers hang "and" from the first conjunct, and UD from the second.
# Passing over it gives a conjoined clause the same head word in both.
_LINKING = np.array([get_string_id(dep) for dep in ("cc", "preconj", "punct")], dtype=np.uint64)


class Skeleton(NamedTuple):
    """Per token: its nearest ancestor that is not passed over, and how many such it has.

    The parent of a root is `len(doc)`. Spaces, punctuation and conjunctions are passed over.
    """

    parent: np.ndarray
    depth: np.ndarray
    passed_over: np.ndarray


def skeleton(doc: Doc) -> Skeleton:
    offset, dep, is_space, is_punct = doc.to_array([HEAD, DEP, IS_SPACE, IS_PUNCT]).T
    passed_over = ((is_space | is_punct) != 0) | np.isin(dep, _LINKING)
    parent = _pass_over(_heads(offset.astype(np.int64)), passed_over)
    return Skeleton(parent[:-1], _climb(parent)[0][:-1], passed_over)


def paths_meet(parent: list[int], depth: list[int], left: int, right: int) -> tuple[int, int, int]:
    """The lowest common ancestor of two words, and the last word before it on the path from each.

    A word that is itself the ancestor stands for its own path. Across sentences the ancestor is
    `len(parent)`.
    """
    below_left, below_right = left, right
    top = len(parent)
    while left != right:
        if right == top or (left != top and depth[left] >= depth[right]):
            below_left, left = left, parent[left]
        else:
            below_right, right = right, parent[right]
    return left, below_left, below_right


def _heads(offset: np.ndarray) -> np.ndarray:
    """Each token's head, with index n above all roots and as its own head.

    Running spaCy's parser over a parsed document can leave a cycle. Its words become roots.
    """
    n = len(offset)
    head = np.r_[np.where(offset == 0, n, np.arange(n) + offset), n]
    head[_climb(head)[1]] = n
    return head


def _pass_over(head: np.ndarray, passed_over: np.ndarray) -> np.ndarray:
    parent, passed_over = head.copy(), np.r_[passed_over, False]
    while len(skipping := np.flatnonzero(passed_over[parent])):
        parent[skipping] = parent[parent[skipping]]
    return parent


def _climb(parent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each token's depth, and where its way up ends. By pointer doubling: log(depth) steps."""
    n = len(parent) - 1
    depth = (parent != n).astype(np.int64)
    for _ in range(n.bit_length()):
        if (parent == n).all():
            break
        depth, parent = depth + depth[parent], parent[parent]
    return depth, parent
