"""Work out what a picture shows: texts, labels, colours and differences from gold."""

import tomllib
from collections.abc import Sequence
from functools import cached_property
from itertools import cycle
from pathlib import Path

from ..errors import DiscourseError, check_choice, warn
from ..tree import (
    Characters,
    Document,
    Tree,
    binarize,
    coarse_label,
    find_inventory,
    fixed_arcs,
    nodes_of,
    per_edu,
    projectivize,
)
from ._escape import visible
from ._signals import ShownSignals
from ._text import ShownText
from ._typeset import is_right_to_left

Extent = tuple[int, int]
Documents = Document | Sequence[Document]

INK, GREY, RED, BLUE = "#22272e", "#7b8591", "#d1242f", "#0550ae"
#: A decision with less confidence than this is drawn as doubtful.
UNSURE = 0.5
_COLOURS = tomllib.loads(Path(__file__).with_name("colours.toml").read_text("utf-8"))


class DrawnTree:
    """A document to draw. In a comparison its `role` is "Predicted" or "Gold"."""

    def __init__(self, document: Document, role: str = "") -> None:
        self.document, self.role = document, role
        #: The one that it is compared with.
        self.other: DrawnTree | None = None
        self.title = ": ".join(filter(None, (role, visible(document.name))))
        self.text = ShownText(document)
        self.texts = self.text.texts
        self.tree = document.tree or Tree([None] * len(self.texts))
        self.signals = ShownSignals(document)
        self.right_to_left = is_right_to_left(document.text)
        self.confidence = per_edu(document, "arc_confidence")
        self.is_rated = any(value is not None for value in self.confidence)
        self.is_fixed = fixed_arcs(document)
        self._extents = Characters(document.text).counts(document.edus or ())

    def is_unsure(self, i: int) -> bool:
        """Among rated arcs, one of unknown confidence is unsure too."""
        return self.is_rated and not self.is_fixed[i] and (self.confidence[i] or 0) < UNSURE

    def extent(self, start: int, end: int) -> Extent:
        """Where a run of EDUs lies, in non-space characters, as the scores count."""
        return self._extents[start][0], self._extents[end - 1][1]

    @cached_property
    def decisions(self) -> dict[int, tuple[Extent, str]]:
        """For each attached EDU, the span and label of the binary node that it makes."""
        tree = binarize(projectivize(self.tree))
        return {
            child.head: (self.extent(node.start, node.end), _label(tree, child.head))
            for node in nodes_of(tree)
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


def drawn_trees(
    documents: Documents, view: str, gold: Sequence[Document] | None
) -> list[DrawnTree]:
    """Prepare each document for drawing; in a comparison, each prediction and then its gold."""
    check_choice("view", view, ("rst", "dependency"))
    given = [documents] if isinstance(documents, Document) else documents
    for document in (*given, *(gold or ())):
        name = document.name or "The document"
        if not document.edus and document.text.strip():
            raise DiscourseError(
                f"{name}: there are no EDUs to draw; run `spacy-discourse parse`, or a pipeline "
                "with edu_segmenter and discourse_parser, first."
            )
        if view == "rst" and document.tree and not document.tree.is_projective:
            cause = f"{name}: the RST diagram lifts crossing arcs to a higher head"
            warn(f"{cause}; the dependency view shows them as they are.", stacklevel=4)
    if gold is None:
        return list(map(DrawnTree, given))
    shown = []
    for found, right in zip(given, gold, strict=True):
        one, other = DrawnTree(found, "Predicted"), DrawnTree(right, "Gold")
        one.other, other.other = other, one
        shown += [one, other]
    return shown


class Legend:
    """The class of each relation in a picture, and a colour for each class.

    GUM's classes keep their colours from picture to picture.
    """

    def __init__(self, shown: Sequence[DrawnTree]):
        relations = {link.relation for drawn in shown for link in drawn.tree if link}
        inventory = find_inventory(relations)
        self.classes = {name: coarse_label(name, inventory).lower() for name in relations}
        classes = sorted(set(self.classes.values()))
        fixed = _COLOURS["classes"]
        free = cycle([*(fixed[name] for name in fixed if name not in classes), *_COLOURS["spare"]])
        self.colours = {name: fixed.get(name) or next(free) for name in classes}
        compared = {"same on both sides": GREY, "≠ differs": RED}
        #: What the picture's colours mean.
        self.key = compared if shown[0].other else self.colours


def _label(tree: Tree, i: int) -> str:
    link = tree[i]
    return f"{link.relation.lower()} ({link.nuclearity})" if link else "root"
