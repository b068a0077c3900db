"""What it costs to cut a text at each place, and the cheapest set of cuts."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from spacy.attrs import IS_PUNCT, SPACY
from spacy.tokens import Doc

from ..features.layout import edu_layout
from ..tree import Tree, is_same_unit, to_splits


class CutCosts(NamedTuple):
    """In units of one satellite parted from its nucleus. Tuned by `benchmarks/chunking.py`."""

    chunk: float = 0.25
    nucleus: float = 0.5
    closeness: float = 0.25
    in_paragraph: float = 0.5
    in_sentence: float = 2.0


_SAME_UNIT = 4.0
_INSIDE_EDU = 20.0


def boundary_costs(
    doc: Doc, bounds: np.ndarray, tree: Tree, edges: np.ndarray, budget: int, costs: CutCosts
) -> np.ndarray:
    """The cost of a cut before each EDU. `edges` has the running length at each boundary."""
    steps = np.zeros(len(tree) + 1)
    for i, arc in enumerate(tree):
        if arc is None:
            continue
        first, last = min(i, arc.head), max(i, arc.head)
        # An arc that no chunk can hold is cut wherever the cuts fall.
        if edges[last + 1] - edges[first] <= budget:
            weight = costs.nucleus if arc.nuclearity == "NN" else 1.0
            weight = _SAME_UNIT if is_same_unit(arc.relation) else weight
            steps[first + 1] += weight
            steps[last + 1] -= weight
    result = np.cumsum(steps[:-1])
    # The smaller the constituent that a boundary divides, the closer its two sides belong together.
    for split in to_splits(tree):
        size = max(edges[split.end] - edges[split.start], 1)
        result[split.middle] += costs.closeness * min(1.0, budget / size)
    strength = edu_layout(doc, bounds).strength
    return result + costs.in_paragraph * (strength < 2) + costs.in_sentence * (strength < 1)


def token_costs(doc: Doc) -> np.ndarray:
    """The cost of a cut before each token inside an EDU: best after a comma, worst in a word."""
    punctuation, space = (doc.to_array([IS_PUNCT, SPACY]) != 0).T
    result = _INSIDE_EDU + 2.0 * punctuation
    result[1:] += 1.0 * ~punctuation[:-1] + 4.0 * ~space[:-1]
    return result


def cheapest_cuts(
    lefts: Sequence[int], rights: Sequence[int], costs: Sequence[float], budget: int
) -> list[int]:
    """The first unit of each chunk, for the least total cost. Takes linear time.

    Units i to j measure `rights[j] - lefts[i]`, and a chunk that starts at i costs `costs[i]`.
    A unit on its own always counts as fitting.
    """
    starts = []  # of the last chunk, in the best chunking up to each unit
    window: deque[tuple[float, int]] = deque()  # the starts still in reach, by rising total cost
    best = 0.0
    for j, (right, cost) in enumerate(zip(rights, costs, strict=True)):
        total = best + cost
        while window and window[-1][0] >= total:
            window.pop()
        window.append((total, j))
        while len(window) > 1 and right - lefts[window[0][1]] > budget:
            window.popleft()
        best, start = window[0]
        starts.append(start)
    cuts = [len(starts)]
    while cuts[-1]:
        cuts.append(starts[cuts[-1] - 1])
    return cuts[:0:-1]
