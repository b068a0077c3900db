"""Parse a long document in pieces, so that any decoder takes linear time."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from ..errors import DiscourseError
from ..tree import Attachment, Tree


def in_windows(
    strengths: Sequence[np.ndarray],
    parse: Callable[[list[tuple[int, np.ndarray]]], list[Tree]],
    size: int,
) -> list[Tree]:
    """Parse a batch of documents, never more than `size` EDUs at a time.

    A longer document is cut into pieces at its strongest boundaries. Each piece gets a tree,
    then the roots of those trees are parsed in the same way, and so on until one root is left.

    strengths: for each document, the strength of the boundary before each of its EDUs.
    parse: takes a list of pieces, each a document's index and two or more of its EDUs'
        indices, and returns a tree with one root over each. It is called once a level.
    """
    if size < 2:
        raise DiscourseError(f"A window must hold at least 2 EDUs, not {size}.")
    documents = [_Forest(np.asarray(values)) for values in strengths]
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
