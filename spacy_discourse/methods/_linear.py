"""Named sparse features, and linear models over them that need only numpy to run."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_matrix

Features = Mapping[str, float] | Iterable[str]
"""One instance: feature values by name, or the names of the features that are 1."""


class FeatureIndex:
    """Gives each known feature a column. Unknown features are left out."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names = list(names)
        self.columns = {name: column for column, name in enumerate(self.names)}

    def __len__(self) -> int:
        return len(self.names)

    @classmethod
    def fit(cls, rows: Iterable[Features], min_count: int = 1) -> tuple[Self, csr_matrix]:
        """Index the features seen `min_count` times, and give the rows' matrix. Reads them once."""
        seen = cls()
        matrix = seen.transform(rows, grow=True)
        kept = np.bincount(matrix.indices, minlength=len(seen.columns)) >= min_count
        return cls(compress(seen.columns, kept)), matrix[:, np.flatnonzero(kept)]

    def ids(self, names: Iterable[str]) -> list[int]:
        return [column for column in map(self.columns.get, names) if column is not None]

    def transform(self, rows: Iterable[Features], grow: bool = False) -> csr_matrix:
        """With `grow`, unknown features get new columns."""
        columns = self.columns
        indices, values, row_ends = array("i"), array("f"), array("q", [0])
        for row in rows:
            features = row if isinstance(row, Mapping) else dict.fromkeys(row, 1.0)
            known = [name for name in features if grow or name in columns]
            indices.extend([columns.setdefault(name, len(columns)) for name in known])
            values.extend([features[name] for name in known])
            row_ends.append(len(indices))
        entries = np.asarray(values), np.asarray(indices), np.asarray(row_ends)
        return csr_matrix(entries, shape=(len(row_ends) - 1, len(columns)))


@dataclass
class LinearModel:
    """`weights` has shape (features, classes). A yes-or-no model has one class, the "yes".

    In a pruned model, each weight is a multiple of `step`, and is stored in 8 bits.
    """

    index: FeatureIndex
    classes: list[str]
    weights: np.ndarray
    bias: np.ndarray
    step: float | None = None

    @classmethod
    def zeros(cls, index: FeatureIndex, classes: list[str]) -> Self:
        weights = np.zeros((len(index), len(classes)), dtype=np.float32)
        return cls(index, classes, weights, np.zeros(len(classes), dtype=np.float32))

    @classmethod
    def from_estimator(cls, index: FeatureIndex, estimator: Any) -> Self:
        """Copy a fitted linear classifier of scikit-learn, with a column for each of its classes.

        With two classes, the second column less the first is the estimator's decision function.
        """
        weights, bias = np.asarray(estimator.coef_).T, np.atleast_1d(estimator.intercept_)
        if weights.shape[1] == 1:
            weights, bias = np.hstack([-weights, weights]) / 2, np.r_[-bias, bias] / 2
        classes = [str(label) for label in estimator.classes_]
        return cls(index, classes, weights.astype(np.float32, order="C"), bias.astype(np.float32))

    def scores(self, rows: csr_matrix | Iterable[Features]) -> np.ndarray:
        """A score per row and class."""
        matrix = rows if isinstance(rows, csr_matrix) else self.index.transform(rows)
        return matrix @ self.weights + self.bias

    def heaviest(self, n: int, containing: str = "") -> list[tuple[str, str, float]]:
        """The n largest weights, by absolute value, as (feature, class, weight).

        Only the classes whose name contains `containing` count.
        """
        wanted = [containing.lower() in name.lower() for name in self.classes]
        flat = (self.weights * wanted).ravel()
        used = np.flatnonzero(flat)
        top = used[np.argsort(-np.abs(flat[used]), kind="stable")[:n]]
        rows, columns = np.unravel_index(top, self.weights.shape)
        return [
            (self.index.names[row], self.classes[column], float(self.weights[row, column]))
            for row, column in zip(rows, columns, strict=True)
        ]

    def get_state(self) -> dict[str, Any]:
        state = {"features": self.index.names, "classes": self.classes, "bias": self.bias}
        if self.step is None:
            return state | {"weights": self.weights}
        return state | {"step": self.step, "steps": np.rint(self.weights / self.step).astype("i1")}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        step = state.get("step")
        weights = state["weights"] if step is None else state["steps"] * np.float32(step)
        return cls(FeatureIndex(state["features"]), state["classes"], weights, state["bias"], step)


def prune(models: Sequence[LinearModel], least: float) -> None:
    """Round the weights of models with one index, and drop the features that are left with none.

    A weight goes if it is below `least` times the root mean square of its model's weights.
    """
    if any(model.step for model in models):
        return
    for model in models:
        sizes = np.abs(model.weights)
        if sizes.any():
            model.step = float(sizes.max() / 127)
            is_large = sizes >= least * np.sqrt(np.mean(sizes[sizes > 0] ** 2))
            steps = (np.rint(model.weights / model.step) * is_large).astype(np.int8)
            model.weights = steps * np.float32(model.step)
    names = models[0].index.names
    used = np.flatnonzero(np.any([model.weights.any(axis=1) for model in models], axis=0))
    kept = sorted(used.tolist(), key=names.__getitem__)  # sorted names compress best
    index = FeatureIndex(names[row] for row in kept)
    for model in models:
        model.index, model.weights = index, model.weights[kept]
