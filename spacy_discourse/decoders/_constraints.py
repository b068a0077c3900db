"""Tell which runs of EDUs can be subtrees, given fixed arcs and nodes.

A subtree meets the rest of the tree only at its head. So a run can be one if it crosses no fixed
node, and at most one of its EDUs has fixed arcs that leave it. Any such run can be built from
smaller ones, so a decoder that keeps to them never reaches a dead end.
"""

from collections.abc import Callable, Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from ..errors import DiscourseError
from ..tree import FixedArc, Tree, nodes_of

#: In place of the EDU that must head a run: any may, or the run can be no subtree.
ANY, IMPOSSIBLE = -1, -2


class Constraints:
    """The fixed arcs and nodes over `size` EDUs. `outer` have fixed arcs to further EDUs."""

    def __init__(
        self,
        size: int,
        arcs: dict[int, FixedArc],
        nodes: Iterable[tuple[int, ...]] = (),
        outer: Iterable[int] = (),
    ) -> None:
        self.size, self.arcs, self.nodes = size, arcs, list(nodes)
        spans = (span for each in self.nodes for span in [(each[0], each[-1]), *pairwise(each)])
        self.spans = {(start, end) for start, end in spans if end - start > 1}
        #: Each EDU's fixed head, or else `size`. There is an entry for `ANY` too.
        self.heads = np.full(size + 1, size)
        # The first and last EDU that each is joined to, and the innermost span around each gap.
        self._first, self._last = np.arange(size), np.arange(size)
        self._opened, self._closed = np.zeros(size + 1, int), np.full(size + 1, size)
        self._first[[*outer, *(i for i, arc in arcs.items() if arc.head is None)]] = -1
        for i, (head, *_) in arcs.items():
            if head is not None:
                self.heads[i], (left, right) = head, sorted((i, head))
                self._first[right] = min(self._first[right], left)
                self._last[left] = max(self._last[left], right)
        for start, end in sorted(self.spans, key=lambda span: span[0] - span[1]):
            self._opened[start + 1 : end], self._closed[start + 1 : end] = start, end

    def __bool__(self) -> bool:
        return bool(self.arcs or self.spans - {(0, self.size)} or (self._first < 0).any())

    def heads_from(self, start: int, stop: int) -> np.ndarray:
        """The EDU that must head each run from `start`, by its last EDU, up to `stop`."""
        edus = np.arange(start, stop)
        # An EDU has an arc that leaves the run until this many more have joined it.
        until = np.where(self._first[edus] < start, stop, self._last[edus].clip(max=stop)) - start
        count = (1 - np.bincount(until, minlength=len(edus))[: len(edus)]).cumsum()
        total = (edus - np.bincount(until, edus, len(edus))[: len(edus)]).cumsum().astype(int)
        head = np.where(count == 1, total, ANY)
        has_head_inside = (start <= self.heads[head]) & (self.heads[head] <= edus)
        crosses = (edus >= self._closed[start]) | (self._opened[edus + 1] > start)
        return np.where((count > 1) | has_head_inside | crosses, IMPOSSIBLE, head)

    def head_of(self, start: int, end: int) -> int:
        return int(self.heads_from(start, end)[-1])

    def among(self, edus: np.ndarray, start: int, end: int) -> "Constraints":
        """What is fixed between the heads of the subtrees that make up a run."""
        index = {edu: i for i, edu in enumerate(edus.tolist())}
        own = ((i, self.arcs[edu]) for edu, i in index.items() if self.heads[edu] in index)
        arcs = {i: arc._replace(head=index[arc.head or 0]) for i, arc in own}
        spans = [span for span in self.spans if start <= span[0] and span[1] <= end]
        outer = np.flatnonzero((self._first[edus] < start) | (self._last[edus] >= end))
        return Constraints(len(edus), arcs, map(tuple, edus.searchsorted(spans).tolist()), outer)

    def allows(self, node: Tree) -> bool:
        """Whether all EDUs may be the children of this one node."""
        if self.spans - {(0, self.size)} or self.head_of(0, self.size) not in (ANY, *node.roots):
            return False
        pairs = [(fixed, node[i]) for i, fixed in self.arcs.items()]
        return all(f.allows(arc) and f.relation in (None, arc and arc.relation) for f, arc in pairs)

    def inside(self, most: int) -> np.ndarray:
        """Whether the gap before each EDU is under an arc or in a node of at most so many EDUs."""
        found = self._closed[:-1] - self._opened[:-1] <= most
        for i in np.flatnonzero(self.heads < self.size).tolist():
            left, right = sorted((i, self.heads[i]))
            found[left + 1 : right + 1] |= right - left < most
        return found

    def flattened(self, tree: Tree) -> Tree:
        """Make one node again of a fixed node's children, and of a list with a fixed member."""
        arcs, cuts = list(tree), {edge for edges in self.nodes for edge in edges[1:-1]}
        for node in reversed(nodes_of(tree)) if tree.is_projective else ():
            for inner in (c for c in node.children if c.head == node.head and c.children):
                new, old = ([c.head for c in n.children if c.head != n.head] for n in (node, inner))
                a, b = arcs[new[0]], arcs[old[0]]
                assert a and b
                has_fixed = any(i in self.arcs for i in new + old)
                is_list = has_fixed and a[1:3] == (b.relation, "NN")
                fits = (a.nuclearity == "NN") == (b.nuclearity == "NN")
                is_one = fits and (is_list or node.children[1].start in cuts)
                for i in new if is_one and (inner.start, inner.end) not in self.spans else ():
                    arcs[i] = (arc := arcs[i]) and arc._replace(order=b.order)
        return Tree(arcs)

    def check(self, name: Callable[[int], str], projective: bool) -> None:
        """Refuse what no tree can have."""

        def arc(i: int) -> str:
            head = self.arcs[i].head
            return f"{name(i)} " + ("as the root" if head is None else f"under {name(head)}")

        def refusal(dependents: Iterable[int], cause: str) -> DiscourseError:
            arcs = " and ".join(map(arc, dependents))
            return DiscourseError(f"The fixed arcs of {arcs} {cause}.")

        if len(roots := [i for i, fixed in self.arcs.items() if fixed.head is None]) > 1:
            raise refusal(roots[:2], "contradict each other: a tree has one root")
        heads = self.heads.tolist()
        try:
            TopologicalSorter({i: [heads[i]] for i in self.arcs}).prepare()
        except CycleError as error:
            raise refusal(error.args[1][:0:-1], "form a cycle; change one, or unfix") from None
        for start, end in self.spans:
            if self.head_of(start, end) == IMPOSSIBLE:
                own = range(start, end)
                leaving = [i for i, a in self.arcs.items() if (i in own) != (a.head in own)]
                part = f"the fixed part from {name(start)} to {name(end - 1)}"
                raise refusal(leaving, f"contradict {part}, as only its head may have such arcs")
        advice = "cross, which only the decoder 'mst' can give; use that, or change one"
        ends = {i: -1 if a.head is None else a.head for i, a in self.arcs.items()}
        extents = [(*sorted((i, head)), i) for i, head in ends.items()]
        around: list[tuple[int, int]] = []
        for left, right, i in sorted(extents, key=lambda e: (e[0], -e[1])) if projective else ():
            while around and around[-1][0] <= left:
                around.pop()
            if around and around[-1][0] < right:
                raise refusal((around[-1][1], i), advice)
            if left < heads[heads[i]] < right:
                raise refusal((i, heads[i]), advice)
            around.append((right, i))
