"""Look up relations, nuclei and paths in a parsed `Doc`, or export them as table rows."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from ..annotation import Node, get_edus, get_meta, get_path, has_tree, to_document
from ..errors import DiscourseError
from ..tree import (
    Tree,
    check_names,
    coarse_label,
    depths_of,
    find_inventory,
    names_of,
    per_edu,
    to_constituents,
)
from ._arguments import require_tree
from ._sources import items_of, with_fields

__all__ = ["Relation", "depth", "edu_rows", "nuclei", "path_to_root", "relation_rows", "relations"]


class Relation(NamedTuple):
    """A relation between two whole spans. Each has its offsets in `start_char` and `end_char`."""

    relation: str
    relation_class: str
    nuclearity: str
    """`NS`, `SN` or `NN`: the roles of the two spans, in text order."""
    nucleus: Span
    satellite: Span
    """The satellite, or the second nucleus if the nuclearity is `NN`."""
    head: Span
    """The head EDU of `nucleus`."""
    dependent: Span
    """The head EDU of `satellite`."""
    confidence: float | None


def relations(doc: Doc, *labels: str) -> list[Relation]:
    """The relations with one of these labels, or all of them, in the order of their dependents.

    A label is a relation (`causal-result`), a class (`causal`) or one of GUM's subtypes (`result`),
    in any letter case. A node of several nuclei gives one relation for each after the first.
    A label that no relation has gets an error or a warning, which names the nearest ones.
    """
    tree = require_tree(doc, "relations")
    if not all(isinstance(label, str) for label in labels):
        raise DiscourseError('Give each label as an argument: relations(doc, "causal", "purpose").')
    wanted = {label.lower() for label in labels}
    classes = _classes(tree)
    check_names(labels, classes)
    inventory = find_inventory(classes)
    matching = {r for r in classes if not wanted or wanted & names_of(r, inventory)}
    edus = get_edus(doc)
    confidence = {arc.dependent.start: arc.confidence for arc in doc._.discourse_arcs}
    found = {}
    for node in (node for root in to_constituents(tree) for node in root.walk()):
        if not node.children:
            continue
        nucleus = next(child for child in node.children if child.head == node.head)
        for child in node.children:
            if child is not nucleus and child.relation in matching:
                roles = "NS" if node.head < child.head else "SN"
                moved = tree.heads[child.head] != node.head  # by the repair of crossing arcs
                found[child.head] = Relation(
                    child.relation,
                    classes[child.relation],
                    "NN" if child.nuclearity == "N" else roles,
                    doc[edus[nucleus.start].start : edus[nucleus.end - 1].end],
                    doc[edus[child.start].start : edus[child.end - 1].end],
                    edus[node.head],
                    edus[child.head],
                    None if moved else confidence[edus[child.head].start],
                )
    return [found[i] for i in sorted(found)]


def _classes(tree: Tree) -> dict[str, str]:
    labels = {arc.relation for arc in tree if arc is not None}
    inventory = find_inventory(labels)
    return {label: coarse_label(label, inventory) for label in labels}


def nuclei(part: Doc | Span | Node) -> list[Span]:
    """The EDUs that remain of a text, a span or a constituent when its satellites are removed.

    For a span, only the EDUs that it touches and the relations between those EDUs count.
    """
    if isinstance(part, Node):
        found, stack = [], [part]
        while stack:
            node = stack.pop()
            if children := node.children:
                stack += [child for child in reversed(children) if child.nuclearity == "N"]
            else:
                found.append(node.span)
        return found
    doc = part.doc if isinstance(part, Span) else part
    tree = require_tree(doc, "nuclei")
    start, end = (part.start, part.end) if isinstance(part, Span) else (0, len(doc))
    edus = get_edus(doc)
    inside = [max(edu.start, start) < min(edu.end, end) for edu in edus]
    kept = list(inside)
    for i in tree.preorder:
        if (arc := tree[i]) is not None and inside[i] and inside[arc.head]:
            kept[i] = arc.nuclearity == "NN" and kept[arc.head]
    return [edu for edu, keep in zip(edus, kept, strict=True) if keep]


def path_to_root(edu: Span | Token) -> list[Span]:
    """An EDU, its head, that one's head, and so on to the root. A token stands for its EDU."""
    if not isinstance(edu, Span | Token):
        raise DiscourseError(f"Expected an EDU or a token, not {type(edu).__name__}.")
    span = edu.doc[edu.i : edu.i + 1] if isinstance(edu, Token) else edu
    path = get_path(span[0]) if len(span) else []
    if not path and not has_tree(edu.doc):
        require_tree(edu.doc, "path_to_root")
    if not path or path[0].end < span.end:
        raise DiscourseError(f"{span.text[:40]!r} does not lie in one EDU; give one of doc._.edus.")
    return path


def depth(edu: Span | Token) -> int:
    """The number of arcs between an EDU and its root."""
    return len(path_to_root(edu)) - 1


def edu_rows(docs: Doc | Iterable[Doc]) -> list[dict[str, Any]]:
    """A dict of plain values for each EDU, with its document's fields, ready for pandas."""
    rows = []
    for name, doc in _named(docs):
        tree = require_tree(doc, "edu_rows")
        classes = _classes(tree)
        document = to_document(doc)
        boundaries = per_edu(document, "boundary_confidence")
        arcs = per_edu(document, "arc_confidence")
        depths = depths_of(tree)
        for i, ((start, end), arc) in enumerate(zip(document.edus or (), tree, strict=True)):
            row = {
                "document": name,
                "edu": i,
                "start": start,
                "end": end,
                "text": document.text[start:end],
                "head": arc and arc.head,
                "relation": arc and arc.relation,
                "relation_class": arc and classes[arc.relation],
                "nuclearity": arc and arc.nuclearity,
                "order": arc and arc.order,
                "depth": depths[i],
                "boundary_confidence": boundaries[i],
                "arc_confidence": arcs[i],
            }
            rows.append(with_fields(row, document.meta.get("record", {})))
    return rows


def relation_rows(docs: Doc | Iterable[Doc], *labels: str) -> list[dict[str, Any]]:
    """A dict of plain values for each result of `relations`, with texts, offsets and fields."""
    rows = []
    for name, doc in _named(docs):
        found = relations(doc, *labels)
        text, fields = doc.text, get_meta(doc).get("record", {})
        for relation in found:
            row: dict[str, Any] = {"document": name}
            row |= zip(("relation", "relation_class", "nuclearity"), relation[:3], strict=True)
            for role, span in (("nucleus", relation.nucleus), ("satellite", relation.satellite)):
                row[role] = text[span.start_char : span.end_char]
                row[f"{role}_start"], row[f"{role}_end"] = span.start_char, span.end_char
            rows.append(with_fields(row | {"confidence": relation.confidence}, fields))
    return rows


def _named(docs: Doc | Iterable[Doc]) -> Iterable[tuple[str, Doc]]:
    """Each `Doc` with its name, or else with its place among them."""
    for i, doc in enumerate(items_of(docs)):
        yield (doc._.discourse_name if isinstance(doc, Doc) else "") or str(i), doc
