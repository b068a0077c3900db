"""List and match the units of a tree under one variant of the scores: its nodes for Parseval and
RST-Parseval, and its arcs for UAS, LAS and OUAS (Morey et al. 2018, 2.4, 3.6 and 4.3).
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ..errors import check_choice
from ..tree import (
    Document,
    Tree,
    binarize,
    coarse_label,
    find_inventory,
    nodes_of,
    projectivize,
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
_FIELDS = {"S": (), "N": ("nuclearity",), "R": ("relation",), "F": ("nuclearity", "relation")}
_NODE_KEYS = {name: attrgetter("span", *fields) for name, fields in _FIELDS.items()} | {
    f"{name}+H": attrgetter("span", "head", *fields) for name, fields in _FIELDS.items()
}
_ROOT: Extent = (-1, -1)
_ARC_KEYS = {
    f"LAS-{name}" if fields else "UAS": attrgetter("dependent", "head", *fields)
    for name, fields in _FIELDS.items()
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
            check_choice(option, getattr(self, option), choices)

    def fitted(self, *sides: Iterable[Document]) -> "Variant":
        """With the inventory of these documents' labels: one name can be in two classes."""
        labels = {a.relation for side in sides for d in side for a in d.tree or () if a}
        return replace(self, inventory=find_inventory(labels) if self.labels == "coarse" else None)

    def label(self, relation: str) -> str:
        name = relation if self.labels == "fine" else coarse_label(relation, self.inventory)
        return name.lower()


class Node(NamedTuple):
    span: Extent
    nuclearity: str
    relation: str
    head: Extent


class Arc(NamedTuple):
    dependent: Extent
    head: Extent = _ROOT
    nuclearity: str = "R"
    relation: str = "root"
    order: int = 0

    @property
    def is_root(self) -> bool:
        return self.head == _ROOT


class Units(NamedTuple):
    #: For Parseval: every inner node, the root included, labelled with what joins its children.
    decisions: list[Node]
    #: For RST-Parseval: every node but a root, EDUs included, labelled with its role in its parent.
    nodes: list[Node]
    arcs: list[Arc]

    def inside(self, sentences: Sequence[Extent]) -> "Units":
        """Treat each sentence as a document: its top node is a root, whatever it hangs from."""
        arcs = [
            arc if enclosing(sentences, arc.head) == sentence else Arc(arc.dependent)
            for arc in self.arcs
            if (sentence := enclosing(sentences, arc.dependent))
        ]
        return Units(
            [node for node in self.decisions if enclosing(sentences, node.span)],
            [n for n in self.nodes if enclosing(sentences, n.span) not in (None, n.span)],
            arcs,
        )


def units_of(tree: Tree | None, edus: Sequence[Extent], variant: Variant) -> Units:
    if not tree:
        return Units([], [], [])
    units = Units([], [], labelled_arcs(to_scheme(tree, str(variant.scheme)), edus, variant))
    if variant.binarize != "none":
        tree = binarize(projectivize(tree), variant.binarize)
    for node in nodes_of(tree):
        span, head = (edus[node.start][0], edus[node.end - 1][1]), edus[node.head]
        if node.relation is not None:
            units.nodes.append(Node(span, node.nuclearity, variant.label(node.relation), head))
        if node.children:
            roles = "".join(role for role, _ in groupby(c.nuclearity for c in node.children))
            named = (c for c in node.children if (c.nuclearity, c.relation) != ("N", "span"))
            relations = "+".join(dict.fromkeys(variant.label(c.relation or "") for c in named))
            units.decisions.append(Node(span, "NN" if roles == "N" else roles, relations, head))
    return units


def labelled_arcs(tree: Tree, edus: Sequence[Extent], variant: Variant) -> list[Arc]:
    """One arc an EDU, in text order; that of a root comes from outside the text."""
    return [
        Arc(edu, edus[a.head], a.nuclearity, variant.label(a.relation), a.order) if a else Arc(edu)
        for edu, a in zip(edus, tree, strict=True)
    ]


def count_nodes(
    gold: Sequence[Node], predicted: Sequence[Node], metrics: Iterable[str] = _NODE_KEYS
) -> dict[str, Counts]:
    return {m: match(map(_NODE_KEYS[m], gold), map(_NODE_KEYS[m], predicted)) for m in metrics}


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


def by_level(
    nodes: Sequence[Node], sentences: Sequence[Extent], paragraphs: Sequence[Extent]
) -> dict[str, list[Node]]:
    """A node's level depends on its span alone."""
    levels: dict[str, list[Node]] = {level: [] for level in LEVELS}
    for node in nodes:
        if enclosing(sentences, node.span):
            levels["within_sentences"].append(node)
        else:
            inside = enclosing(paragraphs, node.span)
            levels["between_sentences" if inside else "between_paragraphs"].append(node)
            levels["above_sentences"].append(node)
    return levels
