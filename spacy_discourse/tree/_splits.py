"""Convert a tree to and from a list of binary splits, which is what parsers predict."""

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import DiscourseError
from ._binarize import binarize
from ._model import Attachment, Tree, arcs_of, events_of, trusted
from ._repair import projectivize


class Split(NamedTuple):
    """One binary node: it joins the EDUs `[start, middle)` and `[middle, end)`."""

    start: int
    middle: int
    end: int
    nuclearity: str
    relation: str


def to_splits(tree: Tree) -> list[Split]:
    """Binarise a tree to the right, and list its nodes, each before its children.

    Crossing arcs are repaired by `projectivize`, without a warning.
    """
    tree = binarize(projectivize(tree))
    arcs = arcs_of(tree)
    starts = list(range(len(tree)))
    ends = list(range(1, len(tree) + 1))
    splits = []
    for head in reversed(tree.preorder):
        for (i,) in events_of(tree, head):
            if i > head:
                middle, ends[head] = starts[i], ends[i]
            else:
                middle, starts[head] = ends[i], starts[i]
            splits.append(
                Split(starts[head], middle, ends[head], arcs[i].nuclearity, arcs[i].relation)
            )
    splits.sort(key=lambda split: (split.start, -split.end))
    return splits


def from_splits(n_edus: int, splits: Iterable[Split]) -> Tree:
    """Build the binary tree that has these nodes, given in any order. Too few make a forest."""
    result: list[Attachment | None] = [None] * n_edus
    taken = [0] * n_edus
    # Of the finished subtree that starts at each EDU: its head, and its end (0 once it is joined).
    heads = list(range(n_edus))
    ends = list(range(1, n_edus + 1))
    for start, middle, end, roles, relation in sorted(splits, key=lambda s: s[2] - s[0]):
        if not (0 <= start < middle < n_edus and ends[start] == middle < end == ends[middle]):
            raise DiscourseError(
                f"The split ({start}, {middle}, {end}) does not join two neighbouring subtrees of "
                f"the {n_edus} EDUs; give every node of a binary tree once."
            )
        if roles not in ("NS", "SN", "NN") or not relation or not isinstance(relation, str):
            raise DiscourseError(
                f"The split ({start}, {middle}, {end}) is labelled {roles!r} and {relation!r}; "
                "give NS, SN or NN, and the name of a relation."
            )
        head, dependent = heads[start], heads[middle]
        if roles == "SN":
            head, dependent = dependent, head
        taken[head] += 1
        result[dependent] = Attachment(head, str(relation), str(roles), taken[head])
        heads[start], ends[start], ends[middle] = head, end, 0
    return trusted(result)
