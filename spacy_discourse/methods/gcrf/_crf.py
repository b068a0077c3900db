"""Linear-chain CRFs: training by L-BFGS, Viterbi decoding, and the constrained binary case.

A node of a chain is scored by its own features and by those of the nodes before and after it
(the paper's contextual features). So weights have the shape `[feature, place, label]`, and an
item's features are summed once, into `[place, label]`, for all the chains that it is in.
"""

from collections.abc import Sequence
from itertools import groupby
from math import exp

import numpy as np
from scipy import optimize, sparse

IMPOSSIBLE = -1e4  # a finite log 0: sums with it stay numbers


class Likelihood:
    """The L2-regularised negative log-likelihood of labelled chains, with its gradient.

    `features` has a row and `labels` an entry for each item; a chain is a tuple of items.
    `possible[item, label]` and `allowed[label, next label]` are hard constraints. `l2` has a
    value for each place. As in CRFsuite, only pairs of a feature and a label that were seen
    together get a weight; but of two labels, the second gets them all.
    """

    def __init__(
        self,
        features: sparse.csr_matrix,
        labels: np.ndarray,
        chains: Sequence[tuple[int, ...]],
        possible: np.ndarray,
        allowed: np.ndarray,
        l2: Sequence[float],
    ) -> None:
        chains = sorted(chains, key=len)
        self._shapes = [(len(list(same)), length) for length, same in groupby(chains, len)]
        items = np.array([item for chain in chains for item in chain], dtype=np.int64)
        inner = np.flatnonzero([i > 0 for chain in chains for i in range(len(chain))])
        nodes = np.r_[np.arange(len(items)), inner, inner - 1]
        sources = np.r_[3 * items, 3 * items[inner - 1] + 1, 3 * items[inner] + 2]
        self._features = features
        entries = np.ones(len(nodes), dtype=features.dtype), (nodes, sources)
        self._context = sparse.csr_matrix(entries, shape=(len(items), 3 * len(labels)))
        self._shape = (features.shape[1], 3, len(allowed))
        self._penalty = np.where(possible[items], 0, IMPOSSIBLE).astype(features.dtype)
        self._allowed = allowed
        gold = labels[items]
        self._gold = np.eye(len(allowed), dtype=features.dtype)[gold]
        self._gold_steps = np.zeros(allowed.shape)
        np.add.at(self._gold_steps, (gold[inner - 1], gold[inner]), 1)

        seen = self._to_weights(self._gold) > 0
        if len(allowed) == 2:
            seen[...] = [False, True]
        self._free = np.flatnonzero(seen)
        self._l2 = np.r_[np.array(l2)[self._free // len(allowed) % 3], np.full(allowed.size, l2[0])]
        self.size = len(self._l2)

    def __call__(self, parameters: np.ndarray) -> tuple[float, np.ndarray]:
        weights, transitions = self.unpack(parameters)
        n_labels = len(transitions)
        summed = self._features @ weights.reshape(len(weights), 3 * n_labels)
        scores = self._context @ summed.reshape(-1, n_labels) + self._penalty
        loss = -(scores * self._gold).sum(dtype=np.float64) - (transitions * self._gold_steps).sum()
        errors, step_errors, start = -self._gold, -self._gold_steps, 0
        for count, length in self._shapes:
            rows = slice(start, start + count * length)
            log_z, nodes, steps = marginals(scores[rows].reshape(count, length, -1), transitions)
            loss += log_z.sum()
            errors[rows] += nodes.reshape(-1, n_labels)
            step_errors += steps
            start = rows.stop
        gradient = np.r_[self._to_weights(errors).ravel()[self._free], step_errors.ravel()]
        return loss + self._l2 @ parameters**2 / 2, gradient + self._l2 * parameters

    def unpack(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weights `[feature, place, label]` and the transitions `[label, next label]`."""
        weights = np.zeros(self._shape, dtype=self._features.dtype)
        weights.reshape(-1)[self._free] = parameters[: len(self._free)]
        transitions = parameters[len(self._free) :].reshape(self._allowed.shape)
        return weights, np.where(self._allowed, transitions, IMPOSSIBLE)

    def minimize(self, iterations: int) -> tuple[np.ndarray, np.ndarray]:
        """Fit by L-BFGS, and give the weights and the transitions."""
        # Features differ in frequency by orders of magnitude. Scaling each parameter by a guess
        # at its curvature leaves the optimum where it is, and takes far fewer steps to it.
        counts = self._to_weights(self._gold).ravel()[self._free]
        scale = (np.r_[counts, self._gold_steps.ravel()] + self._l2 + 1) ** -0.5

        def scaled(point: np.ndarray) -> tuple[float, np.ndarray]:
            loss, gradient = self(point * scale)
            return loss, gradient * scale

        options = {"maxiter": iterations, "maxcor": 6, "ftol": 1e-5}
        start = np.zeros(self.size)
        found = optimize.minimize(scaled, start, jac=True, method="L-BFGS-B", options=options)
        return self.unpack(found.x * scale)

    def _to_weights(self, by_node: np.ndarray) -> np.ndarray:
        by_item = (self._context.T @ by_node).reshape(self._features.shape[0], -1)
        return (self._features.T @ by_item).reshape(self._shape)


def marginals(
    scores: np.ndarray, transitions: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Forward-backward on `scores[chain, node, label]`.

    Gives each chain's log partition function, each node's label probabilities, and the expected
    count of each transition over all chains.
    """
    potentials, forward, norms, log_z = _forward(scores, transitions)
    step = np.exp(transitions)
    backward, steps = np.ones_like(forward), np.zeros_like(step)
    for i in range(scores.shape[1] - 1, 0, -1):
        ahead = backward[:, i] * potentials[:, i] / norms[:, i]
        backward[:, i - 1] = ahead @ step.T
        steps += forward[:, i - 1].T @ ahead
    return log_z, forward * backward, steps * step


def _forward(scores: np.ndarray, transitions: np.ndarray) -> tuple[np.ndarray, ...]:
    highest = scores.max(axis=2, keepdims=True)
    potentials = np.exp(np.maximum(scores - highest, -200), dtype=np.float64)
    forward, norms, step = potentials.copy(), np.empty(highest.shape), np.exp(transitions)
    for i in range(scores.shape[1]):
        if i:
            forward[:, i] *= forward[:, i - 1] @ step
        norms[:, i] = forward[:, i].sum(axis=1, keepdims=True)
        forward[:, i] /= norms[:, i]
    return potentials, forward, norms, (np.log(norms) + highest).sum(axis=(1, 2))


def most_probable(scores: np.ndarray, transitions: np.ndarray) -> tuple[int, list[int]]:
    """Of chains `scores[chain, node, label]`, the one whose Viterbi path is the most probable.

    Gives the chain's number and that path.
    """
    best = [scores[:, 0]]
    for i in range(1, scores.shape[1]):
        best.append((best[-1][:, :, None] + transitions).max(axis=1) + scores[:, i])
    chain = 0
    if len(scores) > 1:
        chain = int((best[-1].max(axis=1) - _forward(scores, transitions)[-1]).argmax())
    path = [int(best.pop()[chain].argmax())]
    while best:
        path.append(int((best.pop()[chain] + transitions[:, path[-1]]).argmax()))
    return chain, path[::-1]


def constrained_viterbi(
    scores: Sequence[float], transitions: Sequence[Sequence[float]], must_merge: bool
) -> tuple[list[int], float, list[float]]:
    """Decode a structure chain, in which `scores` are those of label 1, against 0 for label 0.

    No two ones are adjacent, and with `must_merge` not all labels are 0. Gives the best path, its
    joint probability and each node's P(1), among the paths that obey these constraints. Chains
    are a few nodes long, where plain floats are many times faster than arrays.
    """
    (stay, rise), (fall, _) = transitions
    stay, rise, fall = exp(stay), exp(rise), exp(fall)
    odds = [exp(max(-30.0, min(30.0, score))) for score in scores]

    # Three states: only zeros so far, a one here, and a zero after some one.
    zeros, one, after = 1.0, odds[0], 0.0
    best_one, best_after = (one, [1]), (0.0, [0])
    forward, norms = [one], [1.0]
    for i in range(1, len(odds)):
        zero = zeros + after
        norm = zero * (stay + rise * odds[i]) + one * fall
        up, level, down = rise * odds[i] / norm, stay / norm, fall / norm
        before = best_after if best_after[0] > zeros else (zeros, [0] * i)
        ended = max((best_one[0] * down, best_one[1]), (best_after[0] * level, best_after[1]))
        best_one, best_after = (before[0] * up, before[1] + [1]), (ended[0], ended[1] + [0])
        zeros, one, after = zeros * level, zero * up, after * level + one * down
        forward.append(one)
        norms.append(norm)

    zeros = 0.0 if must_merge else zeros
    total = zeros + one + after
    weight, path = max(best_one, best_after, (zeros, [0] * len(odds)))
    ones, from_zero, from_one = [], 1.0, 1.0
    for i in range(len(odds) - 1, -1, -1):
        ones.append(forward[i] * from_one / total)
        onward = stay * from_zero + rise * odds[i] * from_one
        from_zero, from_one = onward / norms[i], fall * from_zero / norms[i]
    return path, weight / total, ones[::-1]
