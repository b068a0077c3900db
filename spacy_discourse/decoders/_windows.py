"""Parse a long document in pieces, so that any decoder takes linear time."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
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
    documents = [_Forest(np.asarray(values)) for values in strengths]
    if groups is not None and any(groups):
        return _in_groups(documents, groups, parse, size)
    while True:
        pieces = [
            (index, edus)
            for index, document in enumerate(documents)
            for edus in document.cut(size)
            if len(edus) > 1
        ]
        if not pieces:
            return [document.tree() for document in documents]
        for (index, edus), tree in zip(pieces, parse(pieces), strict=True):
            documents[index].attach(edus.tolist(), tree)


def _in_groups(
    documents: list["_Forest"], groups: Sequence[Sequence[Group]], parse: _Parse, size: int
) -> list[Tree]:
    levels: dict[int, list[tuple[int, Group]]] = {}
    for index, (document, own) in enumerate(zip(documents, groups, strict=True)):
        for height, group in _with_heights(own, len(document.strengths)):
            levels.setdefault(height, []).append((index, group))
    # For each EDU that starts a finished subtree: the subtree's root and end.
    subtrees = [[(i, i + 1) for i in range(len(document.strengths))] for document in documents]
    for _, level in sorted(levels.items()):
        roots, strengths = [], []
        for index, group in level:
            starts = [group.start]
            while (end := subtrees[index][starts[-1]][1]) < group.end:
                starts.append(end)
            roots.append((index, np.array([subtrees[index][start][0] for start in starts])))
            strengths.append(documents[index].strengths[[] if group.relation else starts])
        trees = in_windows(strengths, partial(_parse_roots, parse, roots), size)
        for (index, group), (_, edus), parsed in zip(level, roots, trees, strict=True):
            tree = _joined(group, len(edus)) if group.relation else parsed
            documents[index].attach(edus.tolist(), tree)
            subtrees[index][group.start] = int(edus[tree.roots[0]]), group.end
    return [document.tree() for document in documents]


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


def _parse_roots(
    parse: _Parse, roots: list[tuple[int, np.ndarray]], pieces: list[tuple[int, np.ndarray]]
) -> list[Tree]:
    return parse([(roots[i][0], roots[i][1][chosen]) for i, chosen in pieces])


def _joined(group: Group, n_parts: int) -> Tree:
    head = n_parts - 1 if group.nuclearity == "SN" else 0
    arc = Attachment(head, group.relation, group.nuclearity, 1)
    return Tree([None if i == head else arc for i in range(n_parts)])


class _Forest:
    """The trees that a document has so far. Each covers a run of EDUs."""

    def __init__(self, strengths: np.ndarray) -> None:
        self.strengths = strengths  # of the boundary before each tree
        self.attachments: list[Attachment | None] = [None] * len(strengths)
        self.last_order = [0] * len(strengths)
        self.whole: Tree | None = None

    def cut(self, size: int) -> list[np.ndarray]:
        """Group the roots into pieces, each of which is to become one tree."""
        if len(self.strengths) < 2:
            return []
        roots = np.flatnonzero([attachment is None for attachment in self.attachments])
        starts = piece_starts(self.strengths, size)
        self.strengths = self.strengths[starts]
        return [roots[start:end] for start, end in pairwise([*starts, len(roots)])]

    def attach(self, edus: list[int], tree: Tree) -> None:
        """Add a piece's tree. Its arcs attach after those that their heads have already."""
        if len(tree) != len(edus) or len(tree.roots) != 1:
            raise DiscourseError("`parse` must return a tree with one root over each piece.")
        if len(edus) == len(self.attachments):
            self.whole = tree
            return
        earlier = [self.last_order[edu] for edu in edus]
        for local, edu in enumerate(edus):
            if (arc := tree[local]) is not None:
                head, order = edus[arc.head], earlier[arc.head] + arc.order
                self.attachments[edu] = arc._replace(head=head, order=order)
                self.last_order[head] = max(self.last_order[head], order)

    def tree(self) -> Tree:
        return Tree(self.attachments) if self.whole is None else self.whole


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
