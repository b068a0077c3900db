"""The cross-entropy losses, which the networks share."""

import numpy as np

from .._maths import expit, log_softmax
from ._tape import Var

_IMPOSSIBLE = np.float32(-1e4)


def one_hot(
    targets: np.ndarray, classes: int, smoothing: float = 0.0, allowed: np.ndarray | None = None
) -> np.ndarray:
    """Turn class numbers into rows of probabilities. A target of -1 gives a row of zeros.

    `smoothing` is spread evenly over the classes that the mask `allowed` leaves each row.
    """
    spread = np.ones((len(targets), classes), bool) if allowed is None else allowed
    truth = spread * (smoothing / spread.sum(axis=1, keepdims=True).clip(1)).astype(np.float32)
    truth[np.arange(len(targets)), targets] += 1 - smoothing
    truth[targets < 0] = 0
    return truth


def cross_entropy(
    logits: Var, truth: np.ndarray, weight: float = 1.0, allowed: np.ndarray | None = None
) -> float:
    """Take a softmax over each row's `allowed` classes, add its gradient, and return the loss."""
    values = logits.value if allowed is None else np.where(allowed, logits.value, _IMPOSSIBLE)
    logs = log_softmax(values)
    grad = weight * (np.exp(logs) * truth.sum(axis=1, keepdims=True) - truth)
    logits.add_grad(grad.astype(logs.dtype))
    return -weight * float((truth * logs).sum())


def binary_cross_entropy(logits: Var, truth: np.ndarray, weights: np.ndarray) -> float:
    """Take a sigmoid of each value, add its gradient, and return the loss."""
    logits.add_grad((weights * (expit(logits.value) - truth)).astype(logits.value.dtype))
    return float((weights * (np.logaddexp(0, logits.value) - truth * logits.value)).sum())
