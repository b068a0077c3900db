"""Convert between arcs and RST constituents (Morey et al. 2018, Algorithms 1 and 2), or the
binary splits that parsers predict.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import eq
from typing import Any, NamedTuple

from ..errors import DiscourseError, warn
from ._model import Attachment, Tree, arcs_of, events_of, nuclearity, trusted
from ._transforms import binarize, projectivize

_Row = tuple[int, int, int, int, str, str | None]


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Constituent:
    """A node of an RST tree, over the EDUs `[start, end)`. A leaf is one EDU."""

    start: int
    end: int
    head: int
    """The index of the head EDU."""
    children: tuple[Constituent, ...] = ()
    nuclearity: str = "R"
    """The role in the parent: `N`, `S`, or `R` at a root."""
    relation: str | None = None
    """The relation to the parent: `span` for the nucleus of satellites, `None` at a root."""

    def walk(self) -> Iterator[Constituent]:
        """Yield this node and all below it, each before its children."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))

    # The methods that a dataclass generates would recurse; these go through a flat form.
    def _rows(self) -> Iterator[_Row]:
        for c in self.walk():
            yield c.start, c.end, c.head, len(c.children), c.nuclearity, c.relation

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Constituent):
            return NotImplemented
        return self is other or all(map(eq, self._rows(), other._rows()))

    def __hash__(self) -> int:
        return hash((self.start, self.end, self.head))

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_rows, (tuple(self._rows()),)

    def __repr__(self) -> str:
        role = f"[{self.start}, {self.end}) {self.nuclearity} {self.relation}"
        return f"<Constituent {role}, head {self.head}, {len(self.children)} children>"


def _from_rows(rows: tuple[_Row, ...]) -> Constituent:
    stack: list[Constituent] = []
    for start, end, head, n_children, role, relation in reversed(rows):
        children = tuple(stack.pop() for _ in range(n_children))
        stack.append(Constituent(start, end, head, children, role, relation))
    return stack[0]


def to_constituents(tree: Tree) -> list[Constituent]:
    """Return the tree as nested constituents: one for each root, in text order.

    Crossing arcs have no constituents: `projectivize` repairs them, with a warning.
    """
    if not tree.is_projective:
        repaired = projectivize(tree)
        moved = sum(a != b for a, b in zip(tree.heads, repaired.heads, strict=True))
        lifted = "of its arcs moved up to the nearest ancestor that they reach without crossing"
        change = f"{moved} {lifted}" if moved else "dependents were attached from the inside out"
        warn(f"The tree has crossing arcs, which constituents cannot show: {change}.")
        tree = repaired
    arcs = arcs_of(tree)
    finished: dict[int, Constituent] = {}
    for head in reversed(tree.preorder):
        start, end = head, head + 1
        children: tuple[Constituent, ...] = ()
        for event in events_of(tree, head):
            first = arcs[event[0]]
            relation = first.relation if first.nuclearity == "NN" else "span"
            nucleus = Constituent(start, end, head, children, "N", relation)
            members = [nucleus, *(finished.pop(i) for i in event)]
            children = tuple(sorted(members, key=lambda child: child.start))
            start, end = children[0].start, children[-1].end
        link = ("N" if arc.nuclearity == "NN" else "S", arc.relation) if (arc := tree[head]) else ()
        finished[head] = Constituent(start, end, head, children, *link)
    return [finished[root] for root in tree.roots]


def nodes_of(tree: Tree) -> list[Constituent]:
    """All constituents, each before its children. Crossing arcs are repaired without a warning."""
    return [node for root in to_constituents(projectivize(tree)) for node in root.walk()]


def from_constituents(roots: Iterable[Constituent]) -> Tree:
    """Build a `Tree` from adjacent constituents. The first EDU that they cover becomes EDU 0.

    A node is headed by the nucleus that holds its `head`, or else by its first nucleus. A node with
    both satellites and several nuclei, which RST does not allow, is nested: a satellite between
    nuclei attaches to the one before it, and any other to all of them.
    """
    roots = list(roots)
    if not roots:
        return Tree(())
    offset = roots[0].start
    _check_cover(roots, offset, roots[-1].end)
    nodes = [node for root in roots for node in root.walk()]
    for node in nodes:
        if node.children:
            _check_cover(node.children, node.start, node.end)
        elif node.end != node.start + 1:
            raise _refusal(node.start, node.end, "has no children; make each leaf one EDU")
    result: list[Attachment | None] = [None] * (roots[-1].end - offset)
    taken = [0] * len(result)
    heads: dict[int, int] = {}  # by id: a node's own `head` is only a preference
    for node in reversed(nodes):
        if not node.children:
            heads[id(node)] = node.start - offset
            continue
        head_child, events = _events(node)
        for parent, event in events:
            head = heads[id(parent)]
            taken[head] += 1
            for child in event:
                i = heads[id(child)]
                roles = nuclearity(head, i, child.nuclearity == "N")
                result[i] = Attachment(head, child.relation or "", roles, taken[head])
        heads[id(node)] = heads[id(head_child)]
    return Tree(result)


def _events(node: Constituent) -> tuple[Constituent, list[tuple[Constituent, list[Constituent]]]]:
    """The head child, and in order each child that takes dependents, with those dependents."""
    nuclei = [child for child in node.children if child.nuclearity == "N"]
    if not nuclei:
        raise _refusal(node.start, node.end, "has no nucleus; give one child the nuclearity N")
    head = next((child for child in nuclei if child.start <= node.head < child.end), nuclei[0])
    events: list[tuple[Constituent, list[Constituent]]] = []
    outer = []
    for child in node.children:
        if child.nuclearity == "N":
            events.append((child, []))
        elif child.nuclearity != "S":
            raise _refusal(child.start, child.end, "is a child; give it the nuclearity N or S")
        elif nuclei[0].start < child.start < nuclei[-1].start:
            events[-1][1].append(child)
        else:
            outer.append(child)
    events += [(head, [child for child in nuclei if child is not head]), (head, outer)]
    return head, [event for event in events if event[1]]


def _check_cover(parts: Iterable[Constituent], start: int, end: int) -> None:
    edges = [start, *(edge for part in parts for edge in (part.start, part.end)), end]
    if edges[::2] != edges[1::2]:
        raise _refusal(start, end, "has parts with gaps or overlaps; list neighbours in text order")


def _refusal(start: int, end: int, cause: str) -> DiscourseError:
    return DiscourseError(f"The constituent over the EDUs [{start}, {end}) {cause}.")


class Split(NamedTuple):
    """One binary node: it joins the EDUs `[start, middle)` and `[middle, end)`."""

    start: int
    middle: int
    end: int
    nuclearity: str
    relation: str


def to_splits(tree: Tree) -> list[Split]:
    """Binarise a tree to the right, and list its nodes, each before its children.

    Crossing arcs are repaired by `projectivize`, without a warning.
    """
    tree = binarize(projectivize(tree))
    arcs = arcs_of(tree)
    starts = list(range(len(tree)))
    ends = list(range(1, len(tree) + 1))
    splits = []
    for head in reversed(tree.preorder):
        for (i,) in events_of(tree, head):
            if i > head:
                middle, ends[head] = starts[i], ends[i]
            else:
                middle, starts[head] = ends[i], starts[i]
            _, relation, roles, _ = arcs[i]
            splits.append(Split(starts[head], middle, ends[head], roles, relation))
    return sorted(splits, key=lambda split: (split.start, -split.end))


def from_splits(n_edus: int, splits: Iterable[Split]) -> Tree:
    """Build the binary tree that has these nodes, given in any order. Too few make a forest."""
    result: list[Attachment | None] = [None] * n_edus
    taken = [0] * n_edus
    # Of the finished subtree that starts at each EDU: its head, and its end (0 once it is joined).
    heads = list(range(n_edus))
    ends = list(range(1, n_edus + 1))
    for start, middle, end, roles, relation in sorted(splits, key=lambda s: s[2] - s[0]):
        if not (0 <= start < middle < n_edus and ends[start] == middle < end == ends[middle]):
            raise DiscourseError(
                f"The split ({start}, {middle}, {end}) does not join two neighbouring subtrees of "
                f"the {n_edus} EDUs; give every node of a binary tree once."
            )
        if roles not in ("NS", "SN", "NN") or not relation or not isinstance(relation, str):
            raise DiscourseError(
                f"The split ({start}, {middle}, {end}) is labelled {roles!r} and {relation!r}; "
                "give NS, SN or NN, and the name of a relation."
            )
        head, dependent = heads[start], heads[middle]
        if roles == "SN":
            head, dependent = dependent, head
        taken[head] += 1
        result[dependent] = Attachment(head, str(relation), str(roles), taken[head])
        heads[start], ends[start], ends[middle] = head, end, 0
    return trusted(result)
