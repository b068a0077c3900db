"""Make a thinc layer that runs on the CPU, and give its parameters their first values."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from thinc.api import Model, NumpyOps


def layer(
    name: str,
    forward: Callable,
    init: Callable,
    settings: dict[str, Any],
    layers: Sequence[Model] = (),
    width: int | None = None,
) -> Model:
    """Make a layer that computes on the CPU, wherever its children do.

    It has no parameters until `init` sets them, or they are loaded.
    """
    attrs = {"settings": settings, "dropout_rate": 0.0, "knows_syntax": False}
    dims = {"nO": width}
    return Model(name, forward, init=init, dims=dims, attrs=attrs, layers=layers, ops=NumpyOps())


def init_table(model: Model, name: str, shape: tuple[int, ...], deviation: float) -> None:
    values: Any = np.random.normal(0, deviation, shape).astype(np.float32)
    model.set_param(name, values)


def init_affine(model: Model, name: str, inputs: int, outputs: int, gain: float = 1.0) -> None:
    init_table(model, f"{name}.W", (inputs, outputs), gain * inputs**-0.5)
    init_table(model, f"{name}.b", (outputs,), 0.0)
