"""Remove crossing arcs, or join a forest, for formats and pictures that cannot show them."""

from ._model import Attachment, Tree, arcs_of, close_gaps, events_of, nuclearity, trusted


def projectivize(tree: Tree) -> Tree:
    """Remove crossing arcs, by lifting each to the nearest ancestor of all the EDUs it spans.

    The arc keeps its relation, and all other arcs keep their heads. An EDU with no such ancestor,
    which happens only in a forest, becomes a root. A dependent that would attach before a nearer
    one on its side attaches directly after it. Takes linear time, sorting aside.
    """
    if tree.is_projective:
        return tree
    arcs = arcs_of(tree)
    result: list[Attachment | None] = [None] * len(tree)
    for head, sides in enumerate(_reachable_dependents(tree)):
        turns: dict[int, tuple[int, int, int]] = {}
        for side, edus in enumerate(sides):
            last = (0, 0, 0)
            for i in edus:
                own = (arcs[i].order, 0, 0)
                last = own if arcs[i].head == head and own >= last else (last[0], last[1] + 1, side)
                turns[i] = last
        orders = {turn: k for k, turn in enumerate(sorted(set(turns.values())), 1)}
        for i, turn in turns.items():
            roles = nuclearity(head, i, arcs[i].nuclearity == "NN")
            result[i] = Attachment(head, arcs[i].relation, roles, orders[turn])
    return trusted(close_gaps(result))


def _reachable_dependents(tree: Tree) -> list[tuple[list[int], list[int]]]:
    """For each EDU, its right and left dependents after lifting, from the inside out.

    Bottom-up, each head grows the longest unbroken run of its descendants by swallowing the runs
    beside it. The owner of a swallowed run is its dependent.
    """
    n = len(tree)
    rank = {i: k for k, i in enumerate(tree.preorder)}
    sizes = [1] * n
    firsts, lasts = list(range(n)), list(range(n))
    owner = list(range(n))  # right at both ends of each outermost run
    sides: list[tuple[list[int], list[int]]] = [([], []) for _ in range(n)]
    for head in reversed(tree.preorder):
        sizes[head] += sum(sizes[i] for i in tree.dependents(head))
        descendants = range(rank[head], rank[head] + sizes[head])
        for edus, edges, step in zip(sides[head], (lasts, firsts), (1, -1), strict=True):
            while rank.get(edges[head] + step, -1) in descendants:
                edus.append(owner[edges[head] + step])
                edges[head] = edges[edus[-1]]
        owner[firsts[head]] = owner[lasts[head]] = head
    return sides


def join_forest(tree: Tree, relation: str = "joint") -> Tree:
    """Make the trees of a forest the nuclei of one new `joint` node, headed by the first root."""
    if len(tree.roots) < 2:
        return tree
    first = tree.roots[0]
    joined = Attachment(first, relation, "NN", len(events_of(tree, first)) + 1)
    return Tree(None if i == first else a or joined for i, a in enumerate(tree))
