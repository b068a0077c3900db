"""Show the stored tree as nodes: `doc._.rst_tree`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from spacy.tokens import Doc, Span

from ..errors import warn
from ..tree import Constituent, Pairs, Tree, from_constituents, join_forest, to_constituents
from ._edus import edu_bounds, set_edus
from ._metadata import ARC_CONFIDENCE, BOUNDARY_CONFIDENCE, get_confidence, refusal
from ._signal_store import copy_signals, edu_offsets
from ._trees import get_relation_probabilities, get_tree, set_tree


class _Snapshot(NamedTuple):
    """What all nodes of one tree share."""

    doc: Doc
    offsets: list[tuple[int, int]]
    heads: tuple[int | None, ...]
    boundary_confidence: list[float | None] | None
    arc_confidence: list[float | None] | None
    relation_probabilities: list[Pairs | None] | None

    def span(self, start: int, end: int) -> Span:
        span = self.doc.char_span(self.offsets[start][0], self.offsets[end - 1][1])
        if span is None:
            edu_bounds(self.doc)  # raises, if the stored EDUs are still these
            raise refusal(self.doc, "The Doc was retokenised; read doc._.rst_tree again.")
        return span


class Node:
    """A node of `doc._.rst_tree`. Later changes to the `Doc`'s tree do not affect it."""

    __slots__ = ("_constituent", "_snapshot")

    def __init__(self, snapshot: _Snapshot, constituent: Constituent) -> None:
        self._snapshot = snapshot
        self._constituent = constituent

    @property
    def span(self) -> Span:
        """All the text under this node."""
        return self._snapshot.span(self._constituent.start, self._constituent.end)

    @property
    def head(self) -> Span:
        """The most central EDU under this node, reached by following nuclei down."""
        return self._snapshot.span(self._constituent.head, self._constituent.head + 1)

    @property
    def edus(self) -> list[Span]:
        """The EDUs under this node."""
        node = self._constituent
        return [self._snapshot.span(i, i + 1) for i in range(node.start, node.end)]

    @property
    def children(self) -> list[Node]:
        """The nodes directly below, in text order; none at a leaf."""
        return [Node(self._snapshot, child) for child in self._constituent.children]

    @property
    def nuclearity(self) -> str:
        """Its role in its parent: `N` for nucleus, `S` for satellite, or `R` at the root."""
        return self._constituent.nuclearity

    @property
    def relation(self) -> str | None:
        """The relation to the parent: `span` for the nucleus of satellites, `None` at the root."""
        return self._constituent.relation

    def walk(self) -> Iterator[Node]:
        """Yield this node and all below it, each before its children."""
        return (Node(self._snapshot, node) for node in self._constituent.walk())

    def as_doc(self) -> Doc:
        """Copy this node's tokens, syntax, EDUs, tree and confidence into a new `Doc`."""
        shared, first, last = self._snapshot, self._constituent.start, self._constituent.end
        span = self.span
        doc = span.as_doc()
        bounds = [(edu.start - span.start, edu.end - span.start) for edu in self.edus]
        boundaries, arcs = shared.boundary_confidence, shared.arc_confidence
        set_edus(doc, bounds, boundaries and boundaries[first:last])
        tree = from_constituents([self._constituent])
        # A repair may have moved an arc, and the confidence was in the arc as stored.
        confidence = arcs and [
            arcs[i] if head is not None and head + first == shared.heads[i] else None
            for i, head in enumerate(tree.heads, first)
        ]
        pairs = shared.relation_probabilities
        set_tree(doc, tree, confidence, pairs and pairs[first:last])
        copy_signals(span, first, last, doc)
        return doc

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Node):
            return NotImplemented
        return self._snapshot.doc is other._snapshot.doc and self._constituent == other._constituent

    def __hash__(self) -> int:
        return hash(self._constituent)

    def __repr__(self) -> str:
        span = self.span
        text = span.text if len(span) <= 12 else f"{span[:8].text} ... {span[-3:].text}"
        return f"<Node {self.nuclearity} {self.relation} {text!r}>"


def get_root(doc: Doc) -> Node | None:
    if not (tree := get_tree(doc)):
        return None
    if len(tree.roots) > 1:
        cause = f"The Doc holds a forest of {len(tree.roots)} trees, and rst_tree joins them"
        warn(f"{cause} as the nuclei of one 'joint' node; discourse_arcs has them as they are.", 4)
    (root,) = to_constituents(join_forest(tree))
    rated = get_confidence(doc, BOUNDARY_CONFIDENCE), get_confidence(doc, ARC_CONFIDENCE)
    snapshot = _Snapshot(doc, edu_offsets(doc), tree.heads, *rated, get_relation_probabilities(doc))
    return Node(snapshot, root)


def set_root(doc: Doc, root: Node | Constituent | Tree | None) -> None:
    if isinstance(root, Node):
        root = root._constituent
    set_tree(doc, from_constituents([root]) if isinstance(root, Constituent) else root)
