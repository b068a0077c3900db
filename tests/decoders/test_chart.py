from collections import defaultdict

import numpy as np
import pytest
from scipy.special import softmax

from spacy_discourse.decoders import chart, top_down


def all_trees(start, end, logits):
    """Every binary tree over [start, end), with its probability."""
    if end - start == 1:
        return [([], 1.0)]
    chances = softmax(logits[start, start + 1 : end, end])
    return [
        ([(start, middle, end), *left, *right], chance * p * q)
        for middle, chance in enumerate(chances, start + 1)
        for left, p in all_trees(start, middle, logits)
        for right, q in all_trees(middle, end, logits)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_unpruned_chart_equals_enumeration(seed):
    size = 2 + seed % 6
    logits = np.random.default_rng(seed).normal(size=(size + 1,) * 3)
    trees = all_trees(0, size, logits)
    marginal = defaultdict(float)
    for nodes, probability in trees:
        for start, _, end in nodes:
            marginal[start, end] += probability
    best = max(sum(marginal[start, end] for start, _, end in nodes) for nodes, _ in trees)

    [found] = chart([size], lambda _, *node: logits[node], floor=0)

    assert list(found) in [nodes for nodes, _ in trees]
    assert sum(found.values()) == pytest.approx(best)
    assert found == pytest.approx({node: marginal[node[0], node[2]] for node in found})


def test_fully_pruned_chart_is_top_down():
    logits = np.random.default_rng(0).normal(size=(4, 31, 31, 31))
    sizes = [30, 1, 0, 7]
    found = chart(sizes, lambda *node: logits[node], floor=1)
    assert [list(nodes) for nodes in found] == top_down(sizes, lambda *node: logits[node])
