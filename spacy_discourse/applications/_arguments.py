"""Check the arguments of `chunk`, `summarize` and the queries, and apply a `length` function."""

from collections.abc import Callable
from math import ceil, inf
from numbers import Integral, Real
from typing import Any

from spacy.attrs import IDX, LENGTH
from spacy.tokens import Doc

from ..annotation import get_tree, has_edus, word_mask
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


def check_budget(max_tokens: Any) -> int:
    if isinstance(max_tokens, bool) or not isinstance(max_tokens, Integral) or int(max_tokens) < 1:
        raise DiscourseError(f"max_tokens is {max_tokens!r}; give a whole number of at least 1.")
    return int(max_tokens)


class Ruler:
    """Measures runs of tokens: by counting them, or by the user's function of their text."""

    def __init__(self, doc: Doc, length: Length | None) -> None:
        self.length = length
        if length is not None:
            self._text = doc.text
            starts, sizes = doc.to_array([IDX, LENGTH]).T
            self._starts, self._ends = starts.tolist(), (starts + sizes).tolist()

    def __call__(self, start: int, end: int) -> int:
        if self.length is None:
            return end - start
        text = self._text[self._starts[start] : self._ends[end - 1]] if start < end else ""
        return _checked(self.length(text))

    def with_space(self, start: int, end: int) -> int:
        """The length together with the space that follows the token before `start`."""
        if self.length is None:
            return end - start
        return _checked(self.length(self._text[self._ends[start - 1] : self._ends[end - 1]]))


def _checked(value: Any) -> int:
    if not isinstance(value, Real) or not 0 <= float(value) < inf:
        raise DiscourseError(
            f"The length function gave {value!r:.40}; have it return a number of at least 0."
        )
    return ceil(float(value))
