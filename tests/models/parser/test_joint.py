"""The joint chart, against an enumeration of all trees."""

import numpy as np
import pytest

from spacy_discourse.decoders import Candidates
from spacy_discourse.models.parser import _joint
from spacy_discourse.models.parser._labels import LabelSet

LABELS = LabelSet([("causal-cause", "NS"), ("causal-cause", "SN"), ("joint-list", "NN")])


def trees(start, end):
    if end - start == 1:
        yield []
    for middle in range(start + 1, end):
        for left in trees(start, middle):
            yield from ([(start, middle, end), *left, *right] for right in trees(middle, end))


@pytest.mark.parametrize("seed", range(10))
def test_marginals_and_the_best_tree(seed, monkeypatch):
    monkeypatch.setattr(_joint, "_FLOOR", -np.inf)
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 7))
    spans = np.array([(a, b) for a in range(size) for b in range(a + 2, size + 1)])
    ways = Candidates(random.permutation(spans))
    spans = np.stack([ways.start, ways.end], axis=1)[ways.middle == ways.start + 1]
    logits = random.normal(size=len(ways.span))
    weights = random.random((size + 1,) * 3 + (3,))
    chance = np.zeros((size + 1,) * 3)
    chance[ways.start, ways.middle, ways.end] = np.exp(ways.log_softmax(logits))

    wanted, total = np.zeros((size + 1, size + 1, 3)), 0
    for tree in trees(0, size):
        mass = np.prod([chance[node] * weights[node].sum() for node in tree])
        total += mass
        for node in tree:
            wanted[node[::2]] += mass * weights[node] / weights[node].sum()
    wanted /= total

    chart = _joint.JointChart(size, spans, logits, lambda *node: weights[node[:3]], LABELS)
    roots = chart.number(np.array([0]), np.array([size]))
    marginals = chart.marginals(roots)
    assert marginals == pytest.approx(wanted[chart.start, chart.end])

    gain = wanted.max(axis=2) + _joint._SPAN_WORTH * wanted.sum(axis=2)
    [found] = chart.best_trees(roots, marginals)
    best = max(sum(gain[node[::2]] for node in tree) for tree in trees(0, size))
    assert sum(gain[chart.start[span], chart.end[span]] for span, *_ in found) == pytest.approx(
        best
    )
