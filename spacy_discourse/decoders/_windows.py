"""Parse a long document in pieces, so that any decoder takes linear time."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import DiscourseError
from ..tree import Attachment, Tree

_Parse = Callable[[list[tuple[int, np.ndarray]]], list[Tree]]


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
    parse: _Parse,
    size: int,
    groups: Sequence[Sequence[Group]] | None = None,
) -> list[Tree]:
    """Parse a batch of documents, never more than `size` EDUs at a time.

    A longer document is cut into pieces at its strongest boundaries. Each piece gets a tree,
    then the roots of those trees are parsed in the same way, and so on until one root is left.

    strengths: for each document, the strength of the boundary before each of its EDUs.
    parse: takes a list of pieces, each a document's index and two or more of its EDUs'
        indices, and returns a tree with one root over each. It is called once a level.
    groups: for each document, runs of EDUs that must be subtrees, such as its sections. They
        may nest, but not overlap otherwise. The innermost are parsed first.
    """
    if size < 2:
        raise DiscourseError(f"A window must hold at least 2 EDUs, not {size}.")
    forests = [_Forest(np.asarray(values)) for values in strengths]
    levels: dict[int, list[tuple[int, Group]]] = {}
    for index, (forest, own) in enumerate(zip(forests, groups or [()] * len(forests), strict=True)):
        for height, group in _with_heights(own, len(forest.roots)):
            levels.setdefault(height, []).append((index, group))
    for _, level in sorted(levels.items()):
        for index, group in level:
            if group.relation:
                parts = forests[index].parts(group)
                forests[index].join(parts, _joined(group, len(parts)))
        while pieces := [(i, parts) for i, group in level for parts in forests[i].cut(group, size)]:
            trees = parse([(index, forests[index].roots[parts]) for index, parts in pieces])
            for (index, parts), tree in zip(pieces, trees, strict=True):
                forests[index].join(parts, tree)
    return [Tree(forest.attachments) for forest in forests]


def _with_heights(groups: Sequence[Group], n_edus: int) -> Iterator[tuple[int, Group]]:
    """Yield the groups and one for the whole, each with how deep other groups nest inside it."""
    ranges = {
        group[:2]: group for group in [Group(0, n_edus), *groups] if group.end - group.start > 1
    }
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

    def __init__(self, strengths: np.ndarray) -> None:
        self.strengths, n_edus = strengths, len(strengths)
        self.roots, self.ends = np.arange(n_edus), list(range(1, n_edus + 1))
        self.attachments: list[Attachment | None] = [None] * n_edus
        self.last_order = [0] * n_edus

    def parts(self, group: Group) -> list[int]:
        """The trees in a group."""
        parts = [group.start]
        while self.ends[parts[-1]] < group.end:
            parts.append(self.ends[parts[-1]])
        return parts

    def cut(self, group: Group, size: int) -> list[list[int]]:
        """Divide a group's trees into pieces of two or more, each of which is to become one."""
        parts = self.parts(group)
        edges = [*piece_starts(self.strengths[parts], size), len(parts)]
        return [parts[start:end] for start, end in pairwise(edges) if end - start > 1]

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
