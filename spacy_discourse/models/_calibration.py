"""Calibrate a model's raw probabilities, by logistic regression on their logits."""

import numpy as np

from ._maths import expit

_EDGE = 1e-4


def _logits(evidence: np.ndarray) -> np.ndarray:
    clipped = evidence.clip(_EDGE, 1 - _EDGE)
    return np.log(clipped / (1 - clipped))


def with_treebank(evidence: np.ndarray, treebank: int, treebanks: int) -> np.ndarray:
    """Add a column for each treebank but the first, so that each gets a bias of its own."""
    flags = expit(1.0 * (np.arange(1, treebanks) == treebank))
    return np.hstack([evidence, np.tile(flags, (len(evidence), 1))])


def calibrated(evidence: np.ndarray, weights: list[float]) -> np.ndarray:
    """Map (n, k) probabilities to (n,), with k weights and then a bias."""
    return expit(_logits(evidence) @ weights[:-1] + weights[-1])


def fit_calibration(evidence: np.ndarray, correct: np.ndarray) -> list[float] | None:
    """Return the weights for `calibrated`, or None if the outcomes are all alike."""
    from sklearn.linear_model import LogisticRegression

    if len(set(correct.tolist())) < 2:
        return None
    fitted = LogisticRegression(max_iter=1000).fit(_logits(evidence), correct)
    return [round(float(weight), 5) for weight in (*fitted.coef_[0], fitted.intercept_[0])]
