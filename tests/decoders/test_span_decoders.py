import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from spacy_discourse.decoders import greedy, top_down


def table(seed, *shape):
    """Few distinct scores, so that ties are common."""
    return np.random.default_rng(seed).integers(5, size=shape).astype(float)


@given(n=st.integers(0, 12), seed=st.integers(0, 1000))
def test_greedy_equals_rescanning_all_neighbours(n, seed):
    scores = table(seed, n + 1, n + 1, n + 1)
    edges, expected = list(range(n + 1)), []
    while len(edges) > 2:
        expected.append(max(zip(edges, edges[1:], edges[2:], strict=False), key=scores.item))
        edges.remove(expected[-1][1])
    assert greedy(n, lambda nodes: [scores[node] for node in nodes]) == expected


def test_greedy_reports_a_span_before_it_is_scored_and_scores_little():
    n = 5000
    known = {(i, i + 1) for i in range(n)}
    scored = []

    def score(nodes):
        assert all({(start, middle), (middle, end)} <= known for start, middle, end in nodes)
        scored.extend(nodes)
        return [hash(node) % 101 for node in nodes]

    nodes = greedy(n, score, lambda start, _, end: known.add((start, end)))
    assert len(nodes) == n - 1 and (0, n) in known and len(scored) <= 3 * n


@given(sizes=st.lists(st.integers(0, 9), max_size=4), seed=st.integers(0, 1000))
def test_top_down_equals_splitting_one_span_at_a_time(sizes, seed):
    scores = table(seed, 4, 10, 10, 10)
    expected = [[] for _ in sizes]
    for sequence, size in enumerate(sizes):
        spans = [(0, size)]
        while spans:
            start, end = spans.pop()
            if end - start > 1:
                middle = start + 1 + scores[sequence, start, start + 1 : end, end].argmax()
                expected[sequence].append((start, middle, end))
                spans += [(middle, end), (start, middle)]
    assert top_down(sizes, lambda *indices: scores[indices]) == expected


def test_top_down_scores_a_level_a_call():
    calls = []

    def halve(sequence, start, middle, end):
        calls.append(set(sequence))
        return -abs(2 * middle - start - end)

    top_down([8, 4], halve)
    assert calls == [{0, 1}, {0, 1}, {0}]


def test_top_down_gives_a_tree_whatever_the_scores():
    for value in (-np.inf, np.nan):
        (nodes,) = top_down([1200], lambda sequence, *_, v=value: np.full(len(sequence), v))
        assert nodes == [(i, i + 1, 1200) for i in range(1199)]
