"""Parse a long document in pieces, so that any decoder takes linear time."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import DiscourseError
from ..tree import Attachment, Tree
from ._constraints import IMPOSSIBLE, Constraints


class Group(NamedTuple):
    """The EDUs from `start` up to `end`, which must form a subtree.

    Its parts are the largest groups inside it, and its other EDUs. They are parsed, unless a
    `relation` joins them: the last part is the nucleus for "SN", the first for "NS", all for "NN".
    """

    start: int
    end: int
    relation: str = ""
    nuclearity: str = ""


def in_windows(
    strengths: Sequence[np.ndarray],
    parse: Callable[..., list[Tree]],
    size: int,
    groups: Sequence[Sequence[Group]] | None = None,
    fixed: Sequence[Constraints | None] | None = None,
) -> list[Tree]:
    """Parse a batch of documents, never more than `size` EDUs at a time.

    A longer document is cut into pieces at its strongest boundaries. Each piece gets a tree,
    then the roots of those trees are parsed in the same way, and so on until one root is left.

    strengths: for each document, the strength of the boundary before each of its EDUs.
    parse: takes a list of pieces, each a document's index and two or more of its EDUs'
        indices, and returns a tree with one root over each. It is called once a level.
    groups: for each document, runs of EDUs that must be subtrees, such as its sections. They
        may nest, but not overlap otherwise. The innermost are parsed first.
    fixed: for each document, what a person has fixed, which overrules its groups. `parse` then
        also takes a list of what is fixed in each piece.
    """
    if size < 2:
        raise DiscourseError(f"A window must hold at least 2 EDUs, not {size}.")
    forests = list(map(_Forest, map(np.asarray, strengths), fixed or [None] * len(strengths)))
    levels: dict[int, list[tuple[int, Group]]] = {}
    for index, (forest, own) in enumerate(zip(forests, groups or [()] * len(forests), strict=True)):
        for height, group in _with_heights(forest.possible(own), len(forest.roots)):
            levels.setdefault(height, []).append((index, group))
    for _, level in sorted(levels.items()):
        for index, group in level:
            if group.relation:
                parts = forests[index].parts(group)
                tree, inside = _joined(group, len(parts)), forests[index].fixed_in(parts)
                if not inside or inside.allows(tree):
                    forests[index].join(parts, tree)
        while pieces := [(i, parts) for i, group in level for parts in forests[i].cut(group, size)]:
            more = [[forests[index].fixed_in(parts) for index, parts in pieces]] if fixed else []
            trees = parse([(index, forests[index].roots[parts]) for index, parts in pieces], *more)
            for (index, parts), tree in zip(pieces, trees, strict=True):
                forests[index].join(parts, tree)
    return [Tree(forest.attachments) for forest in forests]


def _with_heights(groups: Sequence[Group], n_edus: int) -> Iterator[tuple[int, Group]]:
    """Yield the groups and one for the whole, each with how deep other groups nest inside it."""
    ranges = {g[:2]: g for g in [Group(0, n_edus), *groups] if g.end - g.start > 1}
    done: list[tuple[int, Group]] = []
    for group in sorted(ranges.values(), key=lambda group: (group.end, -group.start)):
        height = 0
        while done and done[-1][1].start >= group.start:
            height = max(height, done.pop()[0] + 1)
        if group.start < 0 or group.end > n_edus or (done and done[-1][1].end > group.start):
            raise DiscourseError(f"{group} overlaps another, or is outside the {n_edus} EDUs.")
        done.append((height, group))
        yield height, group


def _joined(group: Group, n_parts: int) -> Tree:
    head = n_parts - 1 if group.nuclearity == "SN" else 0
    arc = Attachment(head, group.relation, group.nuclearity, 1)
    return Tree([None if i == head else arc for i in range(n_parts)])


class _Forest:
    """A document's trees so far. Each covers a run of EDUs, and is known by the first."""

    def __init__(self, strengths: np.ndarray, fixed: Constraints | None) -> None:
        self.strengths, self.fixed, n_edus = strengths, fixed, len(strengths)
        self.roots, self.ends = np.arange(n_edus), list(range(1, n_edus + 1))
        self.attachments: list[Attachment | None] = [None] * n_edus
        self.last_order = [0] * n_edus

    def possible(self, groups: Sequence[Group]) -> Sequence[Group]:
        """The groups that can be subtrees. One that loses a part loses its relation too."""
        if self.fixed is None:
            return groups
        kept = {g[:2]: g for g in groups if self.fixed.head_of(g.start, g.end) != IMPOSSIBLE}
        for lost in (group for group in groups if group[:2] not in kept):
            if around := [(s, e) for s, e in kept if s <= lost.start and lost.end <= e]:
                start, end = min(around, key=lambda span: span[1] - span[0])
                kept[start, end] = Group(start, end)
        return list(kept.values())

    def fixed_in(self, parts: list[int]) -> Constraints | None:
        return self.fixed and self.fixed.among(self.roots[parts], parts[0], self.ends[parts[-1]])

    def parts(self, group: Group) -> list[int]:
        """The trees in a group."""
        parts = [group.start]
        while self.ends[parts[-1]] < group.end:
            parts.append(self.ends[parts[-1]])
        return parts

    def cut(self, group: Group, size: int) -> list[list[int]]:
        """Divide a group's trees into pieces of two or more, each of which is to become one."""
        parts = self.parts(group)
        if self.fixed is not None and len(parts) > size:
            return self._cut_around(self.fixed, parts, size)
        edges = [*piece_starts(self.strengths[parts], size), len(parts)]
        return [parts[start:end] for start, end in pairwise(edges) if end - start > 1]

    def _cut_around(self, fixed: Constraints, parts: list[int], size: int) -> list[list[int]]:
        """Avoid cutting what is fixed, and shorten each piece until it can be a subtree."""
        strengths = np.where(fixed.inside(size // 2), -np.inf, self.strengths)[parts]
        edges, lasts = [*piece_starts(strengths, size), len(parts)], np.array(self.ends)[parts] - 1
        for limits in np.repeat(edges[1:], np.diff(edges)), np.arange(len(parts)) + size:
            pieces, start = [], 0
            while start < len(parts):
                some = lasts[start : limits[start]]
                heads = fixed.heads_from(parts[start], some[-1] + 1)[some - parts[start]]
                end = start + 1 + int(np.flatnonzero(heads != IMPOSSIBLE)[-1])
                pieces += [parts[start:end]] if end - start > 1 else []
                start = end
            if pieces:
                return pieces
        return [parts]  # crossing arcs tie them all together

    def join(self, parts: list[int], tree: Tree) -> None:
        """Put a tree over their roots. Its arcs attach after those that the roots have already."""
        if len(tree) != len(parts) or len(tree.roots) != 1:
            raise DiscourseError("`parse` must return a tree with one root over each piece.")
        edus = self.roots[parts].tolist()
        earlier = [self.last_order[edu] for edu in edus]
        for edu, arc in zip(edus, tree, strict=True):
            if arc is not None:
                head, order = edus[arc.head], earlier[arc.head] + arc.order
                self.attachments[edu] = arc._replace(head=head, order=order)
                self.last_order[head] = max(self.last_order[head], order)
        self.roots[parts[0]], self.ends[parts[0]] = edus[tree.roots[0]], self.ends[parts[-1]]


def piece_starts(strengths: np.ndarray, size: int) -> list[int]:
    """Cut any piece longer than `size` at the strongest boundary in its middle half."""
    starts = []
    spans = [(0, len(strengths))]
    while spans:
        start, end = spans.pop()
        if end - start <= size:
            starts.append(start)
            continue
        margin = max((end - start) // 4, 1)
        middle_half = strengths[start + margin : end - margin + 1]
        strongest = start + margin + np.flatnonzero(middle_half == middle_half.max())
        cut = int(strongest[np.abs(2 * strongest - start - end).argmin()])
        spans += [(cut, end), (start, cut)]
    return starts
