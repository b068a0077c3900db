"""Multiply by a frozen matrix, forwards and backwards, as fast as this machine can in torch."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import torch
from scipy.linalg import hadamard

from ._runtime import processor_features, use_integers

# Integers are made as in the ONNX graphs, which say why.
_BLOCK, _LARGEST_WEIGHT, _ZERO = 64, 63, 128
# Rounding to bfloat16 can add one to this.
_LARGEST_COUNT = 126
_HADAMARD = torch.from_numpy((hadamard(_BLOCK) / 8).astype(np.float32))

_Product = Callable[[Any], Any]


def device() -> str:
    return "cuda" if torch.cuda.is_available() else "cpu"


class Kernels(NamedTuple):
    #: Whether the products with frozen matrices are in 8-bit integers.
    integers: bool
    #: The floats of all else between a layer's norm and its sum with the layer's input.
    floats: torch.dtype


def best_kernels() -> Kernels:
    if device() == "cuda":
        return Kernels(False, torch.bfloat16 if torch.cuda.is_bf16_supported() else torch.float32)
    if use_integers() and torch.backends.mkldnn.is_available() and processor_features().get("AVX2"):
        narrow = torch.cpu._is_avx512_bf16_supported()
        return Kernels(True, torch.bfloat16 if narrow else torch.float32)
    return Kernels(False, torch.float32)


class FrozenMatrix:
    """An (outputs, inputs) matrix. Each direction is prepared when it is first needed."""

    def __init__(self, read: Callable[[], np.ndarray], kernels: Kernels) -> None:
        self._read, self._kernels = read, kernels

    @functools.cached_property
    def forward(self) -> _Product:
        return self._prepare(torch.tensor(self._read()))

    @functools.cached_property
    def backward(self) -> _Product:
        return self._prepare(torch.tensor(self._read()).T.contiguous())

    def _prepare(self, matrix: Any) -> _Product:
        if self._kernels.integers and matrix.shape[1] % _BLOCK == 0:
            return _integer_product(matrix, self._kernels.floats)
        matrix = matrix.to(device(), self._kernels.floats)
        return lambda x: x @ matrix.T


def _turn(rows: Any) -> Any:
    return (rows.reshape(-1, _BLOCK) @ _HADAMARD.to(rows.dtype)).view(rows.shape)


def _integer_product(matrix: Any, floats: torch.dtype) -> _Product:
    matrix = _turn(matrix)
    steps = matrix.abs().amax(1).clamp(min=1e-20) / _LARGEST_WEIGHT
    weights = (matrix / steps[:, None]).round().to(torch.int8)
    packed = torch.ops.onednn.qlinear_prepack(weights, None)
    zeros = torch.zeros(len(steps), dtype=torch.int64)

    def product(x: Any) -> Any:
        x = _turn(x)
        step = torch.maximum(x.amax(1), -x.amin(1)).clamp_(min=1e-20)[:, None] / _LARGEST_COUNT
        counts = x.div_(step).round_().add_(_ZERO).to(torch.uint8)
        return torch.ops.onednn.qlinear_pointwise(
            counts, 1.0, _ZERO, packed, steps, zeros, None, 1.0, 0, floats, "none", [], ""
        ).mul_(step)

    return product


class AdaptedProduct(torch.autograd.Function):
    """`x @ (matrix + up @ down).T`, with no gradient for the matrix."""

    @staticmethod
    def forward(saved: Any, x: Any, matrix: FrozenMatrix, down: Any, up: Any) -> Any:
        low = x @ down.T
        saved.save_for_backward(x, low, down, up)
        saved.matrix = matrix
        return matrix.forward(x).addmm_(low, up.T)

    @staticmethod
    def backward(saved: Any, grad: Any) -> tuple[Any, None, Any, Any]:
        x, low, down, up = saved.saved_tensors
        d_low = grad @ up
        d_x = saved.matrix.backward(grad).addmm_(d_low, down) if saved.needs_input_grad[0] else None
        return d_x, None, d_low.T @ x, (low.T @ grad).T
