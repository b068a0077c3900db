"""The decisions that a person has fixed, which a parser must keep.

They are stored by place: the number of characters before them that are not whitespace. So they
stay true when the EDUs, the tokens or the spacing change.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from ._model import Attachment, Document
from ._records import Characters

#: The key in a `Document`'s `meta`, and in the JSON format.
FIXES = "discourse_fixes"


class FixedArc(NamedTuple):
    """The head is `None` for the root. Any other `None` is left to the parser."""

    head: int | None
    relation: str | None = None
    multinuclear: bool | None = None

    def allows(self, arc: Attachment | None) -> bool:
        if arc is None or arc.head != self.head:
            return arc is None and self.head is None
        same_roles = self.multinuclear in (None, arc.nuclearity == "NN")
        name = self.relation or arc.relation  # which a file's reader may have put in lower case
        return same_roles and name.lower().split() == arc.relation.lower().split()


class Fixes(NamedTuple):
    boundaries: dict[int, bool]
    """Whether an EDU starts there."""
    edus: dict[int, int]
    """The start and end of the EDUs that stay whole, unless `boundaries` say otherwise."""
    arcs: dict[int, FixedArc]
    """By dependent. An EDU is known by its start."""
    nodes: set[tuple[int, ...]]
    """The start of each child, and then the end."""

    @classmethod
    def from_lists(cls, lists: dict[str, Any]) -> "Fixes":
        boundaries, edus, arcs, nodes = (lists.get(name, ()) for name in cls._fields)
        arcs = {dependent: FixedArc(*arc) for dependent, *arc in arcs}
        return cls(dict(boundaries), dict(edus), arcs, set(map(tuple, nodes)))

    def to_lists(self) -> dict[str, Any]:
        arcs = ((dependent, *arc) for dependent, arc in self.arcs.items())
        rows: Any = self.boundaries.items(), self.edus.items(), arcs, self.nodes
        return {name: sorted(map(list, own)) for name, own in zip(self._fields, rows, strict=True)}

    def moved(self, move: Callable[[int], int]) -> "Fixes":
        """The same in other units, such as offsets or the indices of EDUs."""
        boundaries = {move(at): starts for at, starts in self.boundaries.items()}
        edus = {move(start): move(end) for start, end in self.edus.items()}
        heads = {at: None if arc.head is None else move(arc.head) for at, arc in self.arcs.items()}
        arcs = {move(at): arc._replace(head=heads[at]) for at, arc in self.arcs.items()}
        return Fixes(boundaries, edus, arcs, {tuple(map(move, edges)) for edges in self.nodes})

    def is_valid(self, size: int) -> bool:
        """Whether values from a file have the right form, for a text of `size` places."""
        return (
            all(type(starts) is bool and (at or starts) for at, starts in self.boundaries.items())
            and all(len(edges) > 1 and list(edges) == sorted({*edges}) for edges in self.nodes)
            and all(
                size not in (at, head) and at != head and roles in (None, True, False)
                for at, (head, _, roles) in self.arcs.items()
            )
            and all(r is None or (r and isinstance(r, str)) for _, r, _ in self.arcs.values())
        )

    def anchors(self) -> set[int]:
        """Where the arcs and nodes need a boundary."""
        heads = (arc.head for arc in self.arcs.values() if arc.head is not None)
        return {*self.arcs, *heads, *(edge for edges in self.nodes for edge in edges)}

    def applied_to(self, starts: Iterable[int]) -> list[int]:
        """Change the starts of a text's EDUs to agree with what is fixed."""
        inside = {at for start, end in self.edus.items() for at in range(start, end)}
        given = dict.fromkeys({*starts} - inside | {*self.edus, *self.edus.values()}, True)
        kept = {at for at, does in (given | self.boundaries).items() if does}
        return sorted(kept | self.anchors())


def fixes_of(document: Document) -> Fixes:
    return Fixes.from_lists(document.meta.get(FIXES, {}))


def with_fixes(document: Document, fixes: Fixes) -> Document:
    meta = {key: value for key, value in document.meta.items() if key != FIXES}
    return replace(document, meta=meta | {FIXES: fixes.to_lists()} if any(fixes) else meta)


def edu_places(document: Document) -> list[int]:
    """The place of each EDU's start, and then of the text's end."""
    characters = Characters(document.text)
    return [*(characters.count(start) for start, _ in document.edus or ()), characters.size]


def fixed_arcs(document: Document) -> list[bool]:
    """For each EDU, whether a person fixed the head and relation that it has, or it as the root."""
    if document.tree is None or not (arcs := fixes_of(document).arcs):
        return [False] * len(document.edus or ())
    places = edu_places(document)
    return [
        (fixed := arcs.get(place)) is not None
        and (arc is None or fixed.relation is not None)
        and fixed.allows(arc and arc._replace(head=places[arc.head]))
        for place, arc in zip(places, document.tree, strict=False)
    ]
