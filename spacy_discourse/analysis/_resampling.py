"""Intervals and tests for shares and correlations, with the document as the unit.

The arcs of one document are not independent, so documents are resampled and permuted whole.
`counts` has a row for each document and a column for each relation.
"""

from collections.abc import Callable

import numpy as np
import scipy  # which loads its parts on use, so that `table` starts quickly

from ..metrics import resampled_sums

_LEVEL = 0.95
_ROUNDING = 1e-6  # statistics that differ by less are equal
_BOOTSTRAP_ROUNDS = 2000
_MOST_PERMUTATIONS, _FEWEST_PERMUTATIONS = 9999, 999
# The documents of all permutations together, beyond which fewer are made; and of one batch.
_PERMUTED_DOCUMENTS, _BATCH_DOCUMENTS = 20_000_000, 200_000


def share_intervals(counts: np.ndarray) -> np.ndarray:
    """(2, relations): each share's bootstrap interval, from two or more documents with arcs.

    The plain percentiles are too narrow for a few documents, so they are moved outwards as far as
    Student's t is wider than the normal distribution: the expanded percentile interval.
    """
    n, sums = len(counts), resampled_sums(counts, _BOOTSTRAP_ROUNDS)
    tail = scipy.stats.norm.cdf(np.sqrt(n / (n - 1)) * scipy.stats.t.ppf((1 - _LEVEL) / 2, n - 1))
    return np.quantile(sums / sums.sum(axis=1, keepdims=True), [tail, 1 - tail], axis=0)


def permutation_p(
    counts: np.ndarray, groups: np.ndarray, rounds: int = 0, seed: int = 0
) -> np.ndarray:
    """For each relation, the p-value of equal shares in all groups, which count from 0."""
    return _corrected_p(_Statistic(counts), [groups], rounds, seed)


def correlation_intervals(r: np.ndarray, n: int) -> np.ndarray:
    """(2, measures): Fisher's interval, with Bonett and Wright's variance for rank correlations."""
    margin = scipy.stats.norm.ppf((1 + _LEVEL) / 2) * np.sqrt((1 + r**2 / 2) / (n - 3))
    return np.tanh(np.arctanh(r.clip(_ROUNDING - 1, 1 - _ROUNDING)) + [-margin, margin])


def correlation_p(x: np.ndarray, y: np.ndarray, basis: np.ndarray, rounds: int = 0) -> np.ndarray:
    """For each column of `x`, the p-value of no correlation with `y`, by Freedman and Lane's test.

    `basis` has what is held constant: a column of ones, and perhaps length. The effect of length
    need not be linear, so the documents then come in its order, and are compared within strata.
    """
    n_strata = int(np.sqrt(len(y)) / 2) if basis.shape[1] > 1 else 1
    strata = np.arange(len(y)) * n_strata // len(y)
    basis = scipy.linalg.orth(np.hstack([basis, np.eye(n_strata)[strata]]))

    def studentised(ys: np.ndarray) -> np.ndarray:
        ys = ys - ys @ basis @ basis.T
        return abs(ys @ x) / np.sqrt(ys**2 @ x**2 + 1e-12)

    x, y = (each - basis @ (basis.T @ each) for each in (x, y))
    return _corrected_p(studentised, [y[strata == each] for each in np.unique(strata)], rounds, 0)


def _corrected_p(
    statistic: Callable[[np.ndarray], np.ndarray], strata: list[np.ndarray], rounds: int, seed: int
) -> np.ndarray:
    """Permute within strata, and correct for the number of statistics as Westfall and Young do.

    Their method steps down, and compares each with the most extreme one of each permutation.
    """
    groups = np.concatenate(strata)
    n, random = len(groups), np.random.default_rng(seed)
    rounds = rounds or min(max(_PERMUTED_DOCUMENTS // n, _FEWEST_PERMUTATIONS), _MOST_PERMUTATIONS)
    batch = max(_BATCH_DOCUMENTS // n, 1)
    batches = [statistic(groups[None])]
    for done in range(0, rounds, batch):
        copies = (np.tile(own, (min(batch, rounds - done), 1)) for own in strata)
        batches.append(statistic(np.hstack([random.permuted(own, axis=1) for own in copies])))
    values = np.vstack(batches)
    # One scale for rare and frequent relations. Ranks would be too coarse for a few documents.
    values = (values - values.mean(axis=0)) / np.maximum(values.std(axis=0), _ROUNDING)
    order = np.argsort(-values[0], kind="stable")
    largest = np.maximum.accumulate(values[:, order[::-1]], axis=1)[:, ::-1]
    corrected = np.maximum.accumulate((largest >= values[0, order] - _ROUNDING).mean(axis=0))
    return corrected[np.argsort(order)]


class _Statistic:
    """How far the groups' counts are from what the common shares predict, as a chi-square.

    A document's variance is taken as `a * arcs + b * arcs**2`, for chance and for its own style.
    So groups that differ only in the length of their documents do not seem to differ in shares.
    """

    def __init__(self, counts: np.ndarray) -> None:
        arcs = counts.sum(axis=1, keepdims=True)
        excess = counts - arcs * counts.sum(axis=0) / arcs.sum()
        terms = np.hstack([np.ones_like(arcs), arcs])
        self._ab = np.array([scipy.optimize.nnls(terms, y)[0] for y in (excess**2 / arcs).T]).T
        self._columns = np.hstack([arcs, arcs**2, excess])

    def __call__(self, groups: np.ndarray) -> np.ndarray:
        """(permutations, documents) to (permutations, relations)."""
        (rounds, n), n_groups = groups.shape, groups.max() + 1
        rows = (groups + n_groups * np.arange(rounds)[:, None]).T.ravel()
        member = scipy.sparse.csc_array((np.ones(rounds * n), rows, rounds * np.arange(n + 1)))
        sums = (member @ self._columns).reshape(rounds, n_groups, -1)
        own, weight = sums[..., :2] @ self._ab, sums[..., :1] / self._columns[:, 0].sum()
        others = own.sum(axis=1, keepdims=True) - own
        variance = (1 - weight) ** 2 * own + weight**2 * others
        return (sums[..., 2:] ** 2 / np.maximum(variance, 1e-12)).sum(axis=1)
