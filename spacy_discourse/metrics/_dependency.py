"""Score a tree's arcs: UAS, LAS and OUAS (Morey et al. 2018, section 3.6 and Table 3)."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ..tree import Tree
from ._counts import Counts, match
from ._offsets import Extent
from ._variant import Variant

_ROOT: Extent = (-1, -1)
_KEYS = {
    "UAS": attrgetter("dependent", "head"),
    "LAS-N": attrgetter("dependent", "head", "nuclearity"),
    "LAS-R": attrgetter("dependent", "head", "relation"),
    "LAS-F": attrgetter("dependent", "head", "nuclearity", "relation"),
}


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
    counts = {name: match(map(key, gold), map(key, predicted)) for name, key in _KEYS.items()}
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
