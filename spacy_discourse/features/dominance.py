"""Find which EDU depends on which in syntax: Soricut and Marcu's (2003) dominance sets."""

from typing import NamedTuple

import numpy as np
from spacy.attrs import DEP, IS_SPACE
from spacy.tokens import Doc, Span

from ..annotation import edu_bounds, has_edus
from ..errors import DiscourseError
from ._syntax_tree import Node, attachment_node, maximal_node, skeleton

__all__ = ["Dominance", "Node", "dominance_set", "edu_dominance", "edu_heads"]


class Dominance(NamedTuple):
    """Says that the phrase `head_node` of `edu` depends on `attachment_node` in `dominator`.

    The two EDUs are indices into `doc._.edus`.
    """

    edu: int
    head_node: Node
    dominator: int
    attachment_node: Node

    def __str__(self) -> str:
        return f"({self.edu}, {self.head_node}) < ({self.dominator}, {self.attachment_node})"


def edu_heads(doc: Doc, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find each EDU's head word, the word that it attaches to, and the EDU that holds that word.

    `bounds` has a token `(start, end)` row per EDU. The head word is the EDU's highest word in
    the parse, the leftmost of several; spaces, punctuation and conjunctions count only where it
    has nothing else. The last two arrays are -1 for the exception EDU, which holds the root of
    its sentence. No EDU dominates itself, however indirectly. Without a parse, the head word is
    the first token and nothing is dominated.
    """
    starts, ends = np.asarray(bounds, dtype=np.int64).reshape(-1, 2).T
    dep, is_space = doc.to_array([DEP, IS_SPACE]).T
    if len(starts) == 0 or not dep.any():
        return starts.copy(), np.full(len(starts), -1), np.full(len(starts), -1)

    n = len(doc)
    parent, depth, passed_over = skeleton(doc)
    height = depth + (n + 1) * (passed_over + is_space.astype(np.int64))
    key = height * (n + 1) + np.arange(n)
    # Every second slice is the gap between two EDUs.
    edges = np.column_stack([starts, ends]).ravel()
    head_word = np.minimum.reduceat(np.r_[key, 0], edges)[::2] % (n + 1)

    attachment = parent[head_word]
    dominator = np.searchsorted(starts, attachment, side="right") - 1
    dominated = (dominator >= 0) & (attachment < ends[dominator])
    dominated &= dominator != np.arange(len(starts))
    return head_word, np.where(dominated, attachment, -1), np.where(dominated, dominator, -1)


def edu_dominance(doc: Doc, bounds: np.ndarray) -> list[Dominance | None]:
    """Return what each EDU in `bounds` depends on, or None if it holds its sentence's root."""
    rows = np.column_stack(edu_heads(doc, bounds)).tolist()
    return [
        Dominance(edu, maximal_node(doc[head]), dominator, attachment_node(doc[word], doc[head]))
        if dominator >= 0
        else None
        for edu, (head, word, dominator) in enumerate(rows)
    ]


def dominance_set(doclike: Doc | Span) -> list[Dominance]:
    """Return which EDU depends on which in syntax, in a document or inside a span.

    For "[The bank also says] [it will use its network] [to channel investments.]" they are
    `(1, SBAR(will)) < (0, VP(says))` and `(2, S(to)) < (1, VP(use))`, whether the parse has
    spaCy's English labels or those of Universal Dependencies.
    """
    span = doclike[:] if isinstance(doclike, Doc) else doclike
    doc = span.doc
    if not has_edus(doc):
        raise DiscourseError("A dominance set needs EDUs: add 'edu_segmenter' to the pipeline.")
    bounds = edu_bounds(doc)
    if len(bounds) and not doc.has_annotation("DEP"):
        raise DiscourseError(
            "A dominance set needs a dependency parse: use a pipeline with a parser, "
            "such as en_core_web_sm."
        )
    inside = (bounds[:, 0] >= span.start) & (bounds[:, 1] <= span.end)
    return [d for d in edu_dominance(doc, bounds) if d and inside[d.edu] and inside[d.dominator]]
