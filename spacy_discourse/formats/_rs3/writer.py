"""Write rs3 and rs4 as rstWeb does: every nucleus with satellites has a span group above it."""

import re
from dataclasses import dataclass, replace
from html import escape
from typing import Any

from ...tree import GUM_RELATIONS, Constituent, Document, projectivize, to_constituents, to_erst
from .._arcs import edu_confidences
from .._edu_text import edu_texts, paragraph_edus, protect
from .._label_lists import inventory_of, usual_type
from .._messages import title
from . import signals
from .xml import attributes, legal

_FALLBACK = (("elaboration", "rst"), ("joint", "multinuc"))


@dataclass(eq=False)
class _Node:
    span: tuple[int, int]
    kind: str  # "segment", "span" or "multinuc"
    parent: "_Node | None" = None
    relation: str = ""
    id: str = ""


def current_signals(document: Document) -> dict[str, Any] | None:
    """Return the document's signals and secondary edges that still fit its tree."""
    if not document.meta.get("erst"):
        return None
    document = replace(document, tree=document.tree and projectivize(document.tree))
    nodes = _nodes(document, set())
    return signals.surviving(document, {node.span: node.relation for node in reversed(nodes)})


def write(document: Document, enhanced: bool = False) -> str:
    """Write rs3, or with `enhanced` rs4."""
    if enhanced and (found := signals.own_signals(document)) is not None:
        document = replace(document, meta=document.meta | {"erst": to_erst(document, found)})
    texts = edu_texts(document)
    inventory = _inventory(document)
    nodes = _nodes(document, {name for name, kind in inventory if kind == "multinuc"})
    _number(nodes, len(texts), document.meta.get("erst", {}) if enhanced else {})
    header, extras = [], []
    if enhanced:
        # Of several nodes over one span the outermost comes first, and bears the relation.
        by_span = {node.span: (node.id, node.relation) for node in reversed(nodes)}
        edges, kept = signals.restore(document, by_span)
        undeclared = {edge.get("relname", "") for edge in edges} - dict(inventory).keys()
        inventory |= {(name, "rst") for name in undeclared}
        header = _section("sigtypes", "sig", document.meta.get("erst", {}).get("types", []))
        extras = _section("secedges", "secedge", edges) + _section("signals", "signal", kept)

    relations = [{"name": name, "type": kind} for name, kind in sorted(inventory) if name]
    lines = ["<rst>", "\t<header>"]
    lines += _section("relations", "rel", relations)
    lines += [*header, "\t</header>", "\t<body>"]
    paragraphs, confidences = paragraph_edus(document), edu_confidences(document)
    for node in sorted(nodes, key=lambda node: int(node.id)):
        link = {"parent": node.parent.id, "relname": node.relation} if node.parent else {}
        if node.kind == "segment":
            # As in RSTTool, a paragraph break is kept in the text; rstWeb trims it away.
            text = escape(protect(texts[node.span[0]]), False)
            text += "\n\n" if node.span[1] in paragraphs else ""
            # Both editors pass over further attributes here, but rstWeb not on a group.
            values = {"id": node.id, **link, **confidences[node.span[0]]}
            lines.append(f"\t\t<segment{attributes(values)}>{text}</segment>")
        else:
            lines.append(f"\t\t<group{attributes({'id': node.id, 'type': node.kind} | link)}/>")
    return legal("\n".join([*lines, *extras, "\t</body>", "</rst>", ""]), title(document))


def _section(tag: str, item_tag: str, items: list[dict[str, str]]) -> list[str]:
    lines = [f"\t\t\t<{item_tag}{attributes(item)}/>" for item in items]
    return [f"\t\t<{tag}>", *lines, f"\t\t</{tag}>"] if items else []


def _inventory(document: Document) -> set[tuple[str, str]]:
    """What an annotator can choose from: the source file's relations, or else GUM's, if they
    include those in use. rstWeb needs at least one of each type."""
    used = set(inventory_of((arc.relation, arc.nuclearity) for arc in document.tree or () if arc))
    names = {name for name, _ in used}
    declared = {(name, kind) for name, kind in document.meta.get("relations", [])}
    gum = {(name, usual_type(name)) for name in GUM_RELATIONS}
    for offered in (declared, gum):
        if offered and names <= {name for name, _ in offered}:
            used |= offered
            break
    kinds = {kind for _, kind in used}
    return used | {(name, kind) for name, kind in _FALLBACK if kind not in kinds}


def _nodes(document: Document, multinuclear: set[str]) -> list[_Node]:
    """The file's nodes, each after the node that contains it."""
    if document.tree is None:
        return [_Node((i, i + 1), "segment") for i in range(len(document.edus or ()))]
    roots = to_constituents(document.tree)
    nodes: list[_Node] = []
    stack = [(root, _Node((root.start, root.end), "span")) for root in reversed(roots)]
    if len(roots) > 1 and not any(root.children for root in roots):
        # With no group at all, this forest would read as a text that nobody has parsed yet.
        stack[-1] = (roots[0], _wrap(stack[-1][1], nodes))
    while stack:
        constituent, node = stack.pop()
        nuclei = [child for child in constituent.children if child.nuclearity == "N"]
        satellites = [child for child in constituent.children if child.nuclearity != "N"]
        if satellites:
            node = _wrap(node, nodes)
            node.span = (nuclei[0].start, nuclei[-1].end)
            stack += [_child(satellite, node) for satellite in satellites]
            inner = nuclei if len(nuclei) > 1 else nuclei[0].children
            is_group = inner and all(child.nuclearity == "N" for child in inner)
            if is_group and any(child.relation in multinuclear for child in satellites):
                node = _wrap(node, nodes)  # on the group itself, it would pass for a member
        if len(nuclei) == 1:
            stack.append((nuclei[0], node))
        else:
            node.kind = "multinuc" if nuclei else "segment"
            nodes.append(node)
            stack += [_child(nucleus, node) for nucleus in reversed(nuclei)]
    return nodes


def _child(constituent: Constituent, parent: _Node) -> tuple[Constituent, _Node]:
    span = (constituent.start, constituent.end)
    return constituent, _Node(span, "span", parent, constituent.relation or "")


def _wrap(node: _Node, nodes: list[_Node]) -> _Node:
    """Finish `node` as a span group, and return its nucleus."""
    nodes.append(node)
    return _Node(node.span, "span", node, "span")


def _number(nodes: list[_Node], n_edus: int, erst: dict[str, Any]) -> None:
    """Segments count from 1. Groups follow, keeping the ids by which signals knew them.

    But rstWeb finds the ends of a secondary edge only if the ids up to theirs have no gaps.
    """
    original = {(start, end): id for id, (start, end, _) in erst.get("nodes", {}).items()}
    ends = {edge.get(end) for edge in erst.get("edges", ()) for end in ("source", "target")}
    free = dict.fromkeys(map(str, range(n_edus + 1, len(nodes) + 1)))
    if all(end - start == 1 for (start, end), id in original.items() if id in ends):
        ids = [id for id in original.values() if re.fullmatch("[1-9][0-9]{0,8}", id)]
        free |= dict.fromkeys(id for id in ids if int(id) > n_edus)
    for node in nodes:
        if node.kind == "segment":
            node.id = str(node.span[1])
        elif node.span[1] - node.span[0] > 1 and original.get(node.span) in free:
            node.id = original[node.span]
            del free[node.id]
    for node, id in zip([node for node in nodes if not node.id], free, strict=False):
        node.id = id
