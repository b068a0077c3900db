"""Read a dependency parse as arrays, and as the nodes of a lexicalised constituency tree.

A word with all its dependents is a phrase. Penn-style head rules let a complementiser, a
preposition or the first auxiliary head it, so we look for those among the dependents. That also
evens out the differences between spaCy's English labels and Universal Dependencies.
"""

from typing import NamedTuple

import numpy as np
from spacy.attrs import DEP, HEAD, IS_PUNCT, IS_SPACE
from spacy.strings import get_string_id
from spacy.tokens import Doc, Token

# spaCy's English parsers hang "and" from the first conjunct, and UD from the second.
# Passing over it gives a conjoined clause the same head word in both.
_LINKING = np.array([get_string_id(dep) for dep in ("cc", "preconj", "punct")], dtype=np.uint64)

_AUXILIARIES = {"aux", "auxpass", "cop"}
_SUBJECTS = {"nsubj", "nsubjpass", "csubj", "csubjpass", "expl"}
_SUBORDINATE = {"ccomp", "advcl", "relcl", "acl", "csubj", "csubjpass", "pcomp"}
_WH_TAGS = {"WDT", "WP", "WP$", "WRB"}
_NON_FINITE_TAGS = {"VB", "VBG", "VBN"}
_CATEGORIES = {
    **dict.fromkeys(["NOUN", "PROPN", "PRON", "NUM", "DET", "SYM"], "NP"),
    **dict.fromkeys(["VERB", "AUX"], "VP"),
    **dict.fromkeys(["ADP", "SCONJ"], "PP"),
    "ADJ": "ADJP",
    "ADV": "ADVP",
    "INTJ": "INTJ",
}


def skeleton(doc: Doc) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Per token: its nearest ancestor that is not passed over, how many such it has, and whether
    it is passed over itself, as spaces, punctuation and conjunctions are.

    The parent of a root is `len(doc)`.
    """
    n = len(doc)
    offset, dep, is_space, is_punct = doc.to_array([HEAD, DEP, IS_SPACE, IS_PUNCT]).T
    passed_over = ((is_space | is_punct) != 0) | np.isin(dep, _LINKING)
    head = np.r_[np.where(offset == 0, n, np.arange(n) + offset.astype(np.int64)), n]
    # Running spaCy's parser over a parsed document can leave a cycle. Its words become roots.
    head[follow(head)] = n
    parent = follow(np.where(np.r_[passed_over, False], head, np.arange(n + 1)))[head]
    depth, above = (parent != n).astype(np.int64), parent
    while (above != n).any():
        depth, above = depth + depth[above], above[above]
    return parent[:-1], depth[:-1], passed_over


def follow(pointers: np.ndarray) -> np.ndarray:
    """Follow pointers to where they rest, doubling the stride each time."""
    for _ in range(len(pointers).bit_length()):
        further = pointers[pointers]
        if np.array_equal(further, pointers):
            break
        pointers = further
    return pointers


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


class Node(NamedTuple):
    """A syntactic label and its lexical head, in lower case."""

    label: str
    head: str

    def __str__(self) -> str:
        return f"{self.label}({self.head})"


def maximal_node(word: Token) -> Node:
    """The highest node that `word` projects."""
    opener = auxiliary = preposition = None
    has_subject = False
    for child in word.lefts:
        dep = _universal(child)
        has_subject |= dep in _SUBJECTS
        if dep in _AUXILIARIES or child.tag_ == "TO":
            auxiliary = child if auxiliary is None else auxiliary
        elif dep == "mark" or child.tag_ in _WH_TAGS:
            opener = child if opener is None else opener
        elif dep == "case":
            preposition = child if preposition is None else preposition

    category = _category(word)
    if category != "VP" and auxiliary is None and (opener is None or opener.tag_ in _WH_TAGS):
        if preposition is not None:
            return Node("PP", preposition.lower_)
        return Node(category, word.lower_)
    verb = word if auxiliary is None else auxiliary
    if opener is not None:
        gerund = verb.tag_ == "VBG" and opener.tag_ == "IN" and not has_subject
        return Node("PP" if gerund else "SBAR", opener.lower_)
    finite = verb.tag_ not in _NON_FINITE_TAGS and verb.tag_ != "TO"
    if finite and has_subject and _universal(word) in _SUBORDINATE:
        return Node("SBAR", verb.lower_)
    bare_conjunct = not has_subject and word.dep_ == "conj"
    return Node("VP" if bare_conjunct else "S", verb.lower_)


def attachment_node(word: Token, dependent: Token) -> Node:
    """The node of `word` from which the phrase of `dependent` hangs."""
    category = _category(word)
    if category != "VP" and any(child.dep_ == "cop" for child in word.lefts):
        category = category if _universal(dependent) in ("acl", "nmod", "appos") else "VP"
    if category == "VP" and (dependent.i < word.i or _is_coordinate_clause(dependent)):
        category = "S"
    return Node(category, word.lower_)


def _is_coordinate_clause(word: Token) -> bool:
    return word.dep_ in ("conj", "parataxis") and any(
        _universal(child) in _SUBJECTS for child in word.lefts
    )


def _category(word: Token) -> str:
    return _CATEGORIES.get(word.pos_) or word.tag_ or word.pos_ or "X"


def _universal(word: Token) -> str:
    """The dependency label without its subtype, as `nsubj` for `nsubj:pass`."""
    return word.dep_.partition(":")[0]
