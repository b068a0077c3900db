"""Edit a `Document`'s EDUs and tree. Each function returns a new one, with the edit fixed.

An EDU is given by its index, and a node by its EDUs `(start, end)`. A person's decision gets the
confidence 1, and an arc that had to be made up gets 0. Signals and fields stay.
"""

from collections import Counter
from dataclasses import dataclass, replace
from math import inf

from ..errors import DiscourseError, warn
from ._constituents import Constituent, nodes_of
from ._fixes import FixedArc, edu_places, fixed_arcs, fixes_of, with_fixes
from ._model import Attachment, Document, Tree, depths_of, nuclearity
from ._probabilities import RELATION_PROBABILITIES, Pairs, per_edu
from ._records import Characters, Range
from ._signals import carry_signals
from ._transforms import projectivize

__all__ = [
    "accept",
    "attach",
    "fixed_arcs",
    "join",
    "make_list",
    "relabel",
    "release",
    "split",
    "swap",
    "undo_list",
]


def split(document: Document, offset: int) -> Document:
    """Start an EDU at a character of the text. The first half keeps the arcs."""
    draft, at = _Draft(document), Characters(document.text).count(offset)
    if at in draft.places:
        raise DiscourseError("That place is not inside an EDU; choose one that is.")
    draft.links[at] = _Link(max(place for place in draft.links if place < at))
    draft.fixes.boundaries[at], draft.boundaries[at] = True, 1.0
    return draft.finish()


def join(document: Document, edu: int) -> Document:
    """Join an EDU to the one before it. The higher of the two gives its arc."""
    draft = _Draft(document)
    at = draft.place(edu)
    if edu == 0:
        raise DiscourseError("The first EDU has none before it to join.")
    draft.promote(edu - 1, edu - 1, edu + 1)
    del draft.links[at]
    draft.fixes.boundaries[at] = False
    return draft.finish()


def attach(
    document: Document,
    edu: int,
    target: Range | None,
    relation: str | None = None,
    *,
    nucleus: bool = False,
    together: bool = False,
) -> Document:
    """Make an EDU, with all below it, a satellite of a node. Arcs that are in the way move.

    target: `None` makes it the root.
    relation: `None` leaves it to the parser.
    nucleus: Make it a second nucleus instead.
    together: Make it one more child of the target, in the role of that node's dependents.
    """
    draft = _Draft(document)
    at = draft.place(edu)
    if target is None:
        draft.rearrange(at, None)
        draft.fix(at, None, None, None, (0,))
        return draft.finish()
    node = draft.node(target)
    if node.head == edu:
        raise DiscourseError("This part heads the node that was chosen; attach it to another.")
    head, inner = draft.places[node.head], draft.event(node)
    order = inner[0].order if inner else (0,)
    if together and inner:
        nucleus = inner[0].multinuclear
        relation = relation or (inner[0].relation if nucleus else None)
    else:
        order += (1,)
    # Otherwise the arc alone would not tell the parser which node was meant.
    is_shape = nucleus or together or draft.links[at].head == head
    draft.links[at].order = order
    draft.rearrange(at, head)
    draft.fix(at, head, relation, nucleus or (None if relation is None else False), order)
    result = draft.finish(at if is_shape else None)
    if nucleus and edu < node.head:  # a list is headed by its first member
        draft = _Draft(result)
        return make_list(result, draft.parent(edu), draft.links[at].relation)
    return result


def relabel(document: Document, edu: int, relation: str) -> Document:
    """Change the relation of an EDU's arc, or of the list that it joins. The roles stay."""
    draft = _Draft(document)
    parent, own = draft.node(draft.parent(edu)), draft.links[draft.place(edu)]
    for i in [c.head for c in parent.children if own.multinuclear] or [edu]:
        if i != parent.head:
            draft.fix(draft.places[i], own.head, relation, own.multinuclear, own.order)
    return draft.finish()


def swap(document: Document, edu: int, relation: str | None = None) -> Document:
    """Make a satellite the nucleus, and its nucleus the satellite, by default in its relation."""
    draft = _Draft(document)
    parent, own = draft.node(draft.parent(edu)), draft.links[draft.place(edu)]
    if own.multinuclear:
        raise DiscourseError("This part is a nucleus of a list; undo the list first.")
    draft.promote(edu, parent.start, parent.end)
    draft.fix(draft.places[parent.head], draft.places[edu], relation or own.relation, False, (inf,))
    return draft.finish()


def make_list(document: Document, edus: Range, relation: str) -> Document:
    """Make nuclei of a node's children or, in any other range of EDUs, of the largest nodes."""
    draft, (start, end) = _Draft(document), edus
    members: list[int] = []
    for node in sorted(draft.nodes.values(), key=lambda node: (node.start, -node.end)):
        if node.start == start and node.end <= end and (node.start, node.end) != tuple(edus):
            members.append(node.head)
            start = node.end
    if start != end or not members:
        raise DiscourseError("A list needs two or more of the text's EDUs.")
    draft.promote(members[0], *edus)
    first, *others = (draft.places[i] for i in members)
    for at in others:
        draft.fix(at, first, relation, True, (inf,))
    return draft.finish(others[0])


def undo_list(document: Document, node: Range, relation: str | None = None) -> Document:
    """Make a list's other members satellites of its head. The parser may choose the relation."""
    draft = _Draft(document)
    found = draft.node(node)
    if not any(link.multinuclear for link in draft.event(found)):
        raise DiscourseError("This part is no list.")
    for at in (draft.places[child.head] for child in found.children if child.head != found.head):
        draft.fix(at, draft.links[at].head, relation, False, (*draft.links[at].order, at))
    return draft.finish()


def accept(document: Document, node: Range | None = None) -> Document:
    """Fix the EDUs, arcs and nodes inside a node, or one EDU and its arc; by default, all."""
    draft = _Draft(document)
    start, end = draft.extent(node)
    for at, following in zip(draft.places, draft.places[1:], strict=False):
        if start <= at < end:
            draft.fixes.edus[at] = following
            draft.fixes.boundaries[at], draft.boundaries[at] = True, 1
    for at, link in draft.inside(start, end):
        draft.fix(at, link.head, link.relation or None, link.multinuclear, link.order)
    edges = (_edges(each, draft.places) for each in draft.nodes.values() if each.children)
    draft.fixes.nodes.update(each for each in edges if start <= each[0] and each[-1] <= end)
    return draft.finish()


def accept_unrated(document: Document) -> Document:
    """Fix the arcs without a confidence, such as those of an rs3 file, and the nodes they make."""
    draft = _Draft(document)
    for node in draft.nodes.values():
        if node.children and all(link.confidence is None for link in draft.event(node)):
            draft.fixes.nodes.add(_edges(node, draft.places))
    for at, link in draft.links.items():
        if link.confidence is None and not link.fixed:
            draft.fix(at, link.head, link.relation, link.multinuclear, link.order)
    return draft.finish()


def release(document: Document, node: Range | None = None) -> Document:
    """Leave what is inside a node to the parser again; by default, all."""
    draft = _Draft(document)
    start, end = draft.extent(node)
    for _, link in draft.inside(start, end):
        if link.fixed or link.confidence is None:
            link.fixed, link.confidence = None, 0.0
    for at in range(start, end):
        draft.fixes.edus.pop(at, None)
        if draft.fixes.boundaries.pop(at, None):
            draft.boundaries[at] = None
    inside = [edges for edges in draft.fixes.nodes if start <= edges[0] and edges[-1] <= end]
    draft.fixes.nodes.difference_update(inside)
    return draft.finish()


@dataclass
class _Link:
    """An EDU's arc, and all that goes with it when it moves."""

    head: int | None
    relation: str = ""
    """If there is none, the document's commonest stands in."""
    multinuclear: bool = False
    order: tuple[float, ...] = (0,)
    confidence: float | None = 0.0
    probabilities: Pairs | None = None
    fixed: FixedArc | None = None
    source: int | None = None
    """The index of its dependent before the edit."""


class _Draft:
    """A document while it is edited. EDUs are known by their places, which no edit shifts."""

    def __init__(self, document: Document) -> None:
        if not document.edus:
            raise DiscourseError(f"{document.name or 'The text'} has no EDUs; parse it first.")
        self.document, self.fixes, self.places = document, fixes_of(document), edu_places(document)
        self.tree = projectivize(document.tree or Tree([None] * len(document.edus)))
        self.nodes = {(node.start, node.end): node for node in nodes_of(self.tree)}
        self.boundaries = dict(zip(self.places, per_edu(document, "boundary_confidence")))  # noqa: B905
        self.links: dict[int, _Link] = {}
        rated = per_edu(document, "arc_confidence"), per_edu(document, RELATION_PROBABILITIES)
        for i, (at, arc, *rating) in enumerate(zip(self.places, self.tree, *rated, strict=False)):
            link = _Link(None)
            if arc := arc and arc._replace(head=self.places[arc.head]):
                link = _Link(arc.head, arc.relation, arc.nuclearity == "NN", (arc.order,), *rating)
                link.source = i
            self.links[at] = link
            if at in self.fixes.arcs and self.fixes.arcs[at].allows(arc):
                link.fixed = self.fixes.arcs[at]
        if lost := len(self.fixes.arcs) - sum(bool(link.fixed) for link in self.links.values()):
            warn(f"The edit drops {lost} fixed arc(s) that the tree lacks; parse before editing.")

    def place(self, edu: int) -> int:
        return self.places[self.node((edu, edu + 1)).start]

    def node(self, edus: Range) -> Constituent:
        if (node := self.nodes.get((edus[0], edus[1]))) is None:
            raise DiscourseError(f"The tree over {len(self.tree)} EDUs has no node {edus}.")
        return node

    def extent(self, edus: Range | None) -> Range:
        node = edus and self.node(edus)
        return (self.places[node.start], self.places[node.end]) if node else (0, self.places[-1])

    def parent(self, edu: int) -> Range:
        """The node in which an EDU's arc joins it to its head."""
        for edus, node in self.nodes.items():
            if node.head != edu and any(child.head == edu for child in node.children):
                return edus
        raise DiscourseError("This part has no arc; choose one that has a head.")

    def event(self, node: Constituent) -> list[_Link]:
        return [self.links[self.places[c.head]] for c in node.children if c.head != node.head]

    def inside(self, start: int, end: int) -> list[tuple[int, _Link]]:
        """The arcs between two places; of a single EDU, its own. The whole text has the roots."""
        if (start, end) == (0, self.places[-1]):
            return list(self.links.items())
        own = {at: link for at, link in self.links.items() if start <= at < end}
        return [(at, link) for at, link in own.items() if link.head in own or len(own) == 1]

    def fix(
        self,
        at: int,
        head: int | None,
        relation: str | None,
        multinuclear: bool | None,
        order: tuple[float, ...],
    ) -> None:
        if relation is not None and not (isinstance(relation, str) and relation.strip()):
            raise DiscourseError(f"A relation needs a name, and {relation!r} is none.")
        old, fixed = self.links[at], FixedArc(head, relation, multinuclear)
        name = relation or (old.relation if old.multinuclear == bool(multinuclear) else "")
        sure = float(relation is not None)
        self.links[at] = _Link(head, name, bool(multinuclear), order, sure, None, fixed, old.source)

    def promote(self, edu: int, start: int, end: int) -> None:
        """Give an EDU the arcs that join a range of EDUs to the rest of the tree."""
        top = self.places[min(range(start, end), key=depths_of(self.tree).__getitem__)]
        own, inside = self.places[edu], set(self.places[start:end])
        self.links[own], self.links[top] = self.links[top], self.links[own]
        for at, link in self.links.items():
            if at not in inside and link.head is not None and link.head in inside:
                link.head, link.order = own, (inf, link.head == top, link.head, *link.order)

    def rearrange(self, at: int, head: int | None) -> None:
        """Give an EDU a head, and move the arcs that then cross it or close a cycle."""
        links, line = self.links, [at if head is None else head]
        while (above := links[line[-1]].head) is not None:
            line.append(above)
        low, high = sorted((at, -1 if head is None else head))
        loose = [line[-1]] if head is None else [head] if at in line else []
        for other, link in links.items():
            first, last = sorted((other, -1 if link.head is None else link.head))
            passes_head = link.head == at and head is not None and first < head < last
            has_head_under = other == head and link.head is not None and low < link.head < high
            crosses = first < low < last < high or low < first < high < last
            if crosses or passes_head or has_head_under:
                loose.append(other)
        links[at].head = head
        heads = {other: link.head for other, link in links.items() if other not in {*loose} - {at}}
        for other in sorted({*loose} - {at}):
            arcs = [(h, d) for d, h in heads.items() if h is not None]
            arcs = [(h, d) for h, d in arcs if min(h, d) < other < max(h, d)]
            over = [(abs(h - d), h, (links[d].order[0] - 0.5,)) for h, d in arcs]
            roots = [(abs(d - other), d, (inf,)) for d, h in heads.items() if h is None]
            old, (_, heads[other], order) = links[other], min(over or roots, default=(0, None, ()))
            name = "" if old.multinuclear else old.relation
            links[other] = _Link(heads[other], name, order=order, source=old.source)

    def finish(self, shaped: int | None = None) -> Document:
        """Build the document. `shaped` is a dependent whose node is fixed too."""
        characters, places = Characters(self.document.text), [*sorted(self.links), self.places[-1]]
        edus = characters.offsets(zip(places, places[1:], strict=False))
        links = [self.links[at] for at in places[:-1]]
        tree, fixes = self._tree(places, links), self.fixes._replace(arcs={}, nodes=set())
        for i, (link, head) in enumerate(zip(links, tree.heads, strict=True)):
            if link.head != (None if head is None else places[head]):
                link.confidence, link.probabilities = 0.0, None
            elif link.fixed:
                fixes.arcs[places[i]] = link.fixed._replace(head=link.head)
                fixes.edus.update({places[k]: places[k + 1] for k in (i, head) if k is not None})
        for node in nodes_of(tree):
            dependents = [places[c.head] for c in node.children if c.head != node.head]
            if (edges := _edges(node, places)) in self.fixes.nodes or shaped in dependents:
                fixes.nodes.add(edges)
        meta = self.document.meta | {
            "boundary_confidence": [self.boundaries.get(at) for at in places[:-1]],
            "arc_confidence": [a and link.confidence for a, link in zip(tree, links, strict=True)],
            RELATION_PROBABILITIES: [link.probabilities for link in links],
        }
        if places != self.places:
            meta.pop("sentences", None)
        result = with_fixes(replace(self.document, edus=edus, tree=tree, meta=meta), fixes)
        attached = ((link.source, i) for i, link in enumerate(links) if tree[i])
        arcs = {old: new for old, new in attached if old is not None}
        return carry_signals(self.document, result, arcs)

    def _tree(self, places: list[int], links: list[_Link]) -> Tree:
        usual = Counter((link.multinuclear, link.relation) for link in links if link.relation)
        names = {False: "elaboration", True: "joint"} | dict(sorted(usual, key=usual.__getitem__))
        index = {at: i for i, at in enumerate(places)}
        turns = sorted({(link.order, link.multinuclear) for link in links})
        orders = {turn: order for order, turn in enumerate(turns, 1)}
        arcs: list[Attachment | None] = [None] * len(links)
        for i, link in enumerate(links):
            if link.head is not None:
                head, roles = index[link.head], link.multinuclear
                name, order = link.relation or names[roles], orders[link.order, roles]
                arcs[i] = Attachment(head, name, nuclearity(head, i, roles), order)
        return projectivize(Tree(arcs))


def _edges(node: Constituent, places: list[int]) -> tuple[int, ...]:
    return *(places[child.start] for child in node.children), places[node.end]
