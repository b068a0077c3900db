"""The statistical models that the methods share."""

import numpy as np
import pytest
from sklearn.svm import SVC, LinearSVC

from spacy_discourse.methods._linear import FeatureIndex, LinearModel
from spacy_discourse.methods.hilda._svm import RbfModel, Svm
from spacy_discourse.methods.spade._counts import InterpolatedCounts


def random_problem(n_classes):
    generator = np.random.default_rng(0)
    rows = [dict(zip("abcdef", generator.normal(size=6), strict=True)) for _ in range(300)]
    return rows, [f"class{k}" for k in generator.integers(n_classes, size=len(rows))]


def test_the_index_drops_rare_and_unknown_features():
    index, matrix = FeatureIndex.fit(iter([["a", "b"], {"c": 1, "b": 0.5}, ["c"]]), min_count=2)
    assert index.names == ["b", "c"]
    assert matrix.toarray().tolist() == [[1, 0], [0.5, 1], [0, 1]]
    assert index.transform([["a", "c"], []]).toarray().tolist() == [[0, 1], [0, 0]]


@pytest.mark.parametrize("n_classes", [2, 5])
@pytest.mark.parametrize(
    ("kind", "estimator"),
    [(LinearModel, LinearSVC()), (RbfModel, SVC(gamma=0.3, break_ties=True))],
)
def test_stored_models_decide_as_scikit_learn_does(kind, estimator, n_classes):
    rows, classes = random_problem(n_classes)
    index, matrix = FeatureIndex.fit(rows)
    estimator.fit(matrix, classes)
    scores = kind.from_state(kind.from_estimator(index, estimator).get_state()).scores(rows)
    assert estimator.classes_[scores.argmax(axis=1)].tolist() == estimator.predict(matrix).tolist()


@pytest.mark.parametrize("kernel", ["linear", "rbf"])
def test_an_svm_that_saw_one_class(kernel):
    svm = Svm(kernel, 1.0)
    svm.fit(*FeatureIndex.fit([["a"], ["b"]]), ["no", "no"])
    assert svm.classify(["a"]) == ("no", 0)
    assert svm.margins([["a"]], "yes")[0] < 0


def test_only_a_linear_svm_explains_itself():
    problem = (*FeatureIndex.fit([["good"], ["bad"], ["good"]]), ["yes", "no", "yes"])
    linear, rbf = Svm("linear", 1.0), Svm("rbf", 1.0)
    linear.fit(*problem)
    rbf.fit(*problem)
    weights = {name: w for name, _, w in linear.linear_models("m", "yes")["m"].heaviest(2)}
    assert weights["good"] > 0 > weights["bad"]
    assert rbf.linear_models("m") == {}


def test_counts_back_off_to_the_general_context():
    contexts = [["PP", "PP(without)"]] * 2 + [["PP", "PP(at)"]] * 6
    counts = InterpolatedCounts.fit(contexts, [1, 1] + [0] * 6, 2, smoothing=2.0)
    prior = 3 / 10
    general = (2 + 2 * prior) / (8 + 2)
    found = counts.probabilities([["PP", "PP(without)"], ["PP", "PP(in)"], ["S", "S(to)"]])
    assert found[:, 1] == pytest.approx([(2 + 2 * general) / (2 + 2), general, prior])
    assert found.sum(axis=1) == pytest.approx(1)
