from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from spacy_discourse.decoders import eisner, mst
from spacy_discourse.errors import DiscourseError

both = pytest.mark.parametrize("decode", [eisner, mst])


def is_tree(heads):
    reached = {i for i, head in enumerate(heads) if head == -1}
    if len(reached) != 1:
        return False
    while new := {i for i, head in enumerate(heads) if head in reached} - reached:
        reached |= new
    return len(reached) == len(heads)


def is_projective(heads):
    spans = [sorted(arc) for arc in enumerate(heads)]
    return not any(a < c < b < d for a, b in spans for c, d in spans)


@cache
def all_trees(n, decode):
    trees = filter(is_tree, product(range(-1, n), repeat=n))
    return np.array([heads for heads in trees if decode is mst or is_projective(heads)])


def merit(trees, arcs, roots):
    """For each tree: how many of its arcs are allowed, and their total."""
    chosen = np.vstack([arcs, roots])[trees, np.arange(len(roots))]
    allowed = np.isfinite(chosen)
    return list(zip(allowed.sum(axis=1), np.where(allowed, chosen, 0).sum(axis=1), strict=True))


def assert_optimal(decode, arcs, roots):
    trees = all_trees(len(roots), decode)
    heads = decode(arcs, roots)
    assert (trees == heads).all(axis=1).any()
    assert merit(heads[None], arcs, roots)[0] == pytest.approx(max(merit(trees, arcs, roots)))


def test_the_enumeration_finds_the_known_numbers_of_trees():
    assert [len(all_trees(n, mst)) for n in range(1, 6)] == [1, 2, 9, 64, 625]
    assert [len(all_trees(n, eisner)) for n in range(1, 6)] == [1, 2, 7, 30, 143]


@both
@pytest.mark.parametrize("n", range(1, 7))
def test_real_scores_against_brute_force(decode, n):
    random = np.random.default_rng(n)
    for _ in range(25):
        assert_optimal(decode, random.normal(size=(n, n)), 3 * random.normal(size=n))


@both
@given(data=st.data(), n=st.integers(1, 5))
def test_ties_and_forbidden_arcs_against_brute_force(decode, data, n):
    values = st.sampled_from([-np.inf, -2.0, 0.0, 1.0, 7.0])
    scores = data.draw(arrays(float, (n + 1, n), elements=values, fill=st.nothing()))
    assert_optimal(decode, scores[:n], scores[n])


@both
def test_one_root_even_where_all_want_to_be_one(decode):
    random = np.random.default_rng(0)
    heads = decode(random.normal(size=(60, 60)), np.full(60, 100.0))
    assert is_tree(heads)


@pytest.mark.parametrize(("decode", "n"), [(eisner, 300), (mst, 1500)])
def test_a_deep_chain(decode, n):
    # Every neighbour is a good head, so that MST nests n cycles.
    distance = np.abs(np.subtract.outer(np.arange(n), np.arange(n)))
    assert decode(-distance, -np.arange(n)).tolist() == list(range(-1, n - 1))


def test_mst_equals_an_independent_implementation():
    ufal = pytest.importorskip("ufal.chu_liu_edmonds")
    random = np.random.default_rng(0)
    for n in (10, 50, 200):
        arcs, roots = random.normal(size=(n, n)), random.normal(size=n)
        matrix = np.zeros((n + 1, n + 1))
        matrix[1:, 1:], matrix[1:, 0] = arcs.T, roots - 1000
        expected = np.array(ufal.chu_liu_edmonds(matrix)[0][1:]) - 1
        assert mst(arcs, roots).tolist() == expected.tolist()


@both
def test_the_input_is_unchanged_and_its_diagonal_ignored(decode):
    arcs = np.array([[np.nan, 1], [0, np.inf]])
    before = arcs.copy()
    assert decode(arcs, [0, 0]).tolist() == [-1, 0]
    np.testing.assert_array_equal(arcs, before)


@both
def test_no_edus(decode):
    assert decode(np.zeros((0, 0)), np.zeros(0)).tolist() == []


@both
def test_bad_scores_are_refused(decode):
    with pytest.raises(DiscourseError, match="shape"):
        decode(np.zeros((2, 3)), np.zeros(2))
    for bad in (np.nan, np.inf):
        with pytest.raises(DiscourseError, match="finite"):
            decode(np.zeros((2, 2)), [0, bad])
