"""Read and write SciDTB's dependency trees: {"root": [{"id", "parent", "text", "relation"}, ...]}.

Node 0 is an artificial root, and <S> ends a sentence. The format states neither nuclearity nor
attachment order, so both are inferred. Where that would be wrong, the writer adds them as keys.
"""

from dataclasses import replace
from typing import Any

from ..errors import DiscourseError
from ..tree import Document
from ._arcs import Arc, build_tree, edu_confidences, integer, is_nucleus, with_confidences
from ._edu_text import edu_texts, from_marked, protect, sentence_edus, unmark
from ._json_text import dump, values, whole_characters
from ._relations import joins_nuclei

# Inferred orders are binary, so that binarising never moves a head that the annotators gave.
_SCHEME = "chain"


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
            units.append((_arc(node, id), whole_characters(node["text"]), node))
    units.sort(key=lambda unit: unit[0].id)
    for arc, text, _ in units:
        if not unmark(text)[1]:
            raise DiscourseError(f"{arc.place}: the EDU has no text")
    document = from_marked([text for _, text, _ in units])
    document = with_confidences(document, [(arc.place, node) for arc, _, node in units])
    return replace(document, tree=build_tree([arc for arc, _, _ in units], source, _SCHEME))


def _arc(node: dict[str, Any], id: int) -> Arc:
    place = f"node {id}"
    parent = integer(node.get("parent"), '"parent"', place)
    relation = node.get("relation")
    relation = whole_characters(relation) if isinstance(relation, str) else ""
    multinuclear = joins_nuclei(relation, scidtb=True) and parent < id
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
        text = protect(text)
        end = " <S>" if i in last and not text.endswith("<S>") else " "
        parent, relation = (arc.head + 1, arc.relation) if arc else (0, "ROOT")
        nodes.append({"id": i + 1, "parent": parent, "text": text + end, "relation": relation})
    if tree is not None and build_tree([_arc(n, n["id"]) for n in nodes], "", _SCHEME) != tree:
        for i, node in enumerate(nodes):
            if arc := tree[i]:
                node |= {"nuclearity": arc.nuclearity, "order": arc.order}
    for node, confidences in zip(nodes, edu_confidences(document), strict=True):
        node |= confidences
    root = {"id": 0, "parent": -1, "text": "ROOT", "relation": "null"}
    return dump({"root": [root, *nodes]}, indent="\t") + "\n"
