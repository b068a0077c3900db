"""HILDA's greedy bottom-up parser (Hernault et al. 2010, section 3.3)."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from spacy.tokens import Doc

from ...decoders import greedy
from ...features import EduFacts
from ...tree import Split, Tree, to_splits
from .._base import GoldTree, Parse, Parser, State
from .._linear import FeatureIndex, LinearModel
from ._features import HildaFeatures, Row, Subtree, cue_dictionary
from ._svm import Svm

_RELATED, _UNRELATED = "related", "unrelated"
_NEIGHBOURS = 8  # subtrees on each side of a boundary that are paired as negative instances
_LEAST_WEIGHT = 0.5


@dataclass(kw_only=True, eq=False)
class HildaParser(Parser):
    """Joins the two neighbours that `struct` likes best, has `label` name the node, and repeats.

    `cues` is the size of the n-gram dictionary.
    """

    name = "hilda_parser"
    struct_kernel: str = "linear"
    struct_C: float = 0.002
    label_kernel: str = "linear"
    label_C: float = 0.01
    gamma: float = 1.0
    cues: int = 12_000

    def __post_init__(self) -> None:
        super().__post_init__()
        self.struct = Svm(self.struct_kernel, self.struct_C, self.gamma)
        self.label = Svm(self.label_kernel, self.label_C, self.gamma)

    def features(
        self, doc: Doc, bounds: np.ndarray, cues: Container[str] | None = None
    ) -> Callable[[Subtree, Subtree], Row]:
        return HildaFeatures(self.facts(doc, bounds), cues)

    def fit(self, gold: Sequence[GoldTree]) -> None:
        edus = (words for doc, bounds, _ in gold for words in EduFacts(doc, bounds).words)
        dictionary = cue_dictionary(edus, self.cues)
        labels: list[str | None] = []

        def rows() -> Iterator[Row]:
            for doc, bounds, tree in gold:
                features = self.features(doc, bounds, dictionary)
                for left, right, label in instances(tree):
                    labels.append(label)
                    yield features(left, right)

        # The index keeps the dictionary for us: at run time it ignores all other n-grams.
        index, matrix = FeatureIndex.fit(rows(), min_count=2)
        self.struct.fit(index, matrix, [_RELATED if label else _UNRELATED for label in labels])
        related = matrix[[row for row, label in enumerate(labels) if label]]
        used = np.flatnonzero(related.getnnz(axis=0) >= 2)
        index = FeatureIndex(index.names[column] for column in used)
        self.label.fit(index, related[:, used], [label for label in labels if label])

    def parse(self, doc: Doc, bounds: np.ndarray) -> Parse:
        """Figure 6."""
        features = self.features(doc, bounds)
        subtrees = {(edu, edu + 1): Subtree.leaf(edu) for edu in range(len(bounds))}
        margins: dict[tuple[int, int, int], float] = {}
        splits = {}

        def struct(pairs: list[tuple[int, int, int]]) -> list[float]:
            rows = (features(subtrees[i, m], subtrees[m, j]) for i, m, j in pairs)
            found = self.struct.margins(rows, _RELATED).tolist()
            margins.update(zip(pairs, found, strict=True))
            return found

        def label(start: int, middle: int, end: int) -> None:
            left, right = subtrees[start, middle], subtrees[middle, end]
            name, lead = self.label.classify(features(left, right))
            nuclearity, relation = name.split(" ", 1)
            subtrees[start, end] = Subtree.joining(left, right, nuclearity, relation)
            split = Split(start, middle, end, nuclearity, relation)
            splits[split] = margins[start, middle, end], lead

        greedy(len(bounds), struct, label)
        return Parse.of_splits(len(bounds), splits)

    def prune(self) -> None:
        self.struct.prune(_LEAST_WEIGHT)
        self.label.prune(_LEAST_WEIGHT)

    def _relations(self) -> list[str]:
        return [label.split(" ", 1)[1] for label in self.label.model.classes]

    def linear_models(self) -> dict[str, LinearModel]:
        return self.struct.linear_models("Struct", _RELATED) | self.label.linear_models("Label")

    def get_state(self) -> State:
        return {"struct": self.struct.get_state(), "label": self.label.get_state()}

    def set_state(self, state: State) -> None:
        self.struct.set_state(state["struct"])
        self.label.set_state(state["label"])


def instances(tree: Tree) -> Iterator[tuple[Subtree, Subtree, str | None]]:
    """Pairs of adjacent gold subtrees, with their label if they are siblings and else None."""
    subtrees = {(edu, edu + 1): Subtree.leaf(edu) for edu in range(len(tree))}
    siblings = {}
    for start, middle, end, nuclearity, relation in reversed(to_splits(tree)):
        left, right = subtrees[start, middle], subtrees[middle, end]
        subtrees[start, end] = Subtree.joining(left, right, nuclearity, relation)
        siblings[left] = right
        yield left, right, f"{nuclearity} {relation}"

    ending: dict[int, list[Subtree]] = defaultdict(list)
    starting: dict[int, list[Subtree]] = defaultdict(list)
    for subtree in subtrees.values():  # the smaller come first
        ending[subtree.end].append(subtree)
        starting[subtree.start].append(subtree)
    for middle in range(1, len(tree)):
        for left, right in product(ending[middle][:_NEIGHBOURS], starting[middle][:_NEIGHBOURS]):
            if siblings.get(left) is not right:
                yield left, right, None
