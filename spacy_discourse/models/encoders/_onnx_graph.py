"""Write an encoder, with its adapters merged into the publisher's weights, as an ONNX graph.

The graph reads a batch of windows that are padded to one length.

inputs   vectors (windows * length, width), the rows of `Network.embed`
         real (windows, length), 1 for a subword and 0 for padding
outputs  states (windows * length, layers, width)
"""

from pathlib import Path
from typing import Any

import numpy as np
from onnx import TensorProto

from ._graph import Graph
from ._networks import rotations
from ._pretrained import SCALE, Pretrained

_UNSEEN = np.float32(-1e9)


def write_graph(pretrained: Pretrained, adapters: np.ndarray, integers: bool, folder: Path) -> None:
    network, graph = pretrained.network, Graph(folder, integers)
    backend = _Backend(graph, pretrained, adapters)
    states = [network.start(backend, graph.input("vectors", ["rows", network.width]))]
    for number in range(1, max(pretrained.read) + 1):
        states.append(network.layer(backend, states[-1], number))
    graph.finish([states[number] for number in pretrained.read], network.width)


def _numbers(*values: int) -> np.ndarray:
    return np.array(values, np.int64)


class _Backend:
    """The `Backend` that adds each operation to a graph."""

    def __init__(self, graph: Graph, pretrained: Pretrained, adapters: np.ndarray) -> None:
        self._graph, self._op = graph, graph.op
        self._weights, self._width = pretrained.network.weights, pretrained.network.width
        self._adapters = pretrained.split(adapters)
        self._longest = min(pretrained.settings.window, pretrained.network.limit) + 2
        self._real = graph.input("real", ["windows", "length"], integer=True)
        shape = self._op("Shape", self._real)
        self._batch_shape = self._op("Concat", shape, _numbers(self._width), axis=0)
        self._length = self._op("Gather", shape, np.int64(1))
        self._waves: dict[float, list[str]] = {}
        self._blocks: dict[int, tuple[str, str, str]] = {}

    def linear(self, x: str, names: list[str], parts: int = 1) -> list[str]:
        matrices: list[np.ndarray] = []
        biases: list[np.ndarray | None] = []
        for name in names:
            matrix = self._weights[f"{name}.weight"]
            if name in self._adapters:
                down, up = self._adapters[name]
                matrix += SCALE * up @ down
            matrices += np.split(matrix, parts)
            found = f"{name}.bias" in self._weights
            biases += np.split(self._weights[f"{name}.bias"], parts) if found else [None] * parts
        products = zip(self._graph.linear(x, *matrices), biases, strict=True)
        return [y if bias is None else self.add(y, bias) for y, bias in products]

    def norm(self, x: str, name: str, epsilon: float) -> str:
        names = [each for each in (f"{name}.weight", f"{name}.bias") if each in self._weights]
        arrays = [self._weights[each] for each in names]
        return self._op("LayerNormalization", x, *arrays, epsilon=epsilon)

    def attend(
        self, query: str, key: str, value: str, heads: int, reach: int = 0, base: float = 0
    ) -> str:
        query, key, value = (self._op("Reshape", x, self._batch_shape) for x in (query, key, value))
        if base:
            query, key = self._rotate(query, heads, base), self._rotate(key, heads, base)
        if reach:
            mixed = self._attend_nearby(query, key, value, heads, reach)
        else:
            real = self._op("Cast", self._real, to=TensorProto.INT32)
            mixed = self._op("MultiHeadAttention", query, key, value, "", real, num_heads=heads)
        return self._graph.reshape(mixed, -1, self._width)

    def gelu(self, x: str) -> str:
        return self._op("Gelu", x)

    def add(self, a: str, b: Any) -> str:
        return self._op("Add", a, b)

    def multiply(self, a: str, b: str) -> str:
        return self._op("Mul", a, b)

    def _rotate(self, x: str, heads: int, base: float) -> str:
        if base not in self._waves:
            waves = rotations(self._longest, self._width // heads, base)
            self._waves[base] = list(map(self._graph.constant, waves))
        return self._op("RotaryEmbedding", x, _numbers(0), *self._waves[base], num_heads=heads)

    def _attend_nearby(self, query: str, key: str, value: str, heads: int, reach: int) -> str:
        """Each block of queries reads its own keys, and those within reach on either side."""
        if reach not in self._blocks:
            self._blocks[reach] = self._cut_blocks(reach)
        ours, theirs, bias = self._blocks[reach]

        def gather(x: str, places: str) -> str:
            shape = self._op("Concat", _numbers(-1), self._op("Shape", places, start=1), axis=0)
            shape = self._op("Concat", shape, _numbers(heads, self._width // heads), axis=0)
            return self._op("Reshape", self._op("Gather", x, places, axis=1), shape)

        transpose = self._graph.transpose
        query = self._op("Mul", query, np.float32((self._width // heads) ** -0.5))
        query, key = gather(query, ours), gather(key, theirs)
        scores = self._op("MatMul", transpose(query, 0, 2, 1, 3), transpose(key, 0, 2, 3, 1))
        shares = self._op("Softmax", self.add(scores, bias), axis=-1)
        mixed = self._op("MatMul", shares, transpose(gather(value, theirs), 0, 2, 1, 3))
        windows = self._op("Shape", self._real, end=1)
        shape = self._op("Concat", windows, _numbers(-1, self._width), axis=0)
        mixed = self._op("Reshape", transpose(mixed, 0, 2, 1, 3), shape)
        end = self._graph.reshape(self._length, 1)
        return self._op("Slice", mixed, _numbers(0), end, _numbers(1))

    def _cut_blocks(self, reach: int) -> tuple[str, str, str]:
        """The places (blocks, size) of queries and of keys, and the bias that hides some keys.

        A window that is shorter than a block is one block without margins.
        """
        op, reshape, zero, one = self._op, self._graph.reshape, np.int64(0), np.int64(1)
        size = op("Min", self._length, np.int64(reach))
        margin = op("Where", op("Equal", size, self._length), zero, np.int64(reach))
        starts = reshape(op("Range", zero, self._length, size), -1, 1)
        ours = self.add(starts, op("Range", zero, size, one))
        theirs = self.add(starts, op("Range", op("Neg", margin), self.add(size, margin), one))
        last = op("Sub", self._length, one)
        inside = op("Clip", theirs, zero, last)
        apart = op("Sub", op("Unsqueeze", ours, _numbers(2)), op("Unsqueeze", theirs, _numbers(1)))
        real = op("Equal", op("Gather", self._real, inside, axis=1), one)
        real = op("Unsqueeze", op("And", real, op("Equal", inside, theirs)), _numbers(2))
        seen = op("And", real, op("LessOrEqual", op("Abs", apart), np.int64(reach)))
        bias = op("Where", seen, np.float32(0), _UNSEEN)
        shape = op("Concat", _numbers(-1, 1), op("Shape", bias, start=2), axis=0)
        return op("Min", ours, last), inside, op("Reshape", bias, shape)
