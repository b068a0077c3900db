"""Read and write SciDTB's dependency trees: {"root": [{"id", "parent", "text", "relation"}, ...]}.

Node 0 is an artificial root, and <S> ends a sentence. The format states neither nuclearity nor
attachment order, so both are inferred; where that would be wrong, the writer adds them as keys.
"""

import re
from dataclasses import replace
from typing import Any

from ..errors import DiscourseError
from ..tree import Document, Tree
from ._arcs import Arc, build_tree, integer, is_nucleus
from ._edu_text import assemble, edu_texts, relation_name, sentence_edus
from ._json_text import dump, values, whole_characters

_MULTINUCLEAR = ("joint", "same-unit", "comparison")
_SENTENCE_END = re.compile(r"<S>\s*\Z")


def read(text: str, source: str) -> Document:
    found = list(values(text))
    nodes = found[0].get("root") if len(found) == 1 and isinstance(found[0], dict) else None
    if not isinstance(nodes, list):
        raise DiscourseError('line 1: SciDTB is one JSON object with a list "root"')
    units = []
    for number, node in enumerate(nodes, 1):
        place = f'item {number} of "root"'
        if not isinstance(node, dict) or not isinstance(node.get("text"), str):
            raise DiscourseError(f'{place}: it must be an object with a "text"')
        if id := integer(node.get("id"), '"id"', place):
            units.append((_arc(node, id), whole_characters(node["text"])))
    units.sort(key=lambda unit: unit[0].id)
    texts = [_SENTENCE_END.sub("", text, count=1) for _, text in units]
    for (arc, _), text in zip(units, texts, strict=True):
        if not text.strip():
            raise DiscourseError(f"{arc.place}: the EDU has no text")
    last = [i for i, (_, text) in enumerate(units) if text != texts[i]]
    meta = {"sentences": {"edus": len(texts), "last": last}}
    return replace(assemble(texts), tree=_tree([arc for arc, _ in units], source), meta=meta)


def _tree(arcs: list[Arc], source: str) -> Tree:
    # Inferred orders are binary, so that binarising never moves a head that the annotators gave.
    return build_tree(arcs, source, scheme="chain")


def _arc(node: dict[str, Any], id: int) -> Arc:
    place = f"node {id}"
    parent = integer(node.get("parent"), '"parent"', place)
    relation = node.get("relation")
    relation = whole_characters(relation) if isinstance(relation, str) else ""
    multinuclear = relation_name(relation) in _MULTINUCLEAR and parent < id
    if "nuclearity" in node and parent > 0:
        multinuclear = is_nucleus(node["nuclearity"], id < parent, place)
    level = integer(node["order"], '"order"', place) if "order" in node else None
    # The corpus leaves a few EDUs unattached, with the parent -1: they are roots of a forest.
    return Arc(place, id, None if parent in (0, -1) else parent, relation, multinuclear, level)


def write(document: Document) -> str:
    tree, last = document.tree, sentence_edus(document)
    nodes: list[dict[str, Any]] = []
    for i, text in enumerate(edu_texts(document)):
        arc = None if tree is None else tree[i]
        end = " <S>" if i in last or _SENTENCE_END.search(text) else " "
        parent, relation = (arc.head + 1, arc.relation) if arc else (0, "ROOT")
        nodes.append({"id": i + 1, "parent": parent, "text": text + end, "relation": relation})
    if tree is not None and _tree([_arc(node, node["id"]) for node in nodes], "") != tree:
        for i, node in enumerate(nodes):
            if arc := tree[i]:
                node |= {"nuclearity": arc.nuclearity, "order": arc.order}
    root = {"id": 0, "parent": -1, "text": "ROOT", "relation": "null"}
    return dump({"root": [root, *nodes]}, indent="\t") + "\n"
