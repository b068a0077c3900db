"""Read rs3 (RSTTool, rstWeb) and rs4 (rstWeb with signals and secondary edges).

The file is a flat list of segments and groups. Each names its parent and a relation: "span" makes
it the parent's nucleus, a multinuclear relation a member of the parent, any other its satellite.
"""

from collections import Counter
from dataclasses import replace
from typing import Any

from boltons.dictutils import OrderedMultiDict

from ...errors import DiscourseError
from ...text import paragraph_starts
from ...tree import Document
from .._arcs import NestedArcs, check_heads, with_confidences
from .._edu_text import from_marked, unmark
from .._messages import shown, warn
from .._relations import relation_name
from . import signals, xml

_CONTENT = ("kind", "parent", "label", "text")


class _Node:
    def __init__(self, element: Any) -> None:
        tag = element.tag.rpartition("}")[2].lower()
        self.attributes = values = {key.lower(): value.strip() for key, value in element.items()}
        if not values.get("id"):
            raise DiscourseError(f"line {element.sourceline}: a {tag} has no id")
        self.id, self.parent = values["id"], values.get("parent", "")
        name = self.id if self.id.isalnum() else shown(self.id)
        self.place = f"line {element.sourceline}, {tag} {name}"
        self.kind = tag if tag == "segment" else values.get("type", "span").lower()
        self.label = values.get("relname", "")  # as spelled in the file
        self.text = "".join(element.itertext()) if tag == "segment" else ""
        self.types: set[str] = set()  # those that the header gives its relation
        self.children: list[_Node] = []
        self.head = -1  # while no text lies under it
        self.core = self.extent = (0, 0)  # its EDUs without its satellites, and with them

    @property
    def relation(self) -> str:
        return relation_name(self.label)

    @property
    def has_relation(self) -> bool:
        return bool(self.parent) and self.relation != "span"


def read(text: str, source: str) -> Document:
    root = xml.parse(text, source)
    elements: dict[str, list[Any]] = {}
    for element in root.iter():
        tag = element.tag.rpartition("}")[2].lower()
        elements.setdefault("node" if tag in ("segment", "group") else tag, []).append(element)
    if "rst" not in elements or not ("body" in elements or "node" in elements):
        raise DiscourseError(f"line {root.sourceline}: no <rst> element with a <body>")
    nodes = _distinct([_Node(element) for element in elements.get("node", [])], source)
    declared = [
        (rel.get("name").strip(), rel.get("type").strip().lower())
        for rel in elements.get("rel", [])
        if rel.get("name") and rel.get("type")
    ]
    inventory = sorted({(relation_name(name), kind) for name, kind in declared})
    exactly, in_any_case = (OrderedMultiDict(pairs) for pairs in (declared, inventory))
    for node in nodes:
        node.types = set(exactly.getlist(node.label) or in_any_case.getlist(node.relation))
    segments, arcs = _segments(nodes, source), NestedArcs()
    for node in _bottom_up(nodes, source):
        _close(node, arcs, source)

    document = _text([node.text for node in segments])
    is_unparsed = len(segments) > 1 and all(n.kind == "segment" and not n.parent for n in nodes)
    tree = None if is_unparsed else arcs.tree(len(segments))
    meta = document.meta | {"relations": [list(pair) for pair in inventory]}
    spelled = {node.label for node in nodes if node.has_relation}
    if any(label != label.lower() for label in spelled):
        meta["spellings"] = sorted(spelled)  # the tree has them in lower case
    spans = {
        node.id: (*(node.extent if node.has_relation else node.core), node.relation)
        for node in nodes
        if node.head >= 0
    }
    if erst := signals.collect(elements, spans, [node.text for node in segments], source):
        meta["erst"] = erst
    places = [(node.place, node.attributes) for node in segments]
    return with_confidences(replace(document, tree=tree, meta=meta), places)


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
        if not node.label or (node.relation == "span" and parent.head >= 0):
            warn(source, f"{node.place}: no relation ties it to its parent, so it is left a root")
            node.parent = ""
        else:
            parent.children.append(node)
    check_heads([index.get(node.parent) for node in nodes], [n.place for n in nodes])
    order = [node for node in nodes if not node.parent]
    for node in order:
        order.extend(node.children)
    return order[::-1]


def _close(node: _Node, arcs: NestedArcs, source: str) -> None:
    """Attach the children of a node, which are done, to its head EDU."""
    children = [child for child in node.children if child.head >= 0]
    children.sort(key=lambda child: child.extent)
    nuclei = _nuclei(node, children, source) if node.head < 0 else []
    if node.head < 0 and children and not nuclei:
        warn(source, f"{node.place}: it has no nucleus, so its first child became one")
        nuclei = children[:1]
    if nuclei:
        node.head, node.core = nuclei[0].head, _cover([child.extent for child in nuclei])
    members = set(nuclei)
    satellites = [child for child in children if child not in members]
    for child in satellites:
        if child.types == {"multinuc"}:
            cause = "its relation is multinuclear but its parent is not"
            warn(source, f"{child.place}: {cause}, so it became a satellite")
    for group, are_nuclei in ((nuclei[1:], True), (satellites, False)):
        if group:
            arcs.attach(node.head, {c.head: c.relation for c in group}, nuclei=are_nuclei)
    node.extent = _cover([node.core, *(child.extent for child in satellites)])


def _nuclei(node: _Node, children: list[_Node], source: str) -> list[_Node]:
    spans = [child for child in children if child.relation == "span"]
    others = [child for child in children if child.relation != "span"]
    if len(spans) > 1:
        warn(source, f"{node.place}: it has several nuclei, which were joined as 'joint'")
        for child in spans:
            child.label = "joint"
    if spans and node.kind != "multinuc":
        return spans
    members = set(spans + _members(node, others, source))
    nuclei = [child for child in children if child in members]
    if len(spans) == 1 < len(nuclei):
        spans[0].label = next(child.label for child in nuclei if child is not spans[0])
        warn(source, f"{spans[0].place}: its parent is multinuclear, so it joined the rest")
    elif len(nuclei) > 1 and node.kind == "span":
        warn(source, f"{node.place}: it has the type span, but was read as multinuclear")
    elif len(nuclei) == 1 and not spans:
        warn(source, f"{node.place}: dropped its relation, as it has only one nucleus")
    return nuclei


def _members(node: _Node, children: list[_Node], source: str) -> list[_Node]:
    """The nuclei of a multinuclear group. Where a name is declared with both types, or not
    at all, it marks members only if it is the relation of the group."""
    possible = [child for child in children if child.types != {"rst"}]
    if node.kind not in ("span", "multinuc", "segment"):
        return possible  # an RSTTool schema, whose parts each have a name
    if not possible and node.kind == "multinuc":
        possible = children
        if len(children) > 1:
            cause = "none of its relations is declared multinuclear"
            warn(source, f"{node.place}: {cause}, so the commonest was taken for it")
    certain = {child.relation for child in possible if child.types == {"multinuc"}}
    counts = Counter(child.relation for child in possible)
    if sum(counts[name] for name in certain) < 2:
        certain.update(name for name, _ in counts.most_common(1))
    return [child for child in possible if child.relation in certain]


def _cover(spans: list[tuple[int, int]]) -> tuple[int, int]:
    return min(start for start, _ in spans), max(end for _, end in spans)
