"""Read rs3 (RSTTool, rstWeb) and rs4 (rstWeb with signals and secondary edges).

The file is a flat list of segments and groups. Each names its parent and a relation: "span" makes
it the parent's nucleus, a multinuclear relation a member of the parent, any other its satellite.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from ...errors import DiscourseError
from ...text import paragraph_starts
from ...tree import Document
from .._arcs import NestedArcs, check_heads
from .._confidence import with_confidences
from .._edu_text import from_marked, relation_name, unmark
from .._messages import shown, warn
from . import signals, xml

_CONTENT = ("kind", "parent", "label", "text")


@dataclass(eq=False)
class _Node:
    id: str
    place: str
    kind: str  # "segment", or a group's type
    parent: str
    label: str  # as spelled in the file
    text: str
    attributes: dict[str, str]
    children: list["_Node"] = field(default_factory=list)
    head: int | None = None  # None if no text lies under it
    core: tuple[int, int] = (0, 0)  # its EDUs without its satellites
    extent: tuple[int, int] = (0, 0)  # and with them

    @property
    def relation(self) -> str:
        return relation_name(self.label)


def read(text: str, source: str) -> Document:
    root = xml.parse(text, source)
    elements: dict[str, list[Any]] = {}
    for element in root.iter():
        tag = element.tag.rpartition("}")[2].lower()
        elements.setdefault("node" if tag in ("segment", "group") else tag, []).append(element)
    if "rst" not in elements or not ("body" in elements or "node" in elements):
        raise DiscourseError(f"line {root.sourceline}: no <rst> element with a <body>")
    nodes = _distinct([_node(element) for element in elements.get("node", [])], source)
    inventory = [
        [rel.get("name").strip(), rel.get("type").strip().lower()]
        for rel in elements.get("rel", [])
        if rel.get("name") and rel.get("type")
    ]
    segments = _segments(nodes, source)
    builder = _Builder(inventory, source)
    for node in _bottom_up(nodes, source):
        builder.close(node)

    document = _text([node.text for node in segments])
    is_unparsed = len(segments) > 1 and all(n.kind == "segment" and not n.parent for n in nodes)
    tree = None if is_unparsed else builder.arcs.tree(len(segments))
    declared = sorted({(relation_name(name), kind) for name, kind in inventory})
    meta = document.meta | {"relations": [list(pair) for pair in declared]}
    spelled = {node.label for node in nodes if _has_relation(node)}
    if any(label != label.lower() for label in spelled):
        meta["spellings"] = sorted(spelled)  # the tree has them in lower case
    spans = {
        node.id: (*(node.extent if _has_relation(node) else node.core), node.relation)
        for node in nodes
        if node.head is not None
    }
    if erst := signals.collect(elements, spans, [node.text for node in segments], source):
        meta["erst"] = erst
    places = [(node.place, node.attributes) for node in segments]
    return with_confidences(replace(document, tree=tree, meta=meta), places)


def _has_relation(node: _Node) -> bool:
    return bool(node.parent) and node.relation != "span"


def _node(element: Any) -> _Node:
    tag = element.tag.rpartition("}")[2].lower()
    values = {key.lower(): value.strip() for key, value in element.items()}
    if not values.get("id"):
        raise DiscourseError(f"line {element.sourceline}: a {tag} has no id")
    name = values["id"] if values["id"].isalnum() else shown(values["id"])
    return _Node(
        id=values["id"],
        place=f"line {element.sourceline}, {tag} {name}",
        kind=tag if tag == "segment" else values.get("type", "span").lower(),
        parent=values.get("parent", ""),
        label=values.get("relname", ""),
        text="".join(element.itertext()) if tag == "segment" else "",
        attributes=values,
    )


def _distinct(nodes: list[_Node], source: str) -> list[_Node]:
    """RSTTool sometimes saves a node twice, or leaves a deleted group as its own parent."""
    by_id: dict[str, _Node] = {}
    for node in nodes:
        first = by_id.setdefault(node.id, node)
        if first is not node:
            if any(getattr(first, key) != getattr(node, key) for key in _CONTENT):
                raise DiscourseError(f"{node.place}: another node has the same id")
            warn(source, f"{node.place}: dropped this second copy of the node")
    parents = {node.parent for node in nodes if node.parent != node.id}
    return [n for n in by_id.values() if n.parent != n.id or n.text.strip() or n.id in parents]


def _segments(nodes: list[_Node], source: str) -> list[_Node]:
    """Number the segments that hold text. File order is text order, whatever the ids."""
    segments: list[_Node] = []
    space = ""
    for node in nodes:
        if unmark(node.text)[1]:
            node.text, space = space + node.text, ""
            node.head = len(segments)
            node.core = (node.head, node.head + 1)
            segments.append(node)
        elif node.kind == "segment":
            space += "\n\n" if "<P>" in node.text else "" if node.text.strip() else node.text
            warn(source, f"{node.place}: dropped this empty segment")
    return segments


def _text(raw: list[str]) -> Document:
    """RSTTool keeps the text's own line breaks in the segments, and they show the paragraphs."""
    if all(text[0] == "\n" and text.rstrip(" \t")[-1] == "\n" for text in raw):
        return from_marked(raw)  # laid out by an XML formatter
    starts = set(paragraph_starts(" ".join(raw)))
    paragraphs, offset = set(), 0
    for i, text in enumerate(raw):
        if offset + len(text) - len(text.lstrip()) in starts:
            paragraphs.add(i)
        offset += len(text) + 1
    return from_marked(raw, paragraphs)


def _bottom_up(nodes: list[_Node], source: str) -> list[_Node]:
    """Link the nodes, and order them so that each comes before its parent."""
    index = {node.id: i for i, node in enumerate(nodes)}
    for node in nodes:
        if node.parent in ("", "0", "-1") and node.parent not in index:
            node.parent = ""  # some scripts mark a root with a number
            continue
        if node.parent not in index:
            name = node.parent if node.parent.isalnum() else shown(node.parent)
            raise DiscourseError(f"{node.place}: its parent {name} does not exist")
        parent = nodes[index[node.parent]]
        if not node.label and parent.kind == "span":
            node.label = "span"
            warn(source, f"{node.place}: it has no relation, so it became its parent's nucleus")
        if not node.label or (node.relation == "span" and parent.head is not None):
            warn(source, f"{node.place}: no relation ties it to its parent, so it is left a root")
            node.parent = ""
        else:
            parent.children.append(node)
    check_heads([index.get(node.parent) for node in nodes], [n.place for n in nodes])
    order = [node for node in nodes if not node.parent]
    for node in order:
        order.extend(node.children)
    return order[::-1]


class _Builder:
    """Turns each node, once its children are done, into attachments to its head EDU."""

    def __init__(self, inventory: list[list[str]], source: str) -> None:
        self.arcs = NestedArcs()
        self.source = source
        self.types: dict[str, set[str]] = {}
        self.types_in_any_case: dict[str, set[str]] = {}
        for name, kind in inventory:
            self.types.setdefault(name, set()).add(kind)
            self.types_in_any_case.setdefault(relation_name(name), set()).add(kind)

    def close(self, node: _Node) -> None:
        children = [child for child in node.children if child.head is not None]
        children.sort(key=lambda child: child.extent)
        nuclei = self._nuclei(node, children)
        if node.head is None and children and not nuclei:
            warn(self.source, f"{node.place}: it has no nucleus, so its first child became one")
            nuclei = children[:1]
        if nuclei:
            node.head, node.core = nuclei[0].head, _cover([child.extent for child in nuclei])
            self._attach(nuclei[1:], node, multinuclear=True)
        members = set(nuclei)
        satellites = [child for child in children if child not in members]
        for child in satellites:
            if self._types(child) == {"multinuc"}:
                cause = "its relation is multinuclear but its parent is not"
                warn(self.source, f"{child.place}: {cause}, so it became a satellite")
        self._attach(satellites, node, multinuclear=False)
        node.extent = _cover([node.core, *(child.extent for child in satellites)])

    def _nuclei(self, node: _Node, children: list[_Node]) -> list[_Node]:
        if node.head is not None:
            return []
        spans = [child for child in children if child.relation == "span"]
        others = [child for child in children if child.relation != "span"]
        if len(spans) > 1:
            warn(self.source, f"{node.place}: it has several nuclei, which were joined as 'joint'")
            for child in spans:
                child.label = "joint"
        if spans and node.kind != "multinuc":
            return spans
        members = set(spans + self._members(node, others))
        nuclei = [child for child in children if child in members]
        if len(spans) == 1 < len(nuclei):
            spans[0].label = next(child.label for child in nuclei if child is not spans[0])
            warn(
                self.source, f"{spans[0].place}: its parent is multinuclear, so it joined the rest"
            )
        elif len(nuclei) > 1 and node.kind == "span":
            warn(self.source, f"{node.place}: it has the type span, but was read as multinuclear")
        elif len(nuclei) == 1 and not spans:
            warn(self.source, f"{node.place}: dropped its relation, as it has only one nucleus")
        return nuclei

    def _members(self, node: _Node, children: list[_Node]) -> list[_Node]:
        """The nuclei of a multinuclear group. Where a name is declared with both types, or not
        at all, it marks members only if it is the relation of the group."""
        possible = [child for child in children if self._types(child) != {"rst"}]
        if node.kind not in ("span", "multinuc", "segment"):
            return possible  # an RSTTool schema, whose parts each have a name
        if not possible and node.kind == "multinuc":
            possible = children
            if len(children) > 1:
                cause = "none of its relations is declared multinuclear"
                warn(self.source, f"{node.place}: {cause}, so the commonest was taken for it")
        certain = {child.relation for child in possible if self._types(child) == {"multinuc"}}
        counts = Counter(child.relation for child in possible)
        if sum(counts[name] for name in certain) < 2:
            certain.update(name for name, _ in counts.most_common(1))
        return [child for child in possible if child.relation in certain]

    def _types(self, node: _Node) -> set[str]:
        return self.types.get(node.label) or self.types_in_any_case.get(node.relation, set())

    def _attach(self, children: list[_Node], node: _Node, *, multinuclear: bool) -> None:
        if node.head is not None:
            dependents = {c.head: c.relation for c in children if c.head is not None}
            self.arcs.attach(node.head, dependents, nuclei=multinuclear)


def _cover(spans: list[tuple[int, int]]) -> tuple[int, int]:
    return min(start for start, _ in spans), max(end for _, end in spans)
