"""`Tree`, the head, relation and order of each EDU (Morey et al. 2018, 3.3), and `Document`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from heapq import merge
from itertools import groupby
from operator import index, itemgetter
from typing import Any, NamedTuple

from ..errors import DiscourseError, check_choice
from ._relations import is_multinuclear, is_same_unit

SCHEMES = ("tree", "chain", "hirao")


class Attachment(NamedTuple):
    """The arc from one EDU to its head."""

    head: int
    """The index of the head EDU, from 0."""
    relation: str
    nuclearity: str
    """`NS`, `SN` or `NN`: which of the two EDUs, in text order, is a nucleus or a satellite."""
    order: int
    """1 for the dependent that joins its head first, 2 for the next. Equal orders join at once."""


class Tree:
    """A discourse tree: an immutable sequence of one `Attachment` per EDU, `None` at a root.

    It may be a forest, and its arcs may cross. Gaps in the orders of a head are closed, so that
    equal trees compare equal. Messages count EDUs from 0.
    """

    _attachments: tuple[Attachment | None, ...]

    def __init__(self, attachments: Iterable[Attachment | None]) -> None:
        given = list(attachments)
        checked = [None if a is None else _checked(i, a, len(given)) for i, a in enumerate(given)]
        _check_nodes(checked)
        self.__dict__["_attachments"] = tuple(close_gaps(checked))
        if len(self.preorder) < len(given):
            raise DiscourseError(
                f"EDU {_in_cycle(self)} (counting from 0) depends on itself through a cycle of "
                "heads; make one EDU of the cycle a root, or give it another head."
            )

    @classmethod
    def from_arcs(
        cls,
        heads: Iterable[int | None],
        relations: Iterable[str | None],
        multinuclear: Iterable[bool] | None = None,
        scheme: str = "tree",
        *,
        sentences: Sequence[int] | None = None,
    ) -> Tree:
        """Build a tree from heads and relations, guessing the order (Morey et al. 2018, 4.1).

        heads: For each EDU its head; `None` or -1 at a root. The result has exactly these heads.
        relations: For each EDU its relation; ignored at a root.
        multinuclear: For each EDU whether it is a nucleus. By default, `is_multinuclear` decides.
        scheme: The scheme that the heads are in. In `tree`, neighbouring nuclei of one relation
            share an order. Otherwise the result is binary, and `debinarize` flattens its chains.
        sentences: For each EDU the number of its sentence: near sentences attach first.
        """
        check_choice("scheme", scheme, SCHEMES)
        parents = [None if h is None or h == -1 else h for h in heads]
        labels: list[Any] = list(relations)
        if multinuclear is None:
            multinuclear = (isinstance(r, str) and is_multinuclear(r) for r in labels)
        nuclei = list(multinuclear)
        n = len(parents)
        if len(labels) != n or len(nuclei) != n or (sentences is not None and len(sentences) != n):
            raise DiscourseError(f"There are {n} heads; give as many of every other value.")
        dependents: dict[int, list[int]] = {}
        for i, parent in enumerate(parents):
            if parent is not None:
                _check_relation(i, labels[i])
                dependents.setdefault(_checked_head(i, parent, n), []).append(i)
        result: list[Attachment | None] = [None] * n
        for head, below in dependents.items():
            events = _attachment_events(head, below, labels, nuclei, sentences, scheme == "tree")
            for order, event in enumerate(events, 1):
                for i in event:
                    result[i] = Attachment(head, labels[i], nuclearity(head, i, nuclei[i]), order)
        return cls(result)

    @cached_property
    def heads(self) -> tuple[int | None, ...]:
        """For each EDU its head, or `None` at a root."""
        return tuple([None if a is None else a.head for a in self._attachments])

    @cached_property
    def roots(self) -> tuple[int, ...]:
        """The EDUs without a head, in text order."""
        return tuple([i for i, a in enumerate(self._attachments) if a is None])

    def dependents(self, i: int) -> tuple[int, ...]:
        """Return the EDUs whose head is `i`, in text order."""
        return self._dependents[i]

    @cached_property
    def _dependents(self) -> list[tuple[int, ...]]:
        below: list[list[int]] = [[] for _ in self._attachments]
        for i, arc in arcs_of(self).items():
            below[arc.head].append(i)
        return [tuple(edus) for edus in below]

    @cached_property
    def preorder(self) -> tuple[int, ...]:
        """All EDUs, each directly before its descendants. Reversed, dependents precede heads."""
        below = self._dependents
        result, stack = [], list(self.roots[::-1])
        while stack:
            result.append(i := stack.pop())
            stack.extend(below[i][::-1])
        return tuple(result)

    @cached_property
    def is_projective(self) -> bool:
        """Whether every constituent is an unbroken run of EDUs.

        No arc crosses another or passes over a root, and each side of a head attaches from the
        inside out.
        """
        starts = list(range(len(self)))
        ends = list(range(1, len(self) + 1))
        for head in reversed(self.preorder):
            for event in events_of(self, head):
                for i in sorted(event, key=lambda i: abs(i - head)):
                    if starts[i] == ends[head]:
                        ends[head] = ends[i]
                    elif ends[i] == starts[head]:
                        starts[head] = starts[i]
                    else:
                        return False
        return True

    def __len__(self) -> int:
        return len(self._attachments)

    def __getitem__(self, i: int) -> Attachment | None:
        return self._attachments[i]

    def __iter__(self) -> Iterator[Attachment | None]:
        return iter(self._attachments)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and self._attachments == other._attachments

    def __hash__(self) -> int:
        return hash(self._attachments)

    def __repr__(self) -> str:
        return f"Tree({list(self._attachments)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Tree, ([None if a is None else tuple(a) for a in self._attachments],)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Tree is immutable; build a new one from its attachments.")


@dataclass(frozen=True)
class Document:
    """A text with its EDUs and tree. Files are read into it, and it is scored and drawn."""

    text: str
    edus: tuple[tuple[int, int], ...] | None = None
    """The start and end of each EDU in `text`, without outer space. `None` for raw text."""
    tree: Tree | None = None
    """`None` for a text that is at most segmented."""
    name: str = ""
    meta: dict[str, Any] = field(default_factory=dict, hash=False)
    """Optional JSON-compatible data, such as confidence or rs4's signals. Formats may drop it."""

    def __post_init__(self) -> None:
        if self.edus is not None:
            object.__setattr__(self, "edus", tuple((index(s), index(e)) for s, e in self.edus))
        edus = self.edus or ()
        last = 0
        for i, (start, end) in enumerate(edus):
            if not last <= start < end <= len(self.text):
                raise self._refusal(
                    f"EDU {i} (counting from 0) has the offsets {start} to {end}; EDUs must be in "
                    f"order, not overlap, and lie in the text's {len(self.text)} characters."
                )
            last = end
        if self.tree is not None and len(self.tree) != len(edus):
            cause = f"The tree is over {len(self.tree)} EDUs, and the text has {len(edus)}"
            raise self._refusal(f"{cause}; give one attachment for each EDU.")

    def _refusal(self, message: str) -> DiscourseError:
        return DiscourseError(f"{self.name}: {message}" if self.name else message)


def trusted(attachments: Iterable[Attachment | None]) -> Tree:
    """Build a tree without checks. The attachments must be valid, with no gaps in their orders."""
    tree = Tree.__new__(Tree)
    tree.__dict__["_attachments"] = tuple(attachments)
    return tree


def arcs_of(tree: Iterable[Attachment | None]) -> dict[int, Attachment]:
    """The attachment of every EDU that has one."""
    return {i: a for i, a in enumerate(tree) if a is not None}


def events_of(tree: Tree, head: int) -> list[list[int]]:
    """The dependents of `head`, grouped by order. Each group is in text order."""
    below = tree.dependents(head)
    if len(below) < 2:
        return [list(below)] if below else []
    orders = sorted((arc.order, i) for i in below if (arc := tree[i]))
    return [[i for _, i in event] for _, event in groupby(orders, itemgetter(0))]


def depths_of(tree: Tree) -> list[int]:
    """The number of arcs from each EDU to its root."""
    depths = [0] * len(tree)
    for i in tree.preorder:
        depths[i] = 0 if (head := tree.heads[i]) is None else depths[head] + 1
    return depths


def nuclearity(head: int, dependent: int, multinuclear: bool) -> str:
    return "NN" if multinuclear else "NS" if head < dependent else "SN"


def close_gaps(attachments: list[Attachment | None]) -> list[Attachment | None]:
    """Renumber the orders of each head as 1, 2, 3..."""
    steps = groupby(sorted({(a.head, a.order) for a in attachments if a}), itemgetter(0))
    rank = {step: k for _, own in steps for k, step in enumerate(own, 1) if k != step[1]}
    if not rank:
        return attachments
    return [a and a._replace(order=rank.get((a.head, a.order), a.order)) for a in attachments]


def _refusal(i: int, cause: str) -> DiscourseError:
    return DiscourseError(f"EDU {i} (counting from 0) {cause}.")


def _checked_head(i: int, head: Any, n: int) -> int:
    try:
        number = index(head)
    except TypeError:
        number = -1
    if not 0 <= number < n:
        raise _refusal(i, f"has the head {head!r}; a head is an EDU index from 0 to {n - 1}")
    if number == i:
        raise _refusal(i, "is its own head; give a root no head")
    return number


def _check_relation(i: int, relation: object) -> None:
    if not isinstance(relation, str) or not relation:
        raise _refusal(i, f"has the relation {relation!r}; give it a name")


def _checked(i: int, attachment: Any, n: int) -> Attachment:
    try:
        head, relation, roles, order = attachment
        order = index(order)
    except (TypeError, ValueError):
        advice = "give (head, relation, nuclearity, whole-number order)"
        raise _refusal(i, f"has {attachment!r}; {advice}") from None
    head = _checked_head(i, head, n)
    _check_relation(i, relation)
    satellite = nuclearity(head, i, False)
    if roles not in ("NN", satellite):
        raise _refusal(i, f"has the nuclearity {roles!r}; with head {head} it is {satellite} or NN")
    if order < 1:
        raise _refusal(i, f"has the order {order}; orders count from 1")
    return Attachment(head, str(relation), str(roles), order)


def _check_nodes(attachments: list[Attachment | None]) -> None:
    """Morey's Constraint 1: a node joins nuclei, or satellites to one nucleus, never both."""
    kinds: dict[tuple[int, int], bool] = {}
    for i, a in arcs_of(attachments).items():
        multinuclear = a.nuclearity == "NN"
        if kinds.setdefault((a.head, a.order), multinuclear) != multinuclear:
            cause = f"puts a nucleus and a satellite in order {a.order} of head {a.head}"
            raise _refusal(i, f"{cause}; give them different orders")


def _in_cycle(tree: Tree) -> int:
    arcs = arcs_of(tree)
    i = min(arcs.keys() - set(tree.preorder))
    for _ in tree:  # No way into a cycle is longer than this.
        i = arcs[i].head
    return i


def _attachment_events(
    head: int,
    dependents: list[int],
    relations: Sequence[str],
    multinuclear: Sequence[bool],
    sentences: Sequence[int] | None,
    n_ary: bool,
) -> list[list[int]]:
    """The dependents of `head` (given in text order), grouped and ordered as they attach.

    Each side attaches from the inside out. An interrupted unit is made whole first. After that the
    nearer dependent goes first, by sentences and then by EDUs, and the right one on a tie.
    """
    if len(dependents) == 1:
        return [dependents]

    def joins(i: int, inner: int) -> bool:
        return multinuclear[i] and multinuclear[inner] and relations[i] == relations[inner]

    def grouped(side: list[int]) -> list[list[int]]:
        events: list[list[int]] = []
        for i in side:
            if n_ary and events and joins(i, events[-1][-1]):
                events[-1].append(i)
            else:
                events.append([i])
        return events

    def distance(event: list[int]) -> tuple[int, int]:
        i = event[0]
        return 0 if sentences is None else abs(sentences[i] - sentences[head]), abs(i - head)

    right = grouped([i for i in dependents if i > head])
    left = grouped([i for i in reversed(dependents) if i < head])
    unit = max((k for k, e in enumerate(right, 1) if is_same_unit(relations[e[0]])), default=0)
    return [*right[:unit], *merge(right[unit:], left, key=distance)]
