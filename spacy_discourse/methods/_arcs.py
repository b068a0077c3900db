"""Hold the features of all candidate arcs compactly, and turn the chosen arcs into a tree.

A document of n EDUs has n² candidate arcs, but few distinct values of any feature. So features
are named once for each distinct value, and arcs only point at those names.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csr_matrix

from ..errors import check_choice
from ..features import EduFacts
from ..tree import Attachment, Tree, debinarize, to_scheme
from ._base import GoldTree, Parser, State
from ._linear import FeatureIndex

_NUCLEUS = " (NN)"


@dataclass(frozen=True)
class Column:
    """Some features of each item, an EDU or an arc: item `i` has those in `names[codes[i]]`."""

    codes: np.ndarray
    names: Sequence[Sequence[str]]

    @classmethod
    def of(cls, values: Iterable[Any], describe: Callable[[Any], str]) -> Self:
        """One feature for each item, named after its value."""
        values = values if isinstance(values, np.ndarray) else np.array(list(values))
        distinct, codes = np.unique(values, return_inverse=True)
        numbers: dict[str, int] = {}
        merged = [numbers.setdefault(describe(value), len(numbers)) for value in distinct.tolist()]
        return cls(np.array(merged, dtype=np.int64)[codes], [[name] for name in numbers])

    def __getitem__(self, items: np.ndarray) -> "Column":
        return Column(self.codes[items], self.names)

    def __and__(self, other: "Column") -> "Column":
        """The conjunction of each feature here with each one there. The name "" is always true."""
        width = len(other.names)
        joint = self.codes * width + other.codes
        is_used = np.zeros(len(self.names) * width, dtype=bool)
        is_used[joint] = True
        mine, theirs = (part.tolist() for part in np.divmod(np.flatnonzero(is_used), width))
        endings = [[name and f" & {name}" for name in names] for names in other.names]
        names = [
            [name + ending for ending in endings[j] for name in self.names[i]]
            for i, j in zip(mine, theirs, strict=True)
        ]
        return Column((np.cumsum(is_used) - 1)[joint], names)


class ArcMatrix(NamedTuple):
    """The matrix `[arc, feature]` as a product, which is several times smaller and faster.

    Arc `i` has the features in the rows `codes[i]` of `bundles`.
    """

    codes: np.ndarray
    bundles: csr_matrix

    @classmethod
    def of(cls, columns: Sequence[Column], index: FeatureIndex) -> Self:
        offsets = np.cumsum([0] + [len(column.names) for column in columns])
        codes = np.empty((len(columns[0].codes), len(columns)), dtype=np.int32)
        for i, column in enumerate(columns):
            codes[:, i] = column.codes + offsets[i]
        bundles = [names for column in columns for names in column.names]
        # Most names are unknown, so they are looked up in one sweep and dropped as an array.
        names = chain.from_iterable(bundles)
        ids = np.fromiter(map(index.columns.get, names, repeat(-1)), np.int32)
        row_ends = np.r_[0, np.cumsum(ids >= 0)][np.cumsum([0, *map(len, bundles)])]
        known = np.ones(row_ends[-1], dtype=np.float32), ids[ids >= 0], row_ends
        return cls(codes, csr_matrix(known, shape=(len(bundles), len(index))))

    def scores(self, weights: np.ndarray) -> np.ndarray:
        """`[arc, class]`, from weights `[feature, class]`."""
        return self._pointers(self.codes) @ (self.bundles @ weights)

    def rows(self, arcs: np.ndarray | slice = slice(None)) -> csr_matrix:
        """The feature vectors of some arcs."""
        return self._pointers(self.codes[arcs]) @ self.bundles

    def _pointers(self, codes: np.ndarray) -> csr_matrix:
        row_ends = np.arange(len(codes) + 1) * codes.shape[1]
        entries = np.ones(codes.size, dtype=np.float32), codes.ravel(), row_ends
        return csr_matrix(entries, shape=(len(codes), self.bundles.shape[0]))


def index_features(documents: Iterable[Sequence[Column]], min_count: int) -> FeatureIndex:
    """Index the features that `min_count` arcs have."""
    counts: defaultdict[str, int] = defaultdict(int)
    for columns in documents:
        for column in columns:
            for code, count in enumerate(np.bincount(column.codes).tolist()):
                for name in column.names[code] if count else ():
                    counts[name] += count
    return FeatureIndex(name for name, count in counts.items() if count >= min_count)


def all_arcs(edus: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The heads and the dependents of a flattened `[head, dependent]` matrix over some EDUs.

    An arc from an EDU to itself stands for the arc from the artificial root.
    """
    return np.repeat(edus, len(edus)), np.tile(edus, len(edus))


def gold_heads(tree: Tree) -> np.ndarray:
    """Each EDU's head. As in `all_arcs`, a root is its own."""
    return np.array([edu if head is None else head for edu, head in enumerate(tree.heads)])


def multinuclear_relations(trees: Iterable[Tree]) -> list[str]:
    """Morey et al.'s heuristic: a relation is multinuclear if it always is in training."""
    arcs = [arc for tree in trees for arc in tree if arc]
    mononuclear = {arc.relation for arc in arcs if arc.nuclearity != "NN"}
    return sorted({arc.relation for arc in arcs} - mononuclear)


@dataclass(kw_only=True, eq=False)
class ArcParser(Parser):
    """Chooses a head and a class for each EDU. A class is a relation, which is marked if the arc
    joins nuclei and the relation does not always."""

    labels: str = "coarse"
    scheme: str = "chain"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("scheme", self.scheme, ("chain", "tree"))

    def _gold_trees(self, gold: Sequence[GoldTree]) -> list[Tree]:
        """Put the trees in the parser's scheme, and learn which relations are multinuclear."""
        trees = [to_scheme(item.tree, self.scheme) for item in gold]
        self.multinuclear = multinuclear_relations(trees)
        return trees

    def _class_of(self, arc: Attachment | None) -> str:
        """A root has the class ""."""
        if arc is None:
            return ""
        is_marked = arc.nuclearity == "NN" and arc.relation not in self.multinuclear
        return arc.relation + _NUCLEUS * is_marked

    def _tree(self, heads: np.ndarray, classes: Sequence[str], facts: EduFacts) -> Tree:
        """Add nuclearity and the order of attachment to labelled arcs. The root's head is -1."""
        # The first nucleus heads the others, so an EDU before its head is a satellite.
        nuclei = [
            0 <= heads[edu] < edu and (name in self.multinuclear or name.endswith(_NUCLEUS))
            for edu, name in enumerate(classes)
        ]
        relations, sentences = list(map(relation_of, classes)), facts.sentence.tolist()
        tree = Tree.from_arcs(heads.tolist(), relations, nuclei, self.scheme, sentences=sentences)
        return debinarize(tree) if self.scheme == "chain" else tree

    def get_state(self) -> State:
        return {"scheme": self.scheme, "multinuclear": self.multinuclear}

    def set_state(self, state: State) -> None:
        # The weights need the scheme that they were trained with, whatever the config says.
        self.scheme, self.multinuclear = state["scheme"], state["multinuclear"]


def relation_of(name: str) -> str:
    return name.removesuffix(_NUCLEUS)
