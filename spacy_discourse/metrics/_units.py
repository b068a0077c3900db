"""List and match the units of a tree under one variant of the scores: its nodes for Parseval and
RST-Parseval, and its arcs for UAS, LAS and OUAS (Morey et al. 2018, 2.4, 3.6 and 4.3).
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ..errors import DiscourseError
from ..tree import (
    Constituent,
    Document,
    Tree,
    binarize,
    coarse_label,
    find_inventory,
    projectivize,
    to_constituents,
    to_scheme,
)
from ._counts import Counts, match
from ._extents import Extent, enclosing

_CHOICES = {
    "labels": ("coarse", "fine"),
    "binarize": ("right", "left", "none"),
    "scheme": ("tree", "chain", "hirao"),
    "level": ("document", "sentence"),
    "average": ("micro", "macro"),
}
_FIELDS = {
    "S": ("span",),
    "N": ("span", "nuclearity"),
    "R": ("span", "relation"),
    "F": ("span", "nuclearity", "relation"),
}
_NODE_KEYS = {name: attrgetter(*fields) for name, fields in _FIELDS.items()} | {
    f"{name}+H": attrgetter(*fields, "head") for name, fields in _FIELDS.items()
}
_ROOT: Extent = (-1, -1)
_ARC_KEYS = {
    "UAS": attrgetter("dependent", "head"),
    "LAS-N": attrgetter("dependent", "head", "nuclearity"),
    "LAS-R": attrgetter("dependent", "head", "relation"),
    "LAS-F": attrgetter("dependent", "head", "nuclearity", "relation"),
}
#: The first three divide the nodes among them. The last is the second and third together.
LEVELS = ("within_sentences", "between_sentences", "between_paragraphs", "above_sentences")


@dataclass(frozen=True)
class Variant:
    """The options on which papers differ. `spacy_discourse.evaluate` describes them."""

    labels: str = "coarse"
    binarize: str = "right"
    scheme: str | None = None
    count_root: bool = False
    level: str = "document"
    average: str = "micro"
    inventory: str | None = None

    def __post_init__(self) -> None:
        if self.scheme is None:
            # These are the heads that the scored constituents have (Morey et al., section 4.3).
            object.__setattr__(self, "scheme", "chain" if self.binarize == "right" else "tree")
        for option, choices in _CHOICES.items():
            if getattr(self, option) not in choices:
                raise DiscourseError(
                    f"Unknown {option} {getattr(self, option)!r}: use one of {', '.join(choices)}."
                )

    def fitted(self, *sides: Iterable[Document]) -> "Variant":
        """With the inventory of these documents' labels: one name can be in two classes."""
        labels = {a.relation for side in sides for d in side for a in d.tree or () if a}
        return replace(self, inventory=find_inventory(labels) if self.labels == "coarse" else None)

    def label(self, relation: str) -> str:
        return (
            relation if self.labels == "fine" else coarse_label(relation, self.inventory)
        ).lower()

    def constituents(self, tree: Tree) -> list[Constituent]:
        # The report counts the repaired trees once, in place of a warning for each.
        tree = projectivize(tree)
        return to_constituents(tree if self.binarize == "none" else binarize(tree, self.binarize))

    def dependencies(self, tree: Tree) -> Tree:
        return to_scheme(tree, str(self.scheme))


class Node(NamedTuple):
    span: Extent
    nuclearity: str
    relation: str
    head: Extent


def attachment_decisions(
    roots: Sequence[Constituent], edus: Sequence[Extent], variant: Variant
) -> list[Node]:
    """Every inner node, the root included, labelled with what joins its children."""
    nodes = []
    for node in _walk(roots):
        if node.children:
            roles = "".join(role for role, _ in groupby(c.nuclearity for c in node.children))
            relations = dict.fromkeys(
                variant.label(child.relation or "")
                for child in node.children
                if not _is_span(child)
            )
            nodes.append(_node(node, edus, "NN" if roles == "N" else roles, "+".join(relations)))
    return nodes


def marcu_nodes(
    roots: Sequence[Constituent], edus: Sequence[Extent], variant: Variant
) -> list[Node]:
    """Every node but a root, EDUs included, labelled with its own role in its parent."""
    return [
        _node(
            node, edus, node.nuclearity, "span" if _is_span(node) else variant.label(node.relation)
        )
        for node in _walk(roots)
        if node.relation is not None
    ]


def count_nodes(
    gold: Sequence[Node], predicted: Sequence[Node], metrics: Iterable[str] = _NODE_KEYS
) -> dict[str, Counts]:
    return {m: match(map(_NODE_KEYS[m], gold), map(_NODE_KEYS[m], predicted)) for m in metrics}


def _is_span(node: Constituent) -> bool:
    return node.nuclearity == "N" and node.relation == "span"


def _node(node: Constituent, edus: Sequence[Extent], nuclearity: str, relation: str) -> Node:
    span = (edus[node.start][0], edus[node.end - 1][1])
    return Node(span, nuclearity, relation, edus[node.head])


def _walk(roots: Sequence[Constituent]) -> Iterator[Constituent]:
    return (node for root in roots for node in root.walk())


class Arc(NamedTuple):
    dependent: Extent
    head: Extent = _ROOT
    nuclearity: str = "R"
    relation: str = "root"
    order: int = 0

    @property
    def is_root(self) -> bool:
        return self.head == _ROOT


def labelled_arcs(tree: Tree, edus: Sequence[Extent], variant: Variant) -> list[Arc]:
    """One arc an EDU, in text order; that of a root comes from outside the text."""
    arcs = []
    for i, edu in enumerate(edus):
        link = tree[i]
        if link is None:
            arcs.append(Arc(edu))
        else:
            relation = variant.label(link.relation)
            arcs.append(Arc(edu, edus[link.head], link.nuclearity, relation, link.order))
    return arcs


def count_arcs(gold: Sequence[Arc], predicted: Sequence[Arc]) -> dict[str, Counts]:
    counts = {m: match(map(key, gold), map(key, predicted)) for m, key in _ARC_KEYS.items()}
    counts["OUAS"] = match(_attachment_steps(gold), _attachment_steps(predicted))
    return counts


def _attachment_steps(arcs: Sequence[Arc]) -> Iterator[Hashable]:
    """For each arc, its head and the set of dependents that the head has once it is attached.

    A sum of hashes stands for the set, so that a head with many dependents costs linear time.
    """
    yield from (arc for arc in arcs if arc.is_root)
    inner = sorted((arc for arc in arcs if not arc.is_root), key=attrgetter("head", "order"))
    for head, dependents in groupby(inner, attrgetter("head")):
        attached = 0
        for _, step in groupby(dependents, attrgetter("order")):
            # Hashes of bytes, unlike those of integer tuples, have no arithmetic pattern.
            added = [hash(b"%d %d" % arc.dependent) for arc in step]
            attached += sum(added)
            yield from [(head, attached)] * len(added)


def count_levels(
    gold: Sequence[Node],
    predicted: Sequence[Node],
    sentences: Sequence[Extent],
    paragraphs: Sequence[Extent],
) -> dict[str, dict[str, Counts]]:
    """Count S, N, R and F at each level. A node's level depends on its span alone."""
    wanted, found = (_by_level(nodes, sentences, paragraphs) for nodes in (gold, predicted))
    return {level: count_nodes(wanted[level], found[level], "SNRF") for level in LEVELS}


def _by_level(
    nodes: Sequence[Node], sentences: Sequence[Extent], paragraphs: Sequence[Extent]
) -> dict[str, list[Node]]:
    levels: dict[str, list[Node]] = {level: [] for level in LEVELS}
    for node in nodes:
        if enclosing(sentences, node.span):
            levels["within_sentences"].append(node)
        else:
            inside = enclosing(paragraphs, node.span)
            levels["between_sentences" if inside else "between_paragraphs"].append(node)
            levels["above_sentences"].append(node)
    return levels
