"""Run SmolLM2 without torch, for the bundled `large`. Only `_frozen` uses this file.

The graph reads one chunk of subwords, and attends to the keys and values of earlier chunks.

    inputs   embeddings (new, width), mask (new, all), key_positions (1, all),
             query_positions (1, new), and memory.0, memory.1, ... (earlier, size), which are
             the first layer's keys, its values, the second layer's keys, and so on
    outputs  each memory with the new subwords (all, size), then states (new, layers, width)

Keys are kept without their rotation, so that the caller may drop old ones and count anew.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ._catalogue import encoder_folder
from ._conversion import converted
from ._networks import rotations
from ._pretrained import layers_at
from ._runtime import Session
from ._safetensors import Safetensors
from ._subwords import Subwords

NAME = "smollm2-135m-instruct"
# Raise this number when the graph changes, so that users' caches are converted again.
_GRAPHS = "onnx-2"
# Subwords that go through the layers at once. Trained networks depend on this number.
_CHUNK = 192


def _config() -> dict[str, Any]:
    return json.loads((encoder_folder(NAME) / "config.json").read_bytes())


def convert(depths: tuple[float, ...], integers: bool) -> Path:
    """Return the folder of the graph, which is written the first time."""
    layers = layers_at(depths, _config()["num_hidden_layers"])
    name = "-".join([NAME, *map(str, layers), "integers" if integers else "floats"])
    return converted(f"{_GRAPHS}/{name}", lambda to: _Builder(to, integers).write(layers), NAME)


class Llama:
    """A model that reads from left to right, and remembers each layer's keys and values."""

    causal = True

    def __init__(self, depths: tuple[float, ...], integers: bool) -> None:
        source, config = encoder_folder(NAME), _config()
        self.limit = config["max_position_embeddings"] - 1
        self.shape = len(depths), config["hidden_size"]
        self.subwords = Subwords.from_file(source / "tokenizer.json")
        self._session = Session(convert(depths, integers))
        self._tensors = Safetensors(source / "model.safetensors")
        self._start = config["bos_token_id"]
        width = self.shape[1] * config["num_key_value_heads"] // config["num_attention_heads"]
        deepest = max(layers_at(depths, config["num_hidden_layers"]))
        self._no_memory = [np.zeros((0, width), np.float32)] * (2 * deepest)

    def forward(self, ids: list[int]) -> np.ndarray:
        """Return the states (subwords, layers, width) of one window."""
        return np.concatenate(list(self.stream(ids, len(ids))))

    def stream(self, ids: list[int], context: int) -> Iterator[np.ndarray]:
        """Yield the states of `ids`, a chunk at a time.

        Each chunk attends to `context` subwords before it, and always to the start token, on
        which a causal model parks its attention.
        """
        if len(ids) > self.limit:
            context = min(context, self.limit - _CHUNK)
        ids, memory = [self._start, *ids], self._no_memory
        for first in range(0, len(ids), _CHUNK):
            chunk, earlier = ids[first : first + _CHUNK], len(memory[0])
            positions = np.arange(count := earlier + len(chunk), dtype=np.int64)[None]
            inputs = {
                "embeddings": self._tensors.rows("model.embed_tokens.weight", chunk),
                "mask": np.where(positions > positions.T[earlier:], -np.inf, 0).astype(np.float32),
                "key_positions": positions,
                "query_positions": positions[:, earlier:],
            }
            inputs |= {f"memory.{i}": rows for i, rows in enumerate(memory)}
            *memory, states = self._session.run(inputs)
            yield states if first else states[1:]
            kept = np.r_[0, max(1, count - context) : count]
            memory = [rows[kept] for rows in memory]


class _Builder:
    def __init__(self, folder: Path, integers: bool) -> None:
        from ._graph import Graph

        self.graph = graph = Graph(folder, integers)
        self._tensors, config = Safetensors(encoder_folder(NAME) / "model.safetensors"), _config()
        self.width, self._epsilon = config["hidden_size"], config["rms_norm_eps"]
        self._heads, self._groups = config["num_attention_heads"], config["num_key_value_heads"]
        self._size = size = self.width // self._heads
        graph.input("mask", ["new", "all"])
        graph.input("key_positions", [1, "all"], integer=True)
        graph.input("query_positions", [1, "new"], integer=True)
        waves = rotations(config["max_position_embeddings"], size, config["rope_theta"])
        self._waves = list(map(graph.constant, waves))

    def write(self, layers: list[int]) -> None:
        graph = self.graph
        states = [graph.input("embeddings", ["new", self.width])]
        for layer in range(max(layers)):
            x = graph.op("Add", states[-1], self.attention(states[-1], layer))
            states.append(graph.op("Add", x, self.feed_forward(x, layer)))
        graph.finish([states[layer] for layer in layers], self.width)

    def attention(self, x: str, layer: int) -> str:
        graph, heads, groups, size = self.graph, self._heads, self._groups, self._size
        weights = [self._weight(layer, f"self_attn.{name}_proj") for name in "qkv"]
        for matrix in weights[:2]:  # the file pairs a head's halves for rotation, we its neighbours
            halves = matrix.reshape(-1, 2, size // 2, self.width)
            matrix[:] = halves.swapaxes(1, 2).reshape(matrix.shape)
        # Attention only mixes the values, so turning them spares turning each of its results.
        turned = graph.turn_outputs(weights[2], size)
        if turned is not None:
            weights[2] = turned
        query, key, value = graph.linear(self._norm(x, layer, "input_layernorm"), *weights)
        key = self._with_earlier(graph.reshape(key, -1, groups * size), f"memory.{2 * layer}")
        value = self._with_earlier(value, f"memory.{2 * layer + 1}")

        query = self._rotate(query, "query_positions", heads)
        query = graph.op("Mul", query, np.float32(size**-0.5))
        query = graph.reshape(query, -1, groups, heads // groups, size)
        key = graph.reshape(self._rotate(key, "key_positions", groups), -1, groups, 1, size)
        value = graph.transpose(graph.reshape(value, -1, groups, 1, size), 1, 2, 0, 3)
        query, key = graph.transpose(query, 1, 2, 0, 3), graph.transpose(key, 1, 2, 3, 0)
        scores = graph.op("MatMul", query, key)
        shares = graph.op("Softmax", graph.op("Add", scores, "mask"), axis=-1)
        mixed = graph.transpose(graph.op("MatMul", shares, value), 2, 0, 1, 3)
        mixed = graph.reshape(mixed, -1, heads * size)
        matrix = self._weight(layer, "self_attn.o_proj")
        return graph.linear(mixed, matrix, turned=turned is not None)[0]

    def feed_forward(self, x: str, layer: int) -> str:
        graph = self.graph
        *widen, narrow = (self._weight(layer, f"mlp.{n}_proj") for n in ("gate", "up", "down"))
        (gate, up), scale = graph.products(self._norm(x, layer, "post_attention_layernorm"), *widen)
        gate = graph.op("QuickGelu", graph.scaled(gate, scale), alpha=1.0)
        [output], later = graph.products(graph.op("Mul", gate, up), narrow)
        return graph.scaled(output, scale, later)

    def _weight(self, layer: int, name: str) -> np.ndarray:
        return self._tensors[f"model.layers.{layer}.{name}.weight"]

    def _norm(self, x: str, layer: int, name: str) -> str:
        gain, epsilon = self._weight(layer, name), self._epsilon
        return self.graph.op("SimplifiedLayerNormalization", x, gain, axis=-1, epsilon=epsilon)

    def _with_earlier(self, rows: str, name: str) -> str:
        earlier = self.graph.input(name, ["earlier", self._groups * self._size])
        joined = self.graph.op("Concat", earlier, rows, axis=0)
        self.graph.output(joined)
        return joined

    def _rotate(self, x: str, positions: str, heads: int) -> str:
        x = self.graph.reshape(x, 1, -1, heads * self._size)
        return self.graph.op("RotaryEmbedding", x, positions, *self._waves, interleaved=1)
