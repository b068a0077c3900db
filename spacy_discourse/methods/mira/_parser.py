"""Li et al.'s (2014) parser: it scores every arc, and finds the best dependency tree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from spacy.tokens import Doc

from ...decoders import eisner, mst
from ...errors import DiscourseError, check_choice
from ...features import EduFacts
from .._arc_features import GROUPS, ArcFeatures, Arcs, Group
from .._arcs import ArcMatrix, ArcParser, Column, all_arcs, gold_heads, index_features, relation_of
from .._base import GoldTree, Parse, State
from .._confidence import leads
from .._linear import LinearModel, prune

LI_GROUPS = (*GROUPS, "similarity")
DECODERS = {"eisner": eisner, "mst": mst}

# The first two classes. Weights of the first are shared by all relations, as the unlabelled
# features are in McDonald's parser.
_SHARED, _ROOT = 0, 1
_SEED = 0
_LEAST_WEIGHT = 0.15
_SIMILARITY_STEPS = {"path": 0.1, "wup": 0.1, "res": 1.0, "jcn": 0.1, "lin": 0.1}


class LabelledTree(NamedTuple):
    """A labelled tree: each EDU's head (the root is its own) and the class of its relation."""

    heads: np.ndarray
    classes: np.ndarray


class Instance(NamedTuple):
    """A training document: the features of all its arcs, and its gold tree."""

    features: ArcMatrix
    gold: LabelledTree


@dataclass(kw_only=True, eq=False)
class MiraParser(ArcParser):
    """Scores a tree as the sum over its labelled arcs of a linear function of their features."""

    name = "mira_parser"
    features: Sequence[str] = LI_GROUPS[:-1]
    learner: str = "mira"
    decoder: str = "eisner"
    epochs: int = 10
    cost_augmented: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for group in self.features:
            check_choice("feature group", group, LI_GROUPS)
        check_choice("learner", self.learner, ("mira", "perceptron"))
        check_choice("decoder", self.decoder, DECODERS)
        if not self.features or self.epochs < 1:
            raise DiscourseError(f"'{self.name}' needs a feature group and an epoch at least.")
        self.groups = [group for group in LI_GROUPS if group in self.features]

    @property
    def needs_syntax(self) -> bool:  # type: ignore[override]
        return not {"pos", "syntax", "similarity"}.isdisjoint(self.groups)

    def parse(self, doc: Doc, bounds: np.ndarray) -> Parse:
        features = self._features(doc, bounds)
        (heads, classes), scores = self._best_tree(self._matrix(features), self.model.weights)
        heads[classes == _ROOT] = -1
        relations = [self.model.classes[number] for number in classes]
        return Parse(self._tree(heads, relations, features.facts), scores)

    def fit(self, gold: Sequence[GoldTree]) -> None:
        self.learn(self.extract(gold))

    def extract(self, gold: Sequence[GoldTree]) -> list[Instance]:
        """Choose the features, those of two gold arcs or more, and find them on all arcs."""
        trees = self._gold_trees(gold)
        documents = [self._features(item.doc, item.bounds) for item in gold]
        classes = [list(map(self._class_of, tree)) for tree in trees]
        relations = sorted({name for names in classes for name in names if name})
        numbers = {relation: number for number, relation in enumerate(relations, _ROOT + 1)}
        answers = [
            LabelledTree(gold_heads(tree), np.array([numbers[x] if x else _ROOT for x in names]))
            for tree, names in zip(trees, classes, strict=True)
        ]
        pairs = list(zip(documents, answers, strict=True))
        of_gold = (features(heads, np.arange(len(heads))) for features, (heads, _) in pairs)
        index = index_features(of_gold, min_count=2)
        self.model = LinearModel.zeros(index, ["any relation", "ROOT", *relations])
        return [Instance(self._matrix(features), answer) for features, answer in pairs]

    def learn(self, instances: list[Instance]) -> None:
        """Figure 6: an update for each document, and at the end the average of all weights."""
        weights = np.zeros_like(self.model.weights)
        overcounted = np.zeros(weights.shape)  # each update, times the steps taken before it
        random = np.random.default_rng(_SEED)
        order = np.concatenate([random.permutation(len(instances)) for _ in range(self.epochs)])
        for step, number in enumerate(order):
            features, gold = instances[number]
            is_handicapped = self.cost_augmented and self.learner == "mira"
            predicted, _ = self._best_tree(features, weights, gold if is_handicapped else None)
            difference = _feature_difference(features, gold, predicted, weights.shape[1])
            if difference.nnz:
                cells = difference.row, difference.col
                update = difference.data
                if self.learner == "mira":
                    update = update * _step_size(update, weights[cells], _loss(gold, predicted))
                weights[cells] += update
                overcounted[cells] += step * update
        self.model.weights = (weights - overcounted / len(order)).astype(np.float32)

    def _features(self, doc: Doc, bounds: np.ndarray) -> ArcFeatures:
        facts = self.facts(doc, bounds)
        return ArcFeatures(facts, [GROUPS.get(name) or _similarity(facts) for name in self.groups])

    def _matrix(self, features: ArcFeatures) -> ArcMatrix:
        return ArcMatrix.of(features(*all_arcs(np.arange(len(features.facts)))), self.model.index)

    def _best_tree(
        self, features: ArcMatrix, weights: np.ndarray, gold: LabelledTree | None = None
    ) -> tuple[LabelledTree, np.ndarray]:
        """DT(T, w) of section 3.1: keep each arc's best relation, and decode without labels.

        Also gives, for each EDU, the leads of its head and of its relation over the next best.
        The arcs of `gold` lose up to 1 each, so that a tree which is wrong and nearly as good wins.
        """
        scores = features.scores(weights)
        n = round(len(scores) ** 0.5)
        edus, scores = np.arange(n), scores.reshape(n, n, -1)
        if gold is not None:
            scores[gold.heads, edus, _SHARED] -= 0.5
            scores[gold.heads, edus, gold.classes] -= 0.5
        # numpy is slow to reduce a short last axis, so go relation by relation.
        arcs = reduce(np.maximum, np.moveaxis(scores, 2, 0)[_ROOT + 1 :]) + scores[:, :, _SHARED]
        roots = scores[edus, edus, _ROOT] + scores[edus, edus, _SHARED]
        found = DECODERS[self.decoder](arcs, roots)
        heads = np.where(found < 0, edus, found)
        labels = scores[heads, edus, _ROOT + 1 :]
        best = labels.argmax(axis=1)
        arcs[edus, edus] = roots
        margins = np.column_stack([leads(arcs.T, heads), leads(labels, best)])
        return LabelledTree(heads, np.where(found < 0, _ROOT, best + _ROOT + 1)), margins

    def prune(self) -> None:
        prune([self.model], _LEAST_WEIGHT)

    def _relations(self) -> list[str]:
        return list(map(relation_of, self.model.classes[_ROOT + 1 :]))

    def linear_models(self) -> dict[str, LinearModel]:
        return {"arcs": self.model}

    def get_state(self) -> State:
        return {"model": self.model.get_state(), "groups": self.groups} | super().get_state()

    def set_state(self, state: State) -> None:
        super().set_state(state)
        self.model, self.groups = LinearModel.from_state(state["model"]), state["groups"]


def _similarity(facts: EduFacts) -> Callable[[Arcs], Group]:
    """Make the sixth feature group: each WordNet measure between two EDUs, rounded up to a step."""
    from ...features.similarity import MEASURES, edu_similarity, load_wordnet

    columns, values = [], edu_similarity(facts.doc, facts.bounds, load_wordnet())
    for measure, value in zip(MEASURES, values, strict=True):
        step = _SIMILARITY_STEPS[measure]
        steps = np.ceil(value / step - 1e-4).astype(np.int8)
        names = [[f"{measure} similarity up to {i * step:.1f}"] for i in range(steps.max() + 1)]
        columns.append(Column(steps, names))
    return lambda arcs: Group(
        [], [Column(c.codes[arcs.heads, arcs.dependents].astype(int), c.names) for c in columns]
    )


def _loss(gold: LabelledTree, predicted: LabelledTree) -> int:
    """L(y, y'): the number of EDUs with a wrong head or, unlike in the paper, a wrong relation."""
    return int(((gold.heads != predicted.heads) | (gold.classes != predicted.classes)).sum())


def _step_size(difference: np.ndarray, weights: np.ndarray, loss: int) -> float:
    """The least multiple of the difference that puts the gold tree ahead by the loss."""
    return max(0.0, float(loss - difference @ weights) / float(difference @ difference))


def _feature_difference(
    features: ArcMatrix, gold: LabelledTree, predicted: LabelledTree, n_classes: int
) -> coo_matrix:
    """f(gold) - f(predicted), as `[feature, class]` with no cell twice."""
    n = len(gold.heads)
    arcs = np.r_[gold.heads, predicted.heads] * n + np.tile(np.arange(n), 2)
    signs = np.zeros((2 * n, n_classes), dtype=np.float32)
    signs[:, _SHARED] = np.repeat([1, -1], n)
    signs[np.arange(2 * n), np.r_[gold.classes, predicted.classes]] = signs[:, _SHARED]
    return (features.rows(arcs).T @ coo_matrix(signs)).tocoo()
