"""Check and read what an application is given: the `Doc`'s tree, numbers and `length`."""

from collections.abc import Callable
from math import ceil, inf
from numbers import Integral, Real
from typing import Any

from spacy.tokens import Doc

from ..annotation import (
    ARC_CONFIDENCE,
    get_confidence,
    get_relation_probabilities,
    get_tree,
    has_edus,
    token_offsets,
    word_mask,
)
from ..errors import DiscourseError
from ..tree import Tree

Length = Callable[[str], float]


def require_tree(doc: Doc, caller: str) -> Tree:
    """Return the tree of a `Doc`, or say how to get one. A blank `Doc` has the empty tree."""
    if not isinstance(doc, Doc):
        raise DiscourseError(
            f"{caller} takes a parsed Doc, not {type(doc).__name__}; make one with "
            "spacy_discourse.load()(text)."
        )
    tree = get_tree(doc)
    if tree is not None:
        return tree
    if not word_mask(doc).any():
        return Tree(())
    steps = ["discourse_parser"] if has_edus(doc) else ["edu_segmenter", "discourse_parser"]
    calls = " and ".join(f'nlp.add_pipe("{step}")' for step in steps)
    raise DiscourseError(f"{caller} needs a discourse tree, and the Doc has none; add {calls}.")


def arc_trust(doc: Doc, n_edus: int, unknown: float = 0.0) -> list[float]:
    """The confidence of each EDU's arc. By default, one that has none passes no threshold.

    An arc that layout made counts as 1, as its relation is certain: a heading belongs to its
    section, whichever EDU is the section's root.
    """
    stored = get_confidence(doc, ARC_CONFIDENCE) or [None] * n_edus
    relations = get_relation_probabilities(doc) or [None] * n_edus
    return [
        unknown if value is None else 1.0 if pairs and pairs[0][1] == 1 else value
        for value, pairs in zip(stored, relations, strict=True)
    ]


def check_number(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise DiscourseError(f"{name} is {value!r}; give a whole number of at least {least}.")
    return int(value)


class Ruler:
    """Measures runs of tokens: by counting them, or by the user's function of their text."""

    def __init__(self, doc: Doc, length: Length | None) -> None:
        self.length = length
        self.text = doc.text
        self.starts, self.ends = token_offsets(doc)
        self._known: dict[tuple[int, int], int] = {}

    def __call__(self, start: int, end: int) -> int:
        if self.length is None:
            return end - start
        if (start, end) not in self._known:
            text = self.text[self.starts[start] : self.ends[end - 1]] if start < end else ""
            self._known[start, end] = measure(self.length, text)
        return self._known[start, end]

    def with_space(self, start: int, end: int) -> int:
        """The length together with the space that follows the token before `start`."""
        if self.length is None:
            return end - start
        return measure(self.length, self.text[self.ends[start - 1] : self.ends[end - 1]])


def measure(length: Length, text: str) -> int:
    value: Any = length(text)
    if not isinstance(value, Real) or not 0 <= float(value) < inf:
        raise DiscourseError(
            f"The length function gave {value!r:.40}; have it return a number of at least 0."
        )
    return ceil(float(value))
