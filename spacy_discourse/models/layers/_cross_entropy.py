"""The cross-entropy loss, which the segmenter and the parser share."""

import numpy as np

from ._maths import log_softmax
from ._tape import Var


def cross_entropy(
    logits: Var, targets: np.ndarray, weight: float = 1.0, smoothing: float = 0.0
) -> float:
    """A softmax over each row. Rows whose target is -1 are left out."""
    known = np.flatnonzero(targets >= 0)
    logs = log_softmax(logits.value[known])
    truth = np.full(logs.shape, smoothing / logs.shape[1], logs.dtype)
    truth[np.arange(len(known)), targets[known]] += 1 - smoothing
    grad = np.zeros_like(logits.value)
    grad[known] = weight * (np.exp(logs) - truth)
    logits.add_grad(grad)
    return -weight * float((truth * logs).sum())
