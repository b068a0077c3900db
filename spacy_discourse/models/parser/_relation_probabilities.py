"""Give each arc a calibrated probability for every relation that it might have.

The evidence has the shape (arcs, 2, relations): each relation's probability by the decoder, and
by the arc scorer. A fit weighs their logarithms, and adds a bias for each relation. The biases
make the probabilities add up, over the dev documents, to the counts in their treebank.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...tree import Tree
from ..layers import log_softmax
from ._labels import LabelSet

# Below the runner-up, smaller probabilities are not stored, and their mass goes to the others.
_SMALLEST = 0.01
_FLOOR = 1e-4
# As if each relation had this many further arcs whose count is right: rare ones get small biases.
_PRIOR_ARCS = 10

Fit = dict[str, Any]
_UNFITTED: Fit = {"weights": [0.5, 0.5], "biases": {}}


def relation_pairs(
    tree: Tree, evidence: np.ndarray, labels: LabelSet, fit: Fit | None
) -> list[list | None]:
    """Each arc's relation and then its likeliest others. One that layout made is certain."""
    rows = relation_probabilities(evidence, labels.relations, fit)
    rounded = np.where(rows > 0, rows.round(4).clip(min=_FLOOR), 0).tolist()
    found: list[list | None] = []
    for arc, row, is_decoded in zip(tree, rounded, evidence.sum(axis=(1, 2)) > 0, strict=True):
        likely = {relation: p for relation, p in zip(labels.relations, row, strict=True) if p}
        if arc and is_decoded:
            first = [arc.relation, likely.pop(arc.relation, 0.0)]
            found.append([first, *map(list, sorted(likely.items(), key=lambda pair: -pair[1]))])
        else:
            found.append(arc and [[arc.relation, 1.0]])
    return found


def relation_probabilities(
    evidence: np.ndarray, relations: Sequence[str], fit: Fit | None
) -> np.ndarray:
    """(arcs, relations): rows that add up to 1."""
    fit = fit or _UNFITTED
    biases = np.array([fit["biases"].get(relation, 0.0) for relation in relations])
    return _pruned(_logs(evidence) @ fit["weights"] + biases)


def _logs(evidence: np.ndarray) -> np.ndarray:
    return np.log(evidence.transpose(0, 2, 1) + _FLOOR)


def _pruned(logits: np.ndarray) -> np.ndarray:
    found = np.exp(log_softmax(logits))
    runner_up = np.sort(found, axis=1)[:, -2:][:, :1]
    found[found < np.minimum(_SMALLEST, runner_up)] = 0
    return found / found.sum(axis=1, keepdims=True)


def fit_relations(
    evidence: np.ndarray, relations: Sequence[str], right: np.ndarray, counts: np.ndarray
) -> Fit:
    """Fit the weights by maximum likelihood, and then the biases to the treebank's counts.

    right: For each arc, the index of its relation in the treebank, or -1 if that is unknown.
    counts: How often the treebank has each relation in the same documents.
    """
    from scipy.optimize import minimize

    logs = _logs(evidence)
    known, answers = logs[right >= 0], np.eye(len(relations))[right[right >= 0]]

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        found = log_softmax(known @ weights)
        return -(found * answers).sum(), np.einsum("ar,ark->k", np.exp(found) - answers, known)

    weights = minimize(loss, _UNFITTED["weights"], jac=True, bounds=[(0, 2)] * 2).x
    logits, biases = logs @ weights, np.zeros(len(relations))
    wanted = counts / counts.sum() * len(logits)
    for _ in range(50):  # iterative scaling
        expected = _pruned(logits + biases).sum(axis=0)
        biases += np.log((wanted + _PRIOR_ARCS) / (expected + _PRIOR_ARCS * np.exp(biases)))
    by_relation = dict(zip(relations, biases.round(4).tolist(), strict=True))
    return {"weights": weights.round(4).tolist(), "biases": by_relation}
