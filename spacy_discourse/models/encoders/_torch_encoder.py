"""Run an encoder with its adapters in torch, with or without gradients, as fast as it can."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import torch
from scipy.linalg import hadamard
from torch.nn import functional

from ._networks import rotations
from ._pretrained import SCALE, Pretrained, Window
from ._runtime import processor_features, use_integers
from ._training_states import kept
from ._words import as_float16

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


class TorchEncoder:
    """The `Backend` for torch, and the two halves of the encoder on it."""

    def __init__(self, pretrained: Pretrained, kernels: Kernels | None = None) -> None:
        self.pretrained = pretrained
        self._kernels = kernels or best_kernels()
        self._weights = pretrained.network.weights
        self._matrices: dict[str, FrozenMatrix] = {}
        self._vectors: dict[str, Any] = {}
        self._adapters: dict[str, tuple[Any, Any]] = {}

    def tensors(self, adapters: np.ndarray, learn: bool = False) -> dict[str, tuple[Any, Any]]:
        """Copy the adapters to where the encoder runs."""
        copy = functools.partial(torch.tensor, device=device(), requires_grad=learn)
        pairs = self.pretrained.split(adapters).items()
        return {name: (copy(down), copy(up)) for name, (down, up) in pairs}

    @torch.no_grad()
    def lower(self, window: Window) -> np.ndarray:
        """The states (layers, subwords, width) of the frozen layers that are read or built on."""
        network, frozen = self.pretrained.network, self.pretrained.frozen
        states = [network.start(self, torch.tensor(network.embed(window.ids), device=device()))]
        for number in range(1, frozen + 1):
            states.append(network.layer(self, states[-1], number))
        return torch.stack([states[number] for number in self._lower_layers]).cpu().numpy()

    def upper(self, lower: np.ndarray, rows: slice, adapters: dict[str, tuple[Any, Any]]) -> Any:
        """The states that are read, side by side, each with a root mean square of 1."""
        pretrained, self._adapters = self.pretrained, adapters
        given = torch.tensor(lower, device=device()).float()
        states = dict(zip(self._lower_layers, given, strict=True))
        for number in range(pretrained.frozen + 1, max(pretrained.read) + 1):
            states[number] = pretrained.network.layer(self, states[number - 1], number)
        read = torch.stack([states[number][rows] for number in pretrained.read], 1)
        return (read * read.square().mean(-1, keepdim=True).add(1e-12).rsqrt()).flatten(1)

    @torch.no_grad()
    def states(self, window: Window, lower: np.ndarray, adapters: np.ndarray | None) -> np.ndarray:
        """The states that are read, as float16."""
        tensors = {} if adapters is None else self.tensors(adapters)
        return self.upper(lower, window.kept, tensors).cpu().numpy().astype(np.float16)

    def kept_lower(self, window: Window) -> np.ndarray:
        """As `lower`, for training text, which goes through the frozen layers only once."""
        key = self.pretrained.identity, "lower", window.key
        return kept(key, lambda: as_float16(self.lower(window)))

    @property
    def _lower_layers(self) -> list[int]:
        frozen = self.pretrained.frozen
        return sorted({min(number, frozen) for number in self.pretrained.read})

    def linear(self, x: Any, names: list[str], parts: int = 1) -> list[Any]:
        results: list[Any] = []
        x = x.to(floats := self._kernels.floats)
        for name in names:
            if name not in self._matrices:
                read = functools.partial(self._weights.__getitem__, f"{name}.weight")
                self._matrices[name] = FrozenMatrix(read, self._kernels)
            if name in self._adapters:
                down, up = (each.to(floats) for each in self._adapters[name])
                y = AdaptedProduct.apply(x, self._matrices[name], down, up * SCALE)
            else:
                y = self._matrices[name].forward(x)
            if (bias := self._vector(f"{name}.bias")) is not None:
                y = y + bias.to(floats)
            results += y.chunk(parts, 1) if parts > 1 else [y]
        return results

    def norm(self, x: Any, name: str, epsilon: float) -> Any:
        gain, bias = self._vector(f"{name}.weight"), self._vector(f"{name}.bias")
        return functional.layer_norm(x, x.shape[1:], gain, bias, epsilon)

    def attend(
        self, query: Any, key: Any, value: Any, heads: int, reach: int = 0, base: float = 0
    ) -> Any:
        query, key, value = (x.unflatten(1, (heads, -1)) for x in (query, key, value))
        if base:
            query, key = _rotated(query, base), _rotated(key, base)
        if 0 < reach < len(query) - 1:
            return _attend_nearby(query, key, value, reach)
        return _attend(query[None], key[None], value[None])

    def gelu(self, x: Any) -> Any:
        return functional.gelu(x.contiguous())

    def add(self, a: Any, b: Any) -> Any:
        return a + b.float()

    def multiply(self, a: Any, b: Any) -> Any:
        return a * b

    def _vector(self, name: str) -> Any:
        if name not in self._vectors and name in self._weights:
            self._vectors[name] = torch.tensor(self._weights[name], device=device())
        return self._vectors.get(name)


@functools.lru_cache(maxsize=2)
def open_torch_encoder(pretrained: Pretrained) -> TorchEncoder:
    return TorchEncoder(pretrained)


def _rotated(x: Any, base: float) -> Any:
    """Apply rotary positions to an array of (subwords, heads, size)."""
    cos, sin = (x.new_tensor(each[:, None]) for each in rotations(len(x), x.shape[2], base))
    swapped = x.roll(x.shape[2] // 2, 2) * torch.cat([-sin, sin], 2)
    return swapped.addcmul_(x, torch.cat([cos, cos], 2))


def _attend(query: Any, key: Any, value: Any, bias: Any = None) -> Any:
    """From (blocks, subwords, heads, size), with a bias of (blocks, queries, keys)."""
    if query.dtype == torch.float32 or query.is_cuda:
        query, key, value = (x.transpose(1, 2) for x in (query, key, value))
        mask = None if bias is None else bias[:, None]
        mixed = functional.scaled_dot_product_attention(query, key, value, attn_mask=mask)
        return mixed.transpose(1, 2).flatten(2).flatten(0, 1)
    # On a CPU, torch's own attention is no faster in bfloat16 than in float32, and this is.
    query = query * query.shape[3] ** -0.5
    heads = (x.permute(2, 0, 1, 3).contiguous().unbind() for x in (query, key, value))
    results = []
    for queries, keys, values in zip(*heads, strict=True):
        scores = queries @ keys.mT
        results.append((scores if bias is None else scores.add_(bias)).softmax(2) @ values)
    return torch.cat(results, 2).flatten(0, 1)


def _attend_nearby(query: Any, key: Any, value: Any, reach: int) -> Any:
    """Each block of `reach` queries reads its own keys, and those of the two blocks beside it."""
    count, spare = len(query), -len(query) % reach

    def blocks(x: Any, margin: int) -> Any:
        return functional.pad(x, (0, 0, 0, 0, margin, spare + margin)).unflatten(0, (-1, reach))

    def around(x: Any) -> Any:
        return torch.cat([x[:-2], x[1:-1], x[2:]], 1)

    places = torch.arange(-reach, count + spare + reach, device=query.device).view(-1, reach)
    ours, theirs = places[1:-1, :, None], around(places)[:, None]
    seen = ((ours - theirs).abs() <= reach) & (theirs >= 0) & (theirs < count)
    bias = torch.where(seen, 0, -1e9).to(query.dtype)
    key, value = around(blocks(key, reach)), around(blocks(value, reach))
    return _attend(blocks(query, 0), key, value, bias)[:count]
