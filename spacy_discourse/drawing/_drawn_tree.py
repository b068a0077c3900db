"""Work out what a picture shows: texts, labels, colours and differences from gold."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle

from ..errors import DiscourseError
from ..tree import (
    Characters,
    Document,
    Tree,
    binarize,
    coarse_label,
    find_inventory,
    projectivize,
    to_constituents,
)
from ._escape import visible
from ._signals import ShownSignals
from ._typeset import is_right_to_left

Extent = tuple[int, int]
Documents = Document | Sequence[Document]

_COLOURS = {
    "adversative": "#c62828",
    "attribution": "#6a3fb5",
    "causal": "#c25700",
    "context": "#00796b",
    "contingency": "#8d6e00",
    "elaboration": "#1565c0",
    "evaluation": "#c2187b",
    "explanation": "#2e7d32",
    "joint": "#455a74",
    "mode": "#6b7a00",
    "organization": "#795548",
    "purpose": "#00829b",
    "restatement": "#9c27b0",
    "same-unit": "#707070",
    "topic": "#283593",
}
_PALETTE = (*_COLOURS.values(), "#7f1d3a", "#14532d", "#a3574e", "#5c6bc0")


@dataclass(frozen=True)
class DrawnTree:
    """A document to draw and, in a comparison, the one that it is compared with."""

    document: Document
    role: str = ""
    """In a comparison, "Predicted" or "Gold"."""
    other: "DrawnTree | None" = None

    @cached_property
    def texts(self) -> list[str]:
        return [self.document.text[start:end] for start, end in self.document.edus or ()]

    @cached_property
    def tree(self) -> Tree:
        return self.document.tree or Tree([None] * len(self.texts))

    @cached_property
    def signals(self) -> ShownSignals:
        return ShownSignals(self.document)

    @cached_property
    def right_to_left(self) -> bool:
        return is_right_to_left(self.document.text)

    @property
    def title(self) -> str:
        return ": ".join(filter(None, (self.role, visible(self.document.name))))

    def confidence(self, kind: str, i: int) -> float | None:
        values = self.document.meta.get(f"{kind}_confidence") or ()
        return values[i] if len(values) == len(self.texts) else None

    @cached_property
    def is_rated(self) -> bool:
        """Whether any arc has a confidence."""
        return any(value is not None for value in self.document.meta.get("arc_confidence") or ())

    def extent(self, start: int, end: int) -> Extent:
        """Where a run of EDUs lies, in non-space characters, as the scores count."""
        return self._extents[start][0], self._extents[end - 1][1]

    @cached_property
    def _extents(self) -> Sequence[Extent]:
        return Characters(self.document.text).counts(self.document.edus or ())

    @cached_property
    def decisions(self) -> dict[int, tuple[Extent, str]]:
        """For each attached EDU, the span and label of the binary node that it makes."""
        tree = binarize(projectivize(self.tree))
        return {
            child.head: (self.extent(node.start, node.end), _label(tree, child.head))
            for root in to_constituents(tree)
            for node in root.walk()
            for child in node.children
            if child.head != node.head
        }

    @cached_property
    def spans(self) -> dict[Extent, str]:
        return dict(self.decisions.values())

    @cached_property
    def arcs(self) -> dict[Extent, tuple[Extent | None, str]]:
        """For each EDU, its head and label."""
        return {
            self._extents[i]: (link and self._extents[link.head], _label(self.tree, i))
            for i, link in enumerate(self.tree)
        }

    def span_differs(self, start: int, end: int) -> bool:
        if self.other is None:
            return False
        known = self.other.arcs if end - start == 1 else self.other.spans
        return self.extent(start, end) not in known

    def decision_difference(self, i: int) -> str:
        """What the other side has in place of the node that EDU `i` makes; empty if the same."""
        if self.other is None:
            return ""
        span, label = self.decisions[i]
        theirs = self.other.spans.get(span)
        return "" if theirs == label else f"{self.other.role}: {theirs or 'no such span'}"

    def arc_difference(self, i: int) -> str:
        if self.other is None:
            return ""
        ours, theirs = self.arcs[self._extents[i]], self.other.arcs.get(self._extents[i])
        if ours == theirs:
            return ""
        if theirs is None:
            return f"{self.other.role}: no such EDU"
        return f"{self.other.role}: {theirs[1]}{'' if ours[0] == theirs[0] else ', another head'}"


def drawn_trees(documents: Documents, gold: Sequence[Document] | None) -> list[DrawnTree]:
    """Prepare each document for drawing; in a comparison, each prediction and then its gold."""
    shown = [documents] if isinstance(documents, Document) else documents
    for document in (*shown, *(gold or ())):
        if not document.edus and document.text.strip():
            raise DiscourseError(
                f"{document.name or 'The document'}: there are no EDUs to draw; run "
                "`spacy-discourse parse`, or a pipeline with edu_segmenter and discourse_parser, "
                "first."
            )
    if gold is None:
        return list(map(DrawnTree, shown))
    result = []
    for found, right in zip(shown, gold, strict=True):
        one, other = DrawnTree(found, "Predicted"), DrawnTree(right, "Gold")
        result += [replace(one, other=other), replace(other, other=one)]
    return result


class Legend:
    """The class of each relation in a picture, and a colour for each class.

    GUM's classes keep their colours from picture to picture.
    """

    def __init__(self, shown: Iterable[DrawnTree]):
        relations = {link.relation for drawn in shown for link in drawn.tree if link}
        inventory = find_inventory(relations)
        self.classes = {name: coarse_label(name, inventory).lower() for name in relations}
        classes = sorted(set(self.classes.values()))
        taken = {_COLOURS.get(name) for name in classes}
        free = cycle(colour for colour in _PALETTE if colour not in taken)
        self.colours = {name: _COLOURS.get(name) or next(free) for name in classes}


def _label(tree: Tree, i: int) -> str:
    link = tree[i]
    return f"{link.relation.lower()} ({link.nuclearity})" if link else "root"
