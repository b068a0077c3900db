"""Build ONNX graphs for transformers, with matrix products in floats or in 8-bit integers."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

# Language models have a few huge activations, which would take up the whole range of 8 bits.
# Turning each block of this many inputs by a Hadamard matrix spreads them out.
_BLOCK = 64
_HADAMARD = (functools.reduce(np.kron, [np.array([[1, 1], [1, -1]])] * 6) / 8).astype(np.float32)
# Without VNNI, x86 adds pairs of products in 16 bits, which full 8-bit weights could overflow.
_LARGEST_WEIGHT = 63
_MICROSOFT = {"Gelu", "MatMulIntegerToFloat", "MultiHeadAttention", "RotaryEmbedding"}
# Larger constants go straight to a file of their own, which keeps the use of memory low.
_LARGEST_INLINE, _WEIGHTS, _ALIGNMENT = 1024, "weights.bin", 64


def _turn(rows: np.ndarray) -> np.ndarray:
    return (rows.reshape(-1, _BLOCK) @ _HADAMARD).reshape(rows.shape)


class Graph:
    """A graph being written to `folder`. Its values are named by strings; arrays are constants."""

    def __init__(self, folder: Path, integers: bool) -> None:
        self._folder, self._integers = folder, integers
        self._nodes: list[Any] = []
        self._constants: list[Any] = []
        self._inputs: list[Any] = []

    def input(self, name: str, shape: Sequence[int | str], integer: bool = False) -> str:
        kind = TensorProto.INT64 if integer else TensorProto.FLOAT
        self._inputs.append(helper.make_tensor_value_info(name, kind, shape))
        return name

    def op(self, kind: str, *inputs: Any, **attributes: Any) -> str:
        """Add an operation, and return the name of its result."""
        names = [value if isinstance(value, str) else self.constant(value) for value in inputs]
        result, domain = f"{kind}{len(self._nodes)}", "com.microsoft" if kind in _MICROSOFT else ""
        self._nodes.append(helper.make_node(kind, names, [result], domain=domain, **attributes))
        return result

    def constant(self, value: Any) -> str:
        name, array = f"constant{len(self._constants)}", np.asarray(value)
        if array.nbytes <= _LARGEST_INLINE:
            self._constants.append(numpy_helper.from_array(array, name))
            return name
        kind = helper.np_dtype_to_tensor_dtype(array.dtype)
        tensor = TensorProto(
            name=name, dims=array.shape, data_type=kind, data_location=TensorProto.EXTERNAL
        )
        with (self._folder / _WEIGHTS).open("ab") as file:
            place = {"location": _WEIGHTS, "offset": file.tell(), "length": array.nbytes}
            file.write(array.tobytes() + bytes(-array.nbytes % _ALIGNMENT))
        for key, entry in place.items():
            tensor.external_data.add(key=key, value=str(entry))
        self._constants.append(tensor)
        return name

    def reshape(self, x: str, *shape: int) -> str:
        return self.op("Reshape", x, np.array(shape, np.int64))

    def transpose(self, x: str, *order: int) -> str:
        return self.op("Transpose", x, perm=order)

    def linear(self, x: str, *matrices: np.ndarray) -> list[str]:
        """Multiply the rows of `x` by each of some (outputs, inputs) matrices."""
        width = matrices[0].shape[1]
        if not self._integers or width % _BLOCK:
            return [self.op("MatMul", x, matrix.T) for matrix in matrices]
        x = self.reshape(self.op("MatMul", self.reshape(x, -1, _BLOCK), _HADAMARD), -1, width)
        # Each token has a scale of its own, so that no token costs another its precision.
        largest = self.op("ReduceMax", self.op("Abs", x), axes=[1], keepdims=0)
        step = self.op("Max", self.op("Mul", largest, np.float32(1 / 127)), np.float32(1e-20))
        zero = np.uint8(128)
        zeros = self.op("Expand", zero, self.op("Shape", step))
        counts = self.op("QuantizeLinear", x, step, zeros, axis=0)
        products = []
        for matrix in map(_turn, matrices):
            steps = np.abs(matrix).max(axis=1).clip(1e-20) / np.float32(_LARGEST_WEIGHT)
            weights = np.rint(matrix.T / steps).astype(np.int8)
            operands = counts, weights, np.float32(1), steps, zero
            products.append(self.op("MatMulIntegerToFloat", *operands))
        scale = self.reshape(step, -1, 1)
        return [self.op("Mul", product, scale) for product in products]

    def finish(self, layers: list[str], width: int) -> None:
        """Save the graph, with these layers' states (rows, layers, width) as its output."""
        states = self.reshape(self.op("Concat", *layers, axis=1), -1, len(layers), width)
        output = helper.make_tensor_value_info(states, TensorProto.FLOAT, None)
        graph = helper.make_graph(self._nodes, "encoder", self._inputs, [output], self._constants)
        versions = [helper.make_opsetid("", 17), helper.make_opsetid("com.microsoft", 1)]
        model = helper.make_model(graph, opset_imports=versions, ir_version=8)
        (self._folder / "model.onnx").write_bytes(model.SerializeToString())
