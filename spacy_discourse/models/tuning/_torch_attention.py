"""Attention and rotary positions in torch, on arrays of (subwords, heads, size)."""

import functools
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from ._networks import rotations


def rotated(x: Any, base: float) -> Any:
    cos, sin = (x.new_tensor(each[:, None]) for each in _rotations(len(x), x.shape[2], base))
    return _Rotation.apply(x, cos, sin)


@functools.lru_cache(maxsize=4)
def _rotations(count: int, size: int, base: float) -> tuple[np.ndarray, np.ndarray]:
    return rotations(np.arange(count), size, base)


class _Rotation(torch.autograd.Function):
    """The gradient is the same rotation backwards, which needs no inputs."""

    @staticmethod
    def forward(saved: Any, x: Any, cos: Any, sin: Any) -> Any:
        saved.turn = cos, -sin
        return _rotate(x, cos, sin)

    @staticmethod
    def backward(saved: Any, grad: Any) -> tuple[Any, None, None]:
        return _rotate(grad, *saved.turn), None, None


def _rotate(x: Any, cos: Any, sin: Any) -> Any:
    swapped = x.roll(x.shape[2] // 2, 2).mul_(torch.cat([-sin, sin], 2))
    return swapped.addcmul_(x, torch.cat([cos, cos], 2))


def attention(query: Any, key: Any, value: Any, reach: int) -> Any:
    """Return a row for each subword. reach: how far a subword sees, if not everywhere."""
    if 0 < reach < len(query) - 1:
        return _attend_nearby(query, key, value, reach)
    return _attend(query[None], key[None], value[None])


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
