"""A bidirectional LSTM on the tape. Thinc's own CPU LSTM computes wrong gradients."""

import numpy as np
from thinc.api import Model

from ._parameters import init_affine, init_table
from ._tape import Tape, Var


class Packing:
    """Orders the rows of several sequences by time step, the longest sequence first."""

    def __init__(self, lengths: np.ndarray) -> None:
        order = np.argsort(-lengths, kind="stable")
        starts = (np.cumsum(lengths) - lengths)[order]
        time, rank = np.nonzero(np.arange(lengths.max())[:, None] < lengths[order])
        # For each direction, the input row at each packed position.
        self.source = np.stack([starts[rank] + time, (starts + lengths[order] - 1)[rank] - time])
        self.inverse = np.argsort(self.source, axis=1)
        sizes = np.bincount(time)
        offsets = np.cumsum(sizes) - sizes
        self.first = int(sizes[0])
        self.previous = (offsets[time - 1] + rank)[self.first :]
        steps = zip(offsets.tolist(), [0, *offsets[:-1].tolist()], sizes.tolist(), strict=True)
        self.steps = [(slice(now, now + n), slice(before, before + n)) for now, before, n in steps]

    def pack(self, x: np.ndarray) -> np.ndarray:
        """(n, 2 * width), forward half first, to (2, n, width)."""
        return x.reshape(len(x), 2, -1)[self.source, np.arange(2)[:, None]]

    def unpack(self, x: np.ndarray) -> np.ndarray:
        return np.concatenate([x[0, self.inverse[0]], x[1, self.inverse[1]]], axis=1)


def init_lstms(model: Model, width: int, depth: int) -> None:
    """Make the layers `lstm0`, `lstm1` and so on."""
    for i in range(depth):
        init_affine(model, f"lstm{i}", width, 4 * width, gain=0.5)
        init_table(model, f"lstm{i}.U", (2, width // 2, 2 * width), 0.5 * width**-0.5)


def bilstm(tape: Tape, x: Var, name: str, packing: Packing) -> Var:
    """Run both directions at once. A gate is (1 + tanh) / 2, so one tanh serves all four parts."""
    inputs, recurrent = tape.affine(x, name), tape.param(f"{name}.U")
    width = recurrent.value.shape[1]
    gates = packing.pack(inputs.value)
    enter, keep, leave, new = np.split(gates, 4, axis=2)
    cells, squashed, hidden = np.empty((3, *new.shape), gates.dtype)
    half = np.repeat(np.array([0.5, 0.5, 0.5, 1], gates.dtype), width)
    shift = 1 - half
    for now, before in packing.steps:
        active = gates[:, now]
        if now.start:
            active += hidden[:, before] @ recurrent.value
        np.tanh(active, out=active)
        active *= half
        active += shift
        cell = np.multiply(enter[:, now], new[:, now], out=cells[:, now])
        if now.start:
            cell += keep[:, now] * cells[:, before]
        np.multiply(leave[:, now], np.tanh(cell, out=squashed[:, now]), out=hidden[:, now])

    def step(grad: np.ndarray) -> None:
        d_hidden = packing.pack(grad)
        old = np.zeros_like(cells)
        old[:, packing.first :] = cells[:, packing.previous]
        # Each part's local derivative; the loop multiplies in what arrives from later steps.
        gated = (new, enter), (old, keep), (squashed, leave)
        slopes = [value * 2 * gate * (1 - gate) for value, gate in gated]
        d_parts = np.stack([*slopes, enter * (1 - new**2)], axis=2)
        d_gates = d_parts.reshape(gates.shape)
        through = leave * (1 - squashed**2)
        d_cells = np.zeros_like(cells)
        transposed = np.ascontiguousarray(recurrent.value.transpose(0, 2, 1))
        for now, before in reversed(packing.steps):
            d_cell = d_cells[:, now] + d_hidden[:, now] * through[:, now]
            d_parts[:, now, :2] *= d_cell[:, :, None]
            d_parts[:, now, 2] *= d_hidden[:, now]
            d_parts[:, now, 3] *= d_cell
            if now.start:
                d_cells[:, before] = d_cell * keep[:, now]
                d_hidden[:, before] += d_gates[:, now] @ transposed
        earlier = hidden[:, packing.previous].transpose(0, 2, 1)
        recurrent.add_grad(earlier @ d_gates[:, packing.first :])
        inputs.add_grad(packing.unpack(d_gates))

    return tape.record(packing.unpack(hidden), step)
