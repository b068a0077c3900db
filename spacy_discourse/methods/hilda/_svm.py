"""Support vector machines over named features: fitted by scikit-learn, stored and run as arrays."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_matrix

from ...errors import DiscourseError, check_choice
from .._confidence import leads
from .._linear import FeatureIndex, Features, LinearModel, prune

_BATCH = 256  # rows of the kernel matrix held at once


@dataclass
class RbfModel:
    """An SVM with the kernel exp(-gamma |x - y|²), and a machine for each pair of classes."""

    index: FeatureIndex
    classes: list[str]
    vectors: csr_matrix  # (support vectors, features)
    coefficients: csr_matrix  # (support vectors, pairs); positive is for the pair's first class
    bias: np.ndarray
    gamma: float

    def __post_init__(self) -> None:
        self._columns = self.vectors.T.tocsr()
        self._norms = _squared_norms(self.vectors)
        pairs = np.array(list(combinations(range(len(self.classes)), 2)))
        self._first, self._second = np.eye(len(self.classes))[pairs.T]

    @classmethod
    def from_estimator(cls, index: FeatureIndex, estimator: Any) -> Self:
        """Copy a `sklearn.svm.SVC` that was fitted on a sparse matrix."""
        dual, bias = estimator.dual_coef_.toarray(), estimator.intercept_
        classes = [str(label) for label in estimator.classes_]
        if len(classes) == 2:  # here alone, scikit-learn turns libsvm's signs round
            dual, bias = -dual, -bias
        owner = np.repeat(np.arange(len(classes)), estimator.n_support_)
        coefficients = np.zeros((len(owner), len(bias)), dtype=np.float32)
        for pair, (first, second) in enumerate(combinations(range(len(classes)), 2)):
            coefficients[owner == first, pair] = dual[second - 1, owner == first]
            coefficients[owner == second, pair] = dual[first, owner == second]
        vectors = csr_matrix(estimator.support_vectors_, dtype=np.float32)
        return cls(index, classes, vectors, csr_matrix(coefficients), bias, estimator.gamma)

    def scores(self, rows: Iterable[Features]) -> np.ndarray:
        """Per row and class: its votes, plus a fraction that grows with its margins."""
        matrix = self.index.transform(rows)
        margins = np.zeros((matrix.shape[0], len(self.bias)))
        for start in range(0, len(margins), _BATCH):
            batch = matrix[start : start + _BATCH]
            products = (batch @ self._columns).toarray()
            distances = _squared_norms(batch)[:, None] + self._norms - 2 * products
            kernel = np.exp(-self.gamma * distances)
            margins[start : start + _BATCH] = kernel @ self.coefficients + self.bias
        votes = (margins > 0) @ self._first + (margins <= 0) @ self._second
        total = margins @ (self._first - self._second)
        return votes + total / (3 * (np.abs(total) + 1))

    def get_state(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in ("classes", "bias", "gamma")}
        for name, matrix in (("vectors", self.vectors), ("coefficients", self.coefficients)):
            state[name] = [matrix.data, matrix.indices, matrix.indptr, matrix.shape]
        return state | {"features": self.index.names}

    @classmethod
    def from_state(cls, state: Mapping[str, Any]) -> Self:
        vectors, coefficients = (
            csr_matrix(tuple(state[name][:3]), shape=tuple(state[name][3]))
            for name in ("vectors", "coefficients")
        )
        index = FeatureIndex(state["features"])
        return cls(index, state["classes"], vectors, coefficients, state["bias"], state["gamma"])


class Svm:
    """The settings of an SVM and, once fitted, its model.

    `C` is the cost of a margin error. `gamma` is that of the RBF kernel, in units of 1 over the
    training vectors' mean squared norm.
    """

    model: LinearModel | RbfModel

    def __init__(self, kernel: str, C: float, gamma: float = 1.0) -> None:
        check_choice("kernel", kernel, ("linear", "rbf"))
        if min(C, gamma) <= 0:
            raise DiscourseError(f"An SVM's C and gamma must be above 0, not {C} and {gamma}.")
        self.kernel, self.C, self.gamma = kernel, C, gamma

    def fit(self, index: FeatureIndex, matrix: csr_matrix, classes: Sequence[str]) -> None:
        from sklearn.svm import SVC, LinearSVC

        if len(set(classes)) == 1 or len(index) == 0:  # nothing to tell apart
            self.model = LinearModel.zeros(index, [classes[0]])
        elif self.kernel == "linear":
            linear = LinearSVC(C=self.C, dual=True, tol=0.1, max_iter=10_000, random_state=0)
            self.model = LinearModel.from_estimator(index, linear.fit(matrix, classes))
        else:
            gamma = self.gamma / float(_squared_norms(matrix).mean())
            rbf = SVC(C=self.C, gamma=gamma, cache_size=1000).fit(matrix.sorted_indices(), classes)
            self.model = RbfModel.from_estimator(index, rbf)

    def classify(self, row: Features) -> tuple[str, float]:
        """The row's class, and its lead over the next best."""
        scores = self.model.scores([row])
        return self.model.classes[scores.argmax()], leads(scores, scores.argmax(axis=1)).item()

    def prune(self, least: float) -> None:
        if isinstance(self.model, LinearModel):
            prune([self.model], least)

    def margins(self, rows: Iterable[Features], positive: str) -> np.ndarray:
        """For two classes: a number per row that is above 0 where the class is `positive`."""
        signs = [1.0 if name == positive else -1.0 for name in self.model.classes]
        scores = self.model.scores(rows)
        return scores @ signs if len(signs) > 1 else np.full(len(scores), signs[0])

    def linear_models(self, name: str, positive: str | None = None) -> dict[str, LinearModel]:
        """The model under `name`, if it is linear; for two classes, as that of `positive`."""
        model = self.model
        if not isinstance(model, LinearModel):
            return {}
        if positive is not None:
            signs = np.array([[1.0 if label == positive else -1.0] for label in model.classes])
            model = LinearModel(model.index, [positive], model.weights @ signs, model.bias @ signs)
        return {name: model}

    def get_state(self) -> dict[str, Any]:
        kernel = "linear" if isinstance(self.model, LinearModel) else "rbf"
        return {"kernel": kernel, **self.model.get_state()}

    def set_state(self, state: Mapping[str, Any]) -> None:
        self.model = (LinearModel if state["kernel"] == "linear" else RbfModel).from_state(state)


def _squared_norms(matrix: csr_matrix) -> np.ndarray:
    return np.asarray(matrix.multiply(matrix).sum(axis=1)).ravel()
