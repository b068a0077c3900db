"""Make one tree from another: binary or n-ary, in another scheme, without crossing arcs, as one
tree, or with coarse labels (Morey et al. 2018).
"""

from collections.abc import Collection

from ..errors import DiscourseError, check_choice
from ._model import SCHEMES, Attachment, Tree, arcs_of, close_gaps, events_of, nuclearity, trusted
from ._relations import coarse_label, find_inventory


def _sign(direction: str) -> int:
    if direction not in ("right", "left"):
        raise DiscourseError(f"Unknown direction {direction!r}; choose right or left.")
    return 1 if direction == "right" else -1


def binarize(tree: Tree, direction: str = "right") -> Tree:
    """Split every n-ary node into binary nodes that branch to the `right` or to the `left`.

    Right-heavy, `N N N` becomes `N (N N)` and `S N S` becomes `S (N S)`. Satellites on one side
    always attach from the inside out.
    """
    sign = _sign(direction)
    arcs = arcs_of(tree)
    if len({(a.head, a.order) for a in arcs.values()}) == len(arcs):
        return tree
    result = list(tree)
    taken = [0] * len(tree)
    # Bottom-up, so that a nucleus takes its own dependents before the next link of its chain.
    for head in reversed(tree.preorder):
        for event in events_of(tree, head):
            heavy = [i for i in event[::sign] if (i - head) * sign > 0]
            light = [i for i in event[::-sign] if (i - head) * sign < 0]
            chained = arcs[event[0]].nuclearity == "NN"
            parents = [head, *heavy][: len(heavy)] if chained else [head] * len(heavy)
            for i, parent in zip(heavy + light, parents + [head] * len(light), strict=True):
                taken[parent] += 1
                result[i] = Attachment(parent, arcs[i].relation, arcs[i].nuclearity, taken[parent])
    return trusted(result)


def debinarize(tree: Tree, direction: str = "right", *, keep: Collection[int] = ()) -> Tree:
    """Flatten nested multinuclear nodes of one relation that branch in `direction`.

    A binary tree does not tell which nestings binarisation made. So a list whose last member (for
    `left`, first member) was a list is flattened too, and satellites keep one order each.

    keep: EDUs whose nodes are not flattened into another.
    """
    sign = _sign(direction)
    arcs = arcs_of(tree)
    nodes: dict[tuple[int, int], list[int]] = {}  # the dependents in each multinuclear node
    top = [0] * len(tree)
    for i, a in arcs.items():
        top[a.head] = max(top[a.head], a.order)
        if a.nuclearity == "NN":
            nodes.setdefault((a.head, a.order), []).append(i)

    def relation(node: tuple[int, int]) -> str | None:
        names = {arcs[i].relation for i in nodes.get(node, ())}
        return names.pop() if len(names) == 1 else None

    # The outermost node that each one joins. Going down from the roots, that is known in time.
    outer: dict[tuple[int, int], tuple[int, int]] = {}
    rank = {i: k for k, i in enumerate(tree.preorder)}
    for node in sorted(nodes, key=lambda node: (rank[node[0]], -node[1])):
        (head, order), members = node, nodes[node]
        edge = members[-1] if sign > 0 else members[0]
        if (edge - head) * sign > 0:
            inner = (edge, top[edge])
            # Joining a node whose own head is not its first member would change no constituent
            # but move that head, which binarisation never does.
            if inner in nodes and any((i - edge) * sign < 0 for i in nodes[inner]):
                continue
        else:
            inner = (head, order - 1)
        if keep and any(i in keep for i in nodes.get(inner, ())):
            continue
        if inner in nodes and relation(node) is not None and relation(inner) == relation(node):
            outer[inner] = outer.get(node, node)
    if not outer:
        return tree
    result = list(tree)
    for inner, (head, order) in outer.items():
        for i in nodes[inner]:
            result[i] = Attachment(head, arcs[i].relation, "NN", order)
    return trusted(close_gaps(result))


def to_scheme(tree: Tree, scheme: str) -> Tree:
    """Choose what the nuclei of a multinuclear node depend on, by one of three schemes.

    tree: Every nucleus depends on the first. This is how a `Tree` holds a node, so nothing changes.
    chain: Every nucleus depends on the one before it: the right-heavy binarisation.
    hirao: No arc joins nuclei. Each takes the head and the relation of the closest satellite that
        holds it, or is a root (Hirao et al. 2013). Multinuclear relations are lost.
    """
    check_choice("scheme", scheme, SCHEMES)
    if scheme != "hirao":
        return binarize(tree) if scheme == "chain" else tree
    result = list(tree)
    for i in tree.preorder:
        own = result[i]
        if own is not None and own.nuclearity == "NN":
            shared = result[own.head]
            result[i] = shared and shared._replace(nuclearity=nuclearity(shared.head, i, False))
    return trusted(close_gaps(result))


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


def coarsen(tree: Tree, inventory: str | None = None) -> Tree:
    """Return the tree with each relation replaced by its class, as `coarse_label` gives it.

    inventory: By default, it is guessed from this tree's labels. A small tree can mislead, so for
        a corpus, call `find_inventory` once on all the labels.
    """
    inventory = inventory or find_inventory(a.relation for a in tree if a is not None)
    return Tree(a and a._replace(relation=coarse_label(a.relation, inventory)) for a in tree)
