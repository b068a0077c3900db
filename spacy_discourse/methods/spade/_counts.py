"""Estimate probabilities from counts, and back off to more general contexts for rare ones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._linear import FeatureIndex


@dataclass
class InterpolatedCounts:
    """P(outcome | context). A context is given at several levels, the most general first.

    A level seen n times has the weight n / (n + smoothing), and the levels before it the rest.
    """

    contexts: FeatureIndex
    counts: np.ndarray  # (contexts + 1, outcomes); the last row, of zeros, is for unseen ones
    prior: np.ndarray
    smoothing: float

    @classmethod
    def fit(
        cls,
        contexts: Iterable[Sequence[str]],
        outcomes: Sequence[int] | np.ndarray,
        n_outcomes: int,
        smoothing: float,
    ) -> Self:
        index, seen = FeatureIndex.fit(_named(levels) for levels in contexts)
        observed = np.eye(n_outcomes, dtype=np.float32)[np.asarray(outcomes, dtype=np.int64)]
        counts = np.vstack([seen.T @ observed, np.zeros(n_outcomes)]).astype(np.int32)
        prior = (observed.sum(axis=0) + 1) / (len(observed) + n_outcomes)
        return cls(index, counts, prior, smoothing)

    def probabilities(self, contexts: Iterable[Sequence[str]]) -> np.ndarray:
        """A distribution over the outcomes for each context."""
        column = self.contexts.columns.get
        rows = np.array([[column(name, -1) for name in _named(levels)] for levels in contexts])
        estimate = np.tile(self.prior, (len(rows), 1))
        for level in rows.T if len(rows) else ():
            counts = self.counts[level]
            total = counts.sum(axis=1, keepdims=True)
            estimate = (counts + self.smoothing * estimate) / (total + self.smoothing)
        return estimate

    def prune(self) -> None:
        """Drop the contexts that were seen once."""
        names = self.contexts.names
        kept = sorted(np.flatnonzero(self.counts.sum(axis=1) > 1).tolist(), key=names.__getitem__)
        self.contexts = FeatureIndex(names[row] for row in kept)
        self.counts = self.counts[[*kept, -1]]

    def get_state(self) -> dict[str, Any]:
        return {**vars(self), "contexts": self.contexts.names}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        contexts = FeatureIndex(state["contexts"])
        return cls(contexts, state["counts"], state["prior"], state["smoothing"])


def _named(levels: Sequence[str]) -> list[str]:
    return [f"{level}:{context}" for level, context in enumerate(levels)]
