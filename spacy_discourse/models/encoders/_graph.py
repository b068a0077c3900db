"""Build ONNX graphs for transformers, with matrix products in floats or in 8-bit integers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper
from scipy.linalg import hadamard

# Language models have a few huge activations, which would take up the whole range of 8 bits.
# Turning each block of this many inputs by a Hadamard matrix spreads them out.
_BLOCK = 64
# Without VNNI, x86 adds pairs of products in 16 bits, which full 8-bit weights could overflow.
_LARGEST_WEIGHT = 63
_MICROSOFT = {"FastGelu", "Gelu", "MatMulIntegerToFloat", "QuickGelu", "RotaryEmbedding"}


class Graph:
    """A graph under construction. Its values are named by strings; arrays become constants."""

    def __init__(self, integers: bool) -> None:
        self.integers = integers
        self._nodes: list[Any] = []
        self._constants: list[Any] = []
        self._inputs: list[Any] = []
        self._outputs: list[Any] = []

    def input(self, name: str, shape: Sequence[int | str], integer: bool = False) -> str:
        kind = TensorProto.INT64 if integer else TensorProto.FLOAT
        self._inputs.append(helper.make_tensor_value_info(name, kind, shape))
        return name

    def output(self, name: str, value: str) -> None:
        self._nodes.append(helper.make_node("Identity", [value], [name]))
        self._outputs.append(helper.make_tensor_value_info(name, TensorProto.FLOAT, None))

    def op(self, kind: str, *inputs: Any, **attributes: Any) -> str:
        """Add an operation with one result."""
        return self._node(kind, inputs, 1, attributes)[0]

    def split(self, x: str, sizes: Sequence[int]) -> list[str]:
        return self._node("Split", [x, np.array(sizes, np.int64)], len(sizes), {"axis": -1})

    def reshape(self, x: str, *shape: int) -> str:
        return self.op("Reshape", x, np.array(shape, np.int64))

    def transpose(self, x: str, *order: int) -> str:
        return self.op("Transpose", x, perm=order)

    def linear(self, x: str, *matrices: np.ndarray) -> list[str]:
        """Multiply the rows of `x` by each of some (outputs, inputs) matrices."""
        width = matrices[0].shape[1]
        if not self.integers or width % _BLOCK:
            return [self.op("MatMul", x, matrix.T) for matrix in matrices]
        turn = (hadamard(_BLOCK) / np.sqrt(_BLOCK)).astype(np.float32)
        x = self.reshape(self.op("MatMul", self.reshape(x, -1, _BLOCK), turn), -1, width)
        # Each token has a scale of its own, so that no token costs another its precision.
        size = self.op("Max", self.op("ReduceMax", self.op("Abs", x), axes=[1]), np.float32(1e-20))
        step, zero = np.float32(1 / 127), np.uint8(128)
        counts = self.op(
            "QuantizeLinear", self.op("Mul", x, self.op("Reciprocal", size)), step, zero
        )
        products = []
        for matrix in matrices:
            turned = (matrix.reshape(-1, _BLOCK) @ turn).reshape(matrix.shape).T
            steps = np.abs(turned).max(axis=0).clip(1e-20) / np.float32(_LARGEST_WEIGHT)
            weights = np.rint(turned / steps).astype(np.int8)
            product = self.op("MatMulIntegerToFloat", counts, weights, step, steps, zero)
            products.append(self.op("Mul", product, size))
        return products

    def serialize(self) -> bytes:
        graph = helper.make_graph(
            self._nodes, "encoder", self._inputs, self._outputs, self._constants
        )
        versions = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
        return helper.make_model(graph, opset_imports=versions, ir_version=8).SerializeToString()

    def _node(
        self, kind: str, inputs: Sequence[Any], results: int, attributes: dict[str, Any]
    ) -> list[str]:
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        outputs = [f"{kind}{len(self._nodes)}.{i}" for i in range(results)]
        domain = "com.microsoft" if kind in _MICROSOFT else ""
        self._nodes.append(helper.make_node(kind, names, outputs, domain=domain, **attributes))
        return outputs

    def _constant(self, value: Any) -> str:
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(np.asarray(value), name))
        return name
