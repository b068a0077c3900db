"""Describe the syntax at each gap between tokens, for the segmenters of SPADE and HILDA.

This is the lexicalised rule of Soricut and Marcu (2003, section 3.1).
"""

from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc

from ._syntax_tree import Node, maximal_node, paths_meet, skeleton

TOP = Node("TOP", "")
_NOTHING = Node("", "")
_CONTEXT = 3  # marks kept on each side of the gap


class Rule(NamedTuple):
    """`parent -> ... left right ...`: the paper's N_p, N_w and N_r, at the gap before `token`.

    `marks` are the siblings between the two that head nothing, namely punctuation and
    conjunctions, with "^" at the gap. Between sentences the parent is `TOP`.
    """

    token: int
    parent: Node
    left: Node
    right: Node
    marks: str


def gap_rules(doc: Doc, headed: bool = False) -> Iterator[Rule]:
    """One rule per non-space token, in order.

    The paper's N_w is the highest node that the word before the gap heads, and that has a right
    sibling. A word that ends another word's phrase has no such node. Then N_w is the highest phrase
    that ends at the gap; or, if `headed`, the highest that the word heads, with no N_r.
    """
    parents, depths, passed_over = skeleton(doc)
    parent, depth, n = parents.tolist(), depths.tolist(), len(doc)

    @cache
    def phrase(i: int) -> Node:
        # As a function tag does in the Penn Treebank, the label tells an adjunct from an argument.
        label, head = maximal_node(doc[i])
        return Node(f"{label}-{doc[i].dep_}", head)

    def word(i: int) -> Node:
        return Node(doc[i].tag_ or doc[i].pos_, doc[i].lower_)

    def heads(i: int) -> int:
        """The highest word whose phrase has `i` as its lexical head, as an auxiliary can be."""
        is_head = parent[i] < n and phrase(parent[i]).head == doc[i].lower_
        return parent[i] if is_head else i

    for before, after in pairwise([-1, *np.flatnonzero(~passed_over).tolist(), n]):
        if before < 0 or after == n:
            nodes = TOP, _NOTHING, _NOTHING
        else:
            top, left, right = paths_meet(parent, depth, before, after)
            nodes = (
                TOP if top == n else phrase(top),
                word(left) if left == top else phrase(left),
                word(right) if right == top else phrase(right),
            )
            if headed and top != n and left != before and (own := heads(before)) != left:
                nodes = phrase(parent[own]), phrase(own), _NOTHING
        between = [i for i in range(before + 1, after) if not doc[i].is_space]
        marks = [doc[i].lower_ for i in between]
        for k, token in enumerate([*between, after] if after < n else between):
            context = [*marks[max(k - _CONTEXT, 0) : k], "^", *marks[k : k + _CONTEXT]]
            yield Rule(token, *nodes, " ".join(context))
