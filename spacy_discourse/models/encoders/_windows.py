"""Read a text of any length with a model that takes only a window of subwords at once."""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from ._subwords import Tokenize


class WindowModel(Protocol):
    """What every way of running a language model offers."""

    #: Whether a subword's states depend only on the subwords before it.
    causal: bool
    #: The most subwords in a window, if the model has a limit.
    limit: int | None
    #: The number of layers that are read, and the width of each.
    shape: tuple[int, int]

    @property
    def tokenize(self) -> Tokenize: ...

    def forward(self, ids: list[int]) -> np.ndarray:
        """Return the states (subwords, layers, width) of one window."""


def layers_at(depths: Sequence[float], count: int) -> list[int]:
    """Turn shares of a model's `count` layers into layer numbers, counted from 1."""
    return [max(1, round(depth * count)) for depth in depths]


def read_in_windows(
    model: WindowModel, ids: list[int], window: int, context: int, both_sides: bool
) -> Iterator[np.ndarray]:
    """Yield the states of `ids` in order, from overlapping windows.

    A window's first `context` subwords only inform the others, as do its last with `both_sides`.
    """
    window = min(window, model.limit or window)
    context = min(context, window // 4)
    done = 0
    while done < len(ids):
        start = max(0, done - context)
        end = min(len(ids), start + window)
        kept = end - context if both_sides and end < len(ids) else end
        yield model.forward(ids[start:end])[done - start : kept - start]
        done = kept
