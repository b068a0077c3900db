"""The segmenter's training loss. It sets the gradients of the scores, and returns its value."""

import numpy as np

from ..layers._cross_entropy import cross_entropy
from ..layers._maths import expit
from ._network import BoundaryScores

_SYNTAX_WEIGHT = 0.1


def boundary_loss(scores: BoundaryScores, starts: np.ndarray, syntax: np.ndarray) -> float:
    """`starts` holds a probability for each word, and `syntax` its three classes or -1."""
    logits = scores.starts.value[:, 0]
    scores.starts.add_grad((expit(logits) - starts).astype(logits.dtype)[:, None])
    loss = float((np.logaddexp(0, logits) - starts * logits).sum())
    if (syntax >= 0).any():
        loss += cross_entropy(scores.syntax(), syntax.ravel(), _SYNTAX_WEIGHT)
    return loss
