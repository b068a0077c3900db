"""Run the lower layers of a Llama or Gemma 3 model with torch, as `_causal_graph` does with ONNX.

This serves CUDA GPUs, and installations that have torch but not ONNX Runtime.
"""

import functools
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from ._llama import CausalWeights


class TorchStep:
    """The `Step` of a `CausalModel` that gives the states after `layers`, counted from 1."""

    def __init__(self, model: CausalWeights, layers: list[int], device: str) -> None:
        self._model, self._layers = model, layers
        self._tensor = functools.partial(torch.as_tensor, device=device)
        self._weight = functools.cache(lambda *key: self._tensor(model.weight(*key)))
        self._rotations = functools.cache(lambda base: [*map(self._tensor, model.rotations(base))])

    def __call__(self, embeddings: np.ndarray, memory: list[Any]) -> tuple[np.ndarray, list[Any]]:
        with torch.inference_mode():
            states, longer = [self._tensor(embeddings)], []
            for layer in range(max(self._layers)):
                earlier = map(self._tensor, memory[2 * layer : 2 * layer + 2])
                change, keys, values = self._attention(states[-1], layer, *earlier)
                x = states[-1] + change
                states.append(x + self._feed_forward(x, layer))
                longer += [keys, values]
            return torch.stack([states[layer] for layer in self._layers], 1).cpu().numpy(), longer

    def _attention(self, x: Any, layer: int, keys: Any, values: Any) -> tuple[Any, Any, Any]:
        model, earlier = self._model, len(keys)
        x = self._norm(x, layer, "attn_norm")
        query, key, value = (
            self._linear(x, layer, f"attn_{name}").unflatten(1, (-1, model.head_size))
            for name in "qkv"
        )
        if model.gemma:
            query = self._norm(query, layer, "attn_q_norm")
            key = self._norm(key, layer, "attn_k_norm")
        keys, values = torch.cat([keys, key.flatten(1)]), torch.cat([values, value.flatten(1)])
        key, value = (rows.unflatten(1, (-1, model.head_size)) for rows in (keys, values))
        heads = [self._rotate(query, earlier, layer), self._rotate(key, 0, layer), value]
        query, key, value = (each.transpose(0, 1)[None] for each in heads)
        mixed = functional.scaled_dot_product_attention(
            query,
            key,
            value,
            attn_mask=x.new_ones(len(x), len(keys), dtype=torch.bool).tril(earlier),
            enable_gqa=True,
        )
        output = self._linear(mixed[0].transpose(0, 1).flatten(1), layer, "attn_output")
        if model.gemma:
            output = self._norm(output, layer, "post_attention_norm")
        return output, keys, values

    def _feed_forward(self, x: Any, layer: int) -> Any:
        gemma = self._model.gemma
        x = self._norm(x, layer, "ffn_norm")
        gate = self._linear(x, layer, "ffn_gate")
        gate = functional.gelu(gate, approximate="tanh") if gemma else functional.silu(gate)
        output = self._linear(gate * self._linear(x, layer, "ffn_up"), layer, "ffn_down")
        return self._norm(output, layer, "post_ffw_norm") if gemma else output

    def _linear(self, x: Any, layer: int, name: str) -> Any:
        return functional.linear(x, self._weight(layer, name))

    def _norm(self, x: Any, layer: int, name: str) -> Any:
        return functional.rms_norm(x, x.shape[-1:], self._weight(layer, name), self._model.epsilon)

    def _rotate(self, x: Any, first: int, layer: int) -> Any:
        """Turn pairs of dimensions by position: Gemma's two halves, or Llama's neighbours."""
        waves = self._rotations(self._model.rotation_base(layer))
        cos, sin = (wave[first : first + len(x), None] for wave in waves)
        shape, axis = ((2, -1), -2) if self._model.gemma else ((-1, 2), -1)
        a, b = x.unflatten(-1, shape).unbind(axis)
        return torch.stack([a * cos - b * sin, a * sin + b * cos], axis).flatten(-2)
