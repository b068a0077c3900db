"""Reverse-mode differentiation over numpy, for the layers that thinc lacks.

A decoder asks a network for scores many times over, on spans that it picks as it goes. Thinc's
one callback a layer cannot express that, so our layers record their operations on a tape. Their
parameters are still those of a thinc `Model`. Every operation is tested by finite differences.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, cast

import numpy as np
from scipy.sparse import csr_array
from thinc.api import Model

_BLOCK_ROWS = 4096


class Var:
    """An array, and the gradient of the loss with respect to it."""

    __slots__ = ("value", "grad")

    def __init__(self, value: np.ndarray) -> None:
        self.value = value
        self.grad: np.ndarray | None = None

    def add_grad(self, grad: np.ndarray) -> None:
        self.grad = grad if self.grad is None else self.grad + grad


def sparse_rows(columns: np.ndarray, width: int, weights: np.ndarray | None = None) -> csr_array:
    """Return the matrix whose row i sums, with weights, the table rows `columns[i]`."""
    rows, each = columns.shape
    data = np.ones(columns.size, np.float32) if weights is None else weights.ravel()
    pointers = np.arange(rows + 1, dtype=np.int32) * each
    return csr_array((data, columns.ravel().astype(np.int32), pointers), shape=(rows, width))


class Tape:
    """The operations of one forward pass. Outside training it records nothing."""

    def __init__(self, model: Model, is_train: bool) -> None:
        self.model = model
        self.is_train = is_train
        self._params: dict[str, Var] = {}
        self._steps: list[tuple[Var, Callable[[np.ndarray], None]]] = []
        self._dropout = model.attrs.get("dropout_rate", 0.0) if is_train else 0.0
        if self._dropout:
            # Seeded from the global state, which `spacy train` fixes.
            self._random = np.random.default_rng(np.random.randint(2**31))

    def backward(self) -> None:
        """Carry the gradients set on outputs back to the inputs and the model's parameters."""
        while self._steps:
            output, step = self._steps.pop()
            if output.grad is not None:
                step(output.grad)
        for name, param in self._params.items():
            if param.grad is not None:
                self.model.inc_grad(name, cast(Any, np.ascontiguousarray(param.grad)))

    def record(self, value: np.ndarray, step: Callable[[np.ndarray], None]) -> Var:
        output = Var(value)
        if self.is_train:
            self._steps.append((output, step))
        return output

    def param(self, name: str) -> Var:
        if name not in self._params:
            self._params[name] = Var(np.asarray(self.model.get_param(name)))
        return self._params[name]

    def affine(self, x: Var, name: str) -> Var:
        weights, bias = self.param(f"{name}.W"), self.param(f"{name}.b")
        y = x.value @ weights.value
        y += bias.value

        def step(grad: np.ndarray) -> None:
            weights.add_grad(x.value.T @ grad)
            bias.add_grad(grad.sum(axis=0))
            x.add_grad(grad @ weights.value.T)

        return self.record(y, step)

    def project(self, x: np.ndarray, name: str, scale: float, back: Callable | None = None) -> Var:
        """Dropout and an affine map of `scale * x`, a wide array that may be of integers.

        back: takes the gradient of `x`, which is otherwise a constant.
        """
        weights, bias = self.param(f"{name}.W"), self.param(f"{name}.b")
        kind = weights.value.dtype
        kept: Any = True
        if cut := round(256 * self._dropout):
            kept = self._kept(x.shape, cut)
            x, scale = x * kept, scale * 256 / (256 - cut)
        if self.is_train:
            x = x.astype(kind, copy=False)
        # In blocks, so that a book's states are never all held as floats.
        blocks = np.split(x, range(_BLOCK_ROWS, len(x), _BLOCK_ROWS))
        y = np.concatenate([block.astype(kind, copy=False) @ weights.value for block in blocks])
        y *= scale
        y += bias.value

        def step(grad: np.ndarray) -> None:
            weights.add_grad(x.T @ (grad * scale))
            bias.add_grad(grad.sum(axis=0))
            if back is not None:
                back((grad * scale) @ weights.value.T * kept)

        return self.record(y, step)

    def relu(self, x: Var) -> Var:
        """Overwrites `x`, which nothing else may read."""
        y = np.maximum(x.value, 0, out=x.value)
        return self.record(y, lambda grad: x.add_grad(grad * (y > 0)))

    def add(self, a: Var, b: Var) -> Var:
        def step(grad: np.ndarray) -> None:
            a.add_grad(grad)
            b.add_grad(grad)

        return self.record(a.value + b.value, step)

    def scale(self, x: Var, factor: np.ndarray | float) -> Var:
        return self.record(x.value * factor, lambda grad: x.add_grad(grad * factor))

    def dropout(self, x: Var, share: float = 1.0) -> Var:
        """Drop values at `share` of the model's dropout rate."""
        cut = round(256 * self._dropout * share)
        if not cut:
            return x
        return self.scale(x, self._kept(x.value.shape, cut) * np.float32(256 / (256 - cut)))

    def _kept(self, shape: tuple[int, ...], cut: int) -> np.ndarray:
        """A random mask that is false `cut` times in 256."""
        size = math.prod(shape)
        noise = self._random.bit_generator.random_raw(size // 8 + 1).view(np.uint8)
        return (noise[:size] >= cut).reshape(shape)

    def reshape(self, x: Var, width: int) -> Var:
        shape = x.value.shape
        return self.record(x.value.reshape(-1, width), lambda grad: x.add_grad(grad.reshape(shape)))

    def concat(self, parts: Sequence[Var], axis: int) -> Var:
        def step(grad: np.ndarray) -> None:
            cuts = np.cumsum([part.value.shape[axis] for part in parts])[:-1]
            for part, piece in zip(parts, np.split(grad, cuts, axis=axis), strict=True):
                part.add_grad(piece)

        return self.record(np.concatenate([part.value for part in parts], axis=axis), step)

    def mix(self, matrix: csr_array, table: Var) -> Var:
        """Take weighted sums of a table's rows: embeddings, gathers and means are all this."""
        return self.record(matrix @ table.value, lambda grad: table.add_grad(matrix.T @ grad))

    def embed(self, table: Var, features: np.ndarray) -> Var:
        """Sum the table's rows `features[i]`. Row 0 stands for a feature that is absent."""
        weights = (features > 0).astype(np.float32)
        return self.mix(sparse_rows(features, len(table.value), weights), table)

    def rows(self, table: Var, index: np.ndarray) -> Var:
        """Gather rows; an index of -1 gives zeros."""
        if not self.is_train:
            found = table.value.take(index, axis=0)
            found[index < 0] = 0
            return Var(found)
        weights = (index >= 0).astype(np.float32)
        return self.mix(sparse_rows(index.clip(0)[:, None], len(table.value), weights), table)

    def normalize(self, x: Var) -> Var:
        """Scale each row to a root mean square of 1."""
        width = x.value.shape[1]
        inverse = (np.einsum("ij,ij->i", x.value, x.value)[:, None] / width + 1e-5) ** -0.5
        y = x.value * inverse

        def step(grad: np.ndarray) -> None:
            along = np.einsum("ij,ij->i", grad, y)[:, None] / width
            x.add_grad((grad - y * along) * inverse)

        return self.record(y, step)

    def convolve(self, x: Var, name: str, dilation: int) -> Var:
        """An affine map of each row and the rows `dilation` before and after it."""
        weights, bias = self.param(f"{name}.W"), self.param(f"{name}.b")
        before, here, after = np.split(weights.value, 3)
        early, late = x.value[:-dilation], x.value[dilation:]
        y = x.value @ here
        y[dilation:] += early @ before
        y[:-dilation] += late @ after
        y += bias.value

        def step(grad: np.ndarray) -> None:
            parts = [early.T @ grad[dilation:], x.value.T @ grad, late.T @ grad[:-dilation]]
            weights.add_grad(np.concatenate(parts))
            bias.add_grad(grad.sum(axis=0))
            d_x = grad @ here.T
            d_x[:-dilation] += grad[dilation:] @ before.T
            d_x[dilation:] += grad[:-dilation] @ after.T
            x.add_grad(d_x)

        return self.record(y, step)

    def prefix_sums(self, x: Var, lengths: np.ndarray) -> Var:
        """Running sums of rows, begun anew for each sequence."""
        cuts = np.cumsum(lengths)[:-1]

        def step(grad: np.ndarray) -> None:
            parts = [part[::-1].cumsum(axis=0)[::-1] for part in np.split(grad, cuts)]
            x.add_grad(np.concatenate(parts))

        sums = [part.cumsum(axis=0) for part in np.split(x.value, cuts)]
        return self.record(np.concatenate(sums), step)

    def pair_scores(self, keys: Var, queries: Var, biases: Var, kinds: np.ndarray) -> Var:
        """Return `y[q, k] = queries[q] · keys[k] + biases[q, kinds[q, k]]`."""
        cells = kinds + np.arange(len(kinds))[:, None] * biases.value.shape[1]

        def step(grad: np.ndarray) -> None:
            queries.add_grad(grad @ keys.value)
            keys.add_grad(grad.T @ queries.value)
            sums = np.bincount(cells.ravel(), grad.ravel(), biases.value.size)
            biases.add_grad(sums.reshape(biases.value.shape).astype(grad.dtype))

        return self.record(queries.value @ keys.value.T + biases.value.ravel()[cells], step)
