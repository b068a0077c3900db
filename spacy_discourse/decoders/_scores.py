"""Prepare the scores that decoders read: check those of arcs, and list the splits to score."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..errors import DiscourseError

#: `(start, middle, end)`, which joins the EDUs `[start, middle)` and `[middle, end)`.
Node = tuple[int, int, int]
#: Scores nodes, given the arrays `sequence`, `start`, `middle` and `end`.
SplitScore = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def all_splits(start: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """List every split of some spans: each one's span and middle, and each span's first split."""
    counts = end - start - 1
    firsts = counts.cumsum() - counts
    span = np.repeat(np.arange(len(counts)), counts)
    return span, np.arange(len(span)) + (start + 1 - firsts)[span], firsts


def incoming_scores(arcs: ArrayLike, roots: ArrayLike) -> np.ndarray:
    """Return a finite (n, n + 1) copy: row `d` scores each head of `d`, then `d` as the root.

    A forbidden arc (-inf) gets so low a score that a tree with fewer such arcs always wins.
    The diagonal is not used.
    """
    arcs, roots = np.asarray(arcs), np.asarray(roots)
    n = roots.size
    if roots.ndim != 1 or arcs.shape != (n, n):
        raise DiscourseError(
            f"Expected arc scores of shape (n, n) and root scores of shape (n,), "
            f"but got {arcs.shape} and {roots.shape}."
        )
    scores = np.empty((n, n + 1))
    scores[:, :n] = arcs.T
    scores[:, n] = roots
    np.fill_diagonal(scores, 0.0)
    finite = np.isfinite(scores)
    if not finite.all():
        if not scores.max() < np.inf:
            raise DiscourseError("A score is NaN or +inf. Scores must be finite, or -inf.")
        allowed = scores[finite]
        low, high = allowed.min(), allowed.max()
        scores[~finite] = low - n * (high - low) - 1.0
    return scores
