from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.sparse import csr_matrix
from scipy.special import softmax

from spacy_discourse.methods.gcrf._crf import (
    IMPOSSIBLE,
    Likelihood,
    constrained_viterbi,
    marginals,
    most_probable,
)

seeds = st.integers(0, 10_000)


def enumerate_paths(scores, transitions):
    paths = list(product(range(len(transitions)), repeat=len(scores)))
    totals = [
        scores[range(len(path)), path].sum() + sum(transitions[step] for step in pairwise(path))
        for path in paths
    ]
    return np.array(paths), np.array(totals)


@pytest.mark.parametrize("n_labels", [2, 4])
def test_gradient_matches_finite_differences(n_labels):
    random = np.random.default_rng(0)
    features = csr_matrix((random.random((8, 5)) < 0.6).astype(np.float64))
    labels = np.arange(8) % n_labels
    possible = np.ones((8, n_labels), dtype=bool)
    possible[0, 1:] = False
    allowed = np.ones((n_labels, n_labels), dtype=bool)
    allowed[1, 1] = False
    chains = [(0, 1, 2), (7,), (1, 2, 3), (4, 5), (3, 4, 5, 6, 7)]
    likelihood = Likelihood(features, labels, chains, possible, allowed, [0.5, 1, 2])
    point = random.normal(size=likelihood.size)
    numeric = approx_fprime(point, lambda x: likelihood(x)[0], 1e-7)
    np.testing.assert_allclose(likelihood(point)[1], numeric, atol=1e-4)


def test_a_node_learns_from_the_features_of_the_one_before():
    features = csr_matrix(np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 1]], dtype=np.float32))
    labels, chains = np.array([0, 0, 1, 0]), [(0, 2), (1, 3)] * 10
    everything = np.ones((4, 2), dtype=bool)
    weights, _ = Likelihood(features, labels, chains, everything, everything[:2], [1] * 3).minimize(
        50
    )
    assert weights[0, 1, 1] > 1 and weights[1, 1, 1] < -1


@given(seeds, st.integers(1, 4))
def test_marginals_and_viterbi_match_enumeration(seed, length):
    random = np.random.default_rng(seed)
    scores, transitions = random.normal(size=(3, length, 3)), random.normal(size=(3, 3))
    log_z, nodes, _ = marginals(scores, transitions)
    best = []
    for chain in range(3):
        paths, totals = enumerate_paths(scores[chain], transitions)
        assert log_z[chain] == pytest.approx(np.logaddexp.reduce(totals))
        np.testing.assert_allclose(nodes[chain, :, 2], softmax(totals) @ (paths == 2))
        best.append((softmax(totals).max(), chain, paths[totals.argmax()].tolist()))
    assert most_probable(scores, transitions) == max(best)[1:]


@given(seeds, st.integers(1, 7), st.booleans())
def test_constrained_viterbi_matches_enumeration(seed, length, must_merge):
    random = np.random.default_rng(seed)
    scores, transitions = random.normal(-1, 3, size=length), random.normal(size=(2, 2))
    transitions[1, 1] = IMPOSSIBLE
    paths, totals = enumerate_paths(np.c_[np.zeros(length), scores], transitions)
    if must_merge:
        paths, totals = paths[1:], totals[1:]
    path, joint, ones = constrained_viterbi(scores.tolist(), transitions.tolist(), must_merge)
    assert path == paths[totals.argmax()].tolist()
    assert joint == pytest.approx(softmax(totals).max())
    np.testing.assert_allclose(ones, softmax(totals) @ paths, atol=1e-9)


def test_extreme_scores_stay_finite():
    path, joint, ones = constrained_viterbi([900.0, -900.0] * 15, [[0, 0], [0, IMPOSSIBLE]], True)
    assert path == [1, 0] * 15 and joint == pytest.approx(1)
    np.testing.assert_allclose(ones, path, atol=1e-9)
