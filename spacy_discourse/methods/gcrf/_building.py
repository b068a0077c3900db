"""Build a tree by merging adjacent units (section 4), and post-edit it (section 5)."""

import heapq
from abc import ABC, abstractmethod
from dataclasses import dataclass

LEAF = "LEAF"
LONGEST_SENTENCE = 32  # EDUs; a sentence takes quadratic time, so a longer one counts as several


@dataclass(frozen=True, slots=True, eq=False)
class Unit:
    """A discourse constituent over EDUs `[start, end)`, whose most nuclear EDU is `head`.

    `label` is a nuclearity and a relation, as "NS elaboration". The bottom-level constituents
    have no children: EDUs in a sentence, and sentences, which keep their root's label, in a text.
    A sentence also keeps the labels of its two subtrees, as `below`.
    """

    start: int
    end: int
    head: int
    label: str = LEAF
    children: "tuple[Unit, Unit] | None" = None
    below: tuple[str, ...] = ()

    @property
    def subtree_labels(self) -> tuple[str, ...]:
        return (self.children[0].label, self.children[1].label) if self.children else self.below


Chain = tuple[Unit, ...]


def join(left: Unit, right: Unit, label: str) -> Unit:
    head = right.head if label.startswith("SN") else left.head
    return Unit(left.start, right.end, head, label, (left, right))


def walk(root: Unit) -> list[tuple[Unit, int]]:
    """All the units of a tree from the top down, each with its depth."""
    found = [(root, 0)]
    for unit, depth in found:
        found.extend((child, depth + 1) for child in unit.children or ())
    return found


class LocalModels(ABC):
    """A structure model and a relation model, and the most units in a chain of each."""

    def __init__(self, intra: bool) -> None:
        self.structure_window = LONGEST_SENTENCE if intra else 4
        self.relation_window = LONGEST_SENTENCE if intra else 3

    @abstractmethod
    def structure(self, chain: Chain, is_whole: bool) -> tuple[float, list[float]]:
        """The joint probability of the best labelling, and P(merge) for each adjacent pair."""

    @abstractmethod
    def relations(self, chains: list[Chain]) -> tuple[Chain, list[str]]:
        """The chain whose best labelling has the highest joint probability, and those labels."""


class Level:
    """The current constituents, and the probability of merging each adjacent pair.

    A change makes only the chains that hold it stale, so each step takes constant time, but for
    the heap. `decoders.greedy` does not serve: it rescores just the two nearest pairs.
    """

    def __init__(self, units: list[Unit], models: LocalModels) -> None:
        self._models = models
        self._start, self._end = units[0].start, units[-1].end
        self._starting = {unit.start: unit for unit in units}
        self._ending = {unit.end: unit for unit in units}
        self._decoded: dict[Chain, tuple[float, list[float]]] = {}
        self._probability: dict[int, float] = {}  # by the EDU at which the right unit starts
        self._heap: list[tuple[float, int]] = []
        self._rescore(units)

    def __len__(self) -> int:
        return len(self._starting)

    def predict_merging(self) -> tuple[Unit, Unit]:
        """The adjacent pair with the highest probability; of equals, the last."""
        if len(self) == 2:
            return self._starting[self._start], self._ending[self._end]
        while self._probability.get(-self._heap[0][1]) != -self._heap[0][0]:
            heapq.heappop(self._heap)
        boundary = -self._heap[0][1]
        return self._ending[boundary], self._starting[boundary]

    def replace(self, parent: Unit) -> None:
        """Put a labelled unit in the place of its two children."""
        self._put(parent)
        self._rescore([parent])

    def build_tree(self) -> Unit:
        """Merge greedily, labelling each new unit and relabelling the others in its chain."""
        while len(self) > 1:
            merged = join(*self.predict_merging(), label="")
            self._put(merged)
            size = self._models.relation_window
            units, _ = self._with_context([merged], size - 1)
            chain, labels = self._models.relations(_windows(units, size))
            changed = [
                join(*unit.children, label)
                for unit, label in zip(chain, labels, strict=True)
                if unit.children and label != unit.label
            ]
            for unit in changed:
                self._starting[unit.start] = self._ending[unit.end] = unit
            first, last = changed[0].start, changed[-1].start
            self._rescore([self._starting[u.start] for u in chain if first <= u.start <= last])
        return self._starting[self._start]

    def _put(self, parent: Unit) -> None:
        boundary = self._starting[parent.start].end
        del self._starting[boundary], self._ending[boundary]
        self._probability.pop(boundary, None)
        self._starting[parent.start] = self._ending[parent.end] = parent

    def _with_context(self, units: list[Unit], reach: int) -> tuple[list[Unit], int]:
        """A run of units with up to `reach` more on each side, and how many came before."""
        before, after = [units[0]], [units[-1]]
        while len(before) <= reach and before[-1].start > self._start:
            before.append(self._ending[before[-1].start])
        while len(after) <= reach and after[-1].end < self._end:
            after.append(self._starting[after[-1].end])
        return before[:0:-1] + units + after[1:], len(before) - 1

    def _rescore(self, changed: list[Unit]) -> None:
        """Give each pair that shares a chain with these units the marginal of its best chain."""
        if len(self) <= 2:  # there is no choice left
            return
        size = self._models.structure_window
        units, first = self._with_context(changed, 2 * size - 3)
        windows = [self._decode(chain) for chain in _windows(units, size)]
        end = min(first + len(changed) + size - 2, len(units) - 1)
        for pair in range(max(first - size + 1, 0), end):
            holding = range(max(pair - size + 2, 0), min(pair + 1, len(windows)))
            best = max(holding, key=lambda window: windows[window][0])
            probability, boundary = windows[best][1][pair - best], units[pair].end
            if self._probability.get(boundary) != probability:
                self._probability[boundary] = probability
                heapq.heappush(self._heap, (-probability, -boundary))

    def _decode(self, chain: Chain) -> tuple[float, list[float]]:
        if chain not in self._decoded:
            self._decoded[chain] = self._models.structure(chain, len(chain) == len(self))
        return self._decoded[chain]


def _windows(units: list[Unit], size: int) -> list[Chain]:
    """The sliding windows over some units: just one, if they are no more than `size`."""
    return [tuple(units[i : i + size]) for i in range(max(len(units) - size, 0) + 1)]


def post_edit(tree: Unit, bottom: list[Unit], models: LocalModels) -> Unit:
    """Algorithm 1: keep the tree up to the first merge that the models doubt, and rebuild."""
    if len(bottom) == 1:
        return tree
    parents = {unit.children: unit for unit, _ in walk(tree)}
    if len(bottom) > 2:
        level = Level(bottom, models)
        while len(level) > 2:
            parent = parents.get(level.predict_merging())
            if parent is None:
                return level.build_tree()
            level.replace(parent)
    return Level(bottom, models).build_tree()
