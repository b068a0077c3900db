"""Baselines, and variants of SPADE and HILDA, for `claims.py`."""

from collections.abc import Callable, Container, Iterator, Sequence
from itertools import pairwise, product

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.model_selection import KFold, cross_val_score
from sklearn.svm import SVC
from spacy.tokens import Doc

from spacy_discourse.features import EduFacts
from spacy_discourse.features._gap_rules import gap_rules
from spacy_discourse.features.layout import sentence_mask
from spacy_discourse.methods._linear import FeatureIndex
from spacy_discourse.methods.hilda._features import Row, Subtree
from spacy_discourse.methods.hilda._parser import HildaParser
from spacy_discourse.methods.hilda._segmenter import HildaSegmenter
from spacy_discourse.methods.hilda._svm import Svm
from spacy_discourse.methods.spade._parser import SpadeParser, _Sentence


def after_commas(doc: Doc) -> list[int]:
    """Soricut and Marcu's first baseline."""
    starts = sentence_mask(doc)
    starts[[token.i for before, token in pairwise(doc) if before.text == ","]] = True
    return np.flatnonzero(starts).tolist()


def after_clauses(doc: Doc) -> list[int]:
    """Their second baseline."""
    starts = sentence_mask(doc)
    for rule in gap_rules(doc):
        starts[rule.token] |= rule.left.label.startswith(("S-", "SBAR-")) and rule.marks[-1] == "^"
    return np.flatnonzero(starts).tolist()


class SpadeWithoutDominance(SpadeParser):
    def _sentences(self, facts: EduFacts) -> Iterator[_Sentence]:
        return (x._replace(dominance_set=[]) for x in super()._sentences(facts))


class SegmenterWithout(HildaSegmenter):
    """Lacks the features in whose name one of some texts is."""

    def __init__(self, *texts: str) -> None:
        super().__init__()
        self.texts = texts

    def features(self, doc: Doc) -> Iterator[list[str]]:
        rows = super().features(doc)
        return ([name for name in row if not any(x in name for x in self.texts)] for row in rows)


class HildaWithoutDominance(HildaParser):
    def features(
        self, doc: Doc, bounds: np.ndarray, cues: Container[str] | None = None
    ) -> Callable[[Subtree, Subtree], Row]:
        features = super().features(doc, bounds, cues)
        features._span_dominance = features._pair_dominance = lambda *_: {}
        return features


class GridSvm(Svm):
    """An RBF kernel, with C and gamma chosen by 5-fold cross-validation on a sample."""

    def __init__(self, sample: int) -> None:
        super().__init__("rbf", 1.0)
        self.sample = sample

    def fit(self, index: FeatureIndex, matrix: csr_matrix, classes: Sequence[str]) -> None:
        rows = np.random.default_rng(0).permutation(len(classes))[: self.sample]
        some, answers = matrix[rows], np.array(classes)[rows]
        distances = euclidean_distances(some, squared=True) / some.power(2).sum(axis=1).mean()

        def accuracy(point: tuple[float, float]) -> float:
            svm, kernel = SVC(kernel="precomputed", C=point[0]), np.exp(-point[1] * distances)
            return cross_val_score(svm, kernel, answers, cv=KFold(5)).mean()

        self.C, self.gamma = max(product((1, 4, 16, 64), (0.0625, 0.25, 1)), key=accuracy)
        super().fit(index, matrix, classes)

    def __str__(self) -> str:
        return f"RBF, C {self.C}, gamma {self.gamma}"
