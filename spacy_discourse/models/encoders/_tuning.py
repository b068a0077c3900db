"""Train one set of adapters on the gradients of all the layers that read them."""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
import torch
from thinc.api import Model, Optimizer

from ._pretrained import Pretrained
from ._torch_encoder import open_torch_encoder
from ._words import Words, standardised

# A gradient is cut to this many times the usual length.
_CLIP = 2.0


class _Pass:
    """A document's way through the encoder, and the gradient that has come back so far."""

    def __init__(self, tokens: np.ndarray, output: Any, rows: np.ndarray) -> None:
        self.tokens, self.output, self.rows = tokens, output, rows
        self.grad: np.ndarray | None = None

    def add_grad(self, grad: np.ndarray) -> None:
        grad = grad[self.tokens, :-2]
        self.grad = grad if self.grad is None else np.add(self.grad, grad, out=self.grad)


class Tuning:
    """A document goes forwards once and backwards once, however many networks learn from it."""

    def __init__(self, pretrained: Pretrained, first: Model) -> None:
        self._encoder = open_torch_encoder(pretrained)
        # The layers' own parameter may be swapped for an average, so the optimiser gets this one.
        self._adapters = np.array(first.get_param("adapters"))
        self._key = first.id, "adapters"
        self._steps: int = first.attrs["steps"]
        self._tensors: dict[str, tuple[Any, Any]] = {}
        self._passes: dict[Any, _Pass] = {}
        self._usual_norm = 0.0
        self._learners: weakref.WeakSet[Any] = weakref.WeakSet()

    def add(self, learner: Any) -> None:
        self._learners.add(learner)
        self._share(learner.layer)

    def forward(self, layer: Model, batch: list[Words]) -> tuple[list[np.ndarray], Callable]:
        if not any(words.key in self._passes for words in batch):
            self._backward()  # of an earlier batch, which frees its memory
        self._tensors = self._tensors or self._encoder.tensors(self._adapters, learn=True)
        for words in batch:
            if words.key not in self._passes:
                self._passes[words.key] = self._run(layer, words)
        passes = [self._passes[words.key] for words in batch]

        def backprop(grads: list[np.ndarray]) -> list:
            for each, grad in zip(passes, grads, strict=True):
                each.add_grad(grad)
            return []

        return [each.rows for each in passes], backprop

    def _run(self, layer: Model, words: Words) -> _Pass:
        encoder = self._encoder
        starts, windows = encoder.pretrained.windows(words.text)
        with torch.enable_grad():
            parts = [encoder.upper(encoder.kept_lower(w), w.kept, self._tensors) for w in windows]
            states, subwords = torch.cat(parts), words.subwords(starts)
            first, last = (states[torch.from_numpy(index)] for index in subwords)
            mean, deviation = (states.new_tensor(layer.get_param(n)) for n in ("mean", "deviation"))
            output = standardised(first, last, mean, deviation)
        rows = words.blank(subwords, output.shape[1], np.float32)
        rows[words.tokens, :-2] = output.detach().cpu().numpy()
        return _Pass(words.tokens, output, rows)

    def _backward(self) -> None:
        while self._passes:
            _, each = self._passes.popitem()
            if each.grad is not None:
                each.output.backward(each.output.new_tensor(each.grad))

    def step(self, optimizer: Optimizer, rate: float) -> None:
        """Apply the gradients that have come since the last step, if any have."""
        self._backward()
        tensors, self._tensors = self._tensors, {}
        if not tensors or next(iter(tensors.values()))[0].grad is None:
            return
        grad = np.zeros_like(self._adapters)
        for name, views in self._encoder.pretrained.split(grad).items():
            for view, tensor in zip(views, tensors[name], strict=True):
                view[:] = tensor.grad.cpu().numpy()
        norm = float(np.linalg.norm(grad))
        allowed = min(norm, _CLIP * self._usual_norm or norm)
        self._usual_norm = 0.9 * (self._usual_norm or allowed) + 0.1 * allowed
        grad *= allowed / (norm or 1)
        arrays: Any = self._adapters.copy(), grad
        self._adapters = np.asarray(optimizer(self._key, *arrays, lr_scale=rate)[0])
        self._steps += 1
        for layer in (learner.layer for learner in self._learners if learner.tuning is self):
            self._share(layer)
            if optimizer.averages:
                optimizer.averages[layer.id, "adapters"] = optimizer.averages[self._key]

    def _share(self, layer: Any) -> None:
        layer.set_param("adapters", self._adapters)
        layer.attrs["steps"] = self._steps
