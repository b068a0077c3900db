"""Build a tree from the arcs that a file states, and check their values, such as confidence."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import DiscourseError
from ..tree import Attachment, Document, Tree, nuclearity
from ._messages import shown, warn
from ._relations import relation_name

CONFIDENCES = ("boundary_confidence", "arc_confidence")
_INTEGER = re.compile(r"\s*(-?\d{1,18})(?:\.0*)?\s*")


class Arc(NamedTuple):
    place: str  # where it stands in the file
    id: int
    parent: int | None  # an id; None at a root
    relation: str
    multinuclear: bool
    level: int | None = None  # among the arcs of one head, lower levels attach first


def build_tree(arcs: Sequence[Arc], source: str, scheme: str = "tree") -> Tree:
    """The tree over EDUs in the order of `arcs`. Without levels, heuristics order the arcs."""
    index: dict[int, int] = {}
    for i, arc in enumerate(arcs):
        if index.setdefault(arc.id, i) != i:
            raise DiscourseError(f"{arc.place}: another EDU has the same id {arc.id}")
    for arc in arcs:
        if arc.parent is not None and arc.parent not in index:
            cause = f"is out of range, as the EDUs are {min(index)} to {max(index)}"
            raise DiscourseError(f"{arc.place}: its head {shown(arc.parent)} {cause}")
        if arc.parent is not None and not arc.relation.strip():
            raise DiscourseError(f"{arc.place}: it has a head but no relation")
    heads = [None if arc.parent is None else index[arc.parent] for arc in arcs]
    check_heads(heads, [arc.place for arc in arcs])
    relations = [relation_name(arc.relation) for arc in arcs]
    if all(arc.level is not None for arc in arcs if arc.parent is not None):
        lowest = min((arc.level or 0 for arc in arcs), default=0)
        attachments: list[Attachment | None] = [None] * len(arcs)
        for i, (arc, head) in enumerate(zip(arcs, heads, strict=True)):
            if head is not None:
                # On one level, nuclei join before satellites attach. A Tree closes the gaps.
                order = 2 * ((arc.level or 0) - lowest) + (1 if arc.multinuclear else 2)
                roles = nuclearity(head, i, arc.multinuclear)
                attachments[i] = Attachment(head, relations[i], roles, order)
        try:
            return Tree(attachments)
        except DiscourseError as error:
            warn(source, f"the attachment order was inferred, as the file's is impossible: {error}")
    return Tree.from_arcs(heads, relations, [arc.multinuclear for arc in arcs], scheme)


class NestedArcs:
    """Gathers the arcs of a tree that a file gives as nested nodes, from the leaves up."""

    def __init__(self) -> None:
        self._arcs: dict[int, Attachment] = {}
        self._orders: Counter[int] = Counter()

    def attach(self, head: int, dependents: Mapping[int, str], *, nuclei: bool) -> None:
        """Attach EDUs, each with its relation, after all that `head` has so far."""
        self._orders[head] += bool(dependents)
        for edu, relation in dependents.items():
            side = nuclearity(head, edu, nuclei)
            self._arcs[edu] = Attachment(head, relation, side, self._orders[head])

    def tree(self, n_edus: int) -> Tree:
        return Tree(map(self._arcs.get, range(n_edus)))


def with_nuclei(document: Document, labels: Collection[str], scheme: str) -> Document:
    """Make the dependents with these relations nuclei, and infer the attachment order again."""
    named = set(map(relation_name, [labels] if isinstance(labels, str) else labels))
    tree = document.tree or Tree([])
    if not any(arc and arc.nuclearity != "NN" and arc.relation in named for arc in tree):
        return document
    nuclei = [arc is not None and (arc.nuclearity == "NN" or arc.relation in named) for arc in tree]
    relations = [arc and arc.relation for arc in tree]
    return replace(document, tree=Tree.from_arcs(tree.heads, relations, nuclei, scheme))


def check_heads(heads: Sequence[int | None], places: Sequence[str]) -> None:
    """Refuse a cycle, naming its place in the file."""
    seen_from = [-1] * len(heads)
    for first in range(len(heads)):
        node: int | None = first
        while node is not None and seen_from[node] < 0:
            seen_from[node] = first
            node = heads[node]
        if node is not None and seen_from[node] == first:
            cause = "its chain of parents is a cycle, and reaches no root"
            raise DiscourseError(f"{places[node]}: {cause}")


def split_suffix(label: str) -> tuple[str, bool]:
    """GUM marks a relation as multinuclear with _m, and as mononuclear with _r."""
    suffix = label[-2:].lower()
    return (label[:-2] if suffix in ("_m", "_r") else label), suffix == "_m"


def is_nucleus(nuclearity: object, precedes_head: bool, place: str) -> bool:
    """Whether a stated nuclearity makes the dependent a nucleus. It must fit the direction."""
    side, stated = "SN" if precedes_head else "NS", str(nuclearity).strip().upper()
    if stated not in (side, "NN"):
        cause = f'"nuclearity" must be {side} or NN, not {shown(nuclearity)}'
        raise DiscourseError(f"{place}: with this head, {cause}")
    return stated == "NN"


def integer(value: object, what: str, place: str) -> int:
    """A whole number from a column or a JSON value."""
    if isinstance(value, str) and (match := _INTEGER.fullmatch(value)):
        return int(match[1])
    if isinstance(value, float) and value.is_integer() or type(value) is int:
        return int(value)
    raise DiscourseError(f"{place}: {what} must be a whole number, not {shown(value)}")


def edu_confidences(document: Document, nulls: bool = False) -> list[dict[str, float | None]]:
    """Return the values to write for each EDU. An unknown one is left out, or with `nulls` None."""
    values: list[dict[str, float | None]] = [{} for _ in document.edus or ()]
    for key in CONFIDENCES:
        if len(stored := document.meta.get(key) or ()) == len(values):
            for edu, value in zip(values, stored, strict=True):
                if nulls or value is not None:
                    edu[key] = None if value is None else round(float(value), 4)
    return values


def with_confidences(document: Document, edus: Sequence[tuple[str, Mapping[str, Any]]]) -> Document:
    """Add what was read, given each EDU's place in the file and its named values."""
    found = {
        key: [_probability(values.get(key), key, place) for place, values in edus]
        for key in CONFIDENCES
        if any(key in values for _, values in edus)
    }
    return replace(document, meta=document.meta | found)


def _probability(value: Any, key: str, place: str) -> float | None:
    if value is None:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        if 0 <= float(value) <= 1:
            return float(value)
    raise DiscourseError(f'{place}: "{key}" must be from 0 to 1, not {shown(value)}')
