"""Run an encoder with finished adapters in ONNX Runtime, short texts in batches."""

import functools
import itertools
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ._catalogue import built_in
from ._conversion import converted
from ._pretrained import Pretrained, Window
from ._runtime import Session, use_integers

# Raise this number when the graph changes, so that users' caches are converted again.
_GRAPHS = "tuned-1"
# A batch of this many rows keeps the matrix products near their best speed.
_BATCH_ROWS = 512
# Windows are sorted by length within groups of about this many rows.
_GROUP_ROWS = 8192
_MOST_OPEN = 2


class OnnxEncoder:
    """`digest` is a hash of the adapters."""

    def __init__(
        self, pretrained: Pretrained, digest: str, adapters: np.ndarray, integers: bool
    ) -> None:
        self._pretrained, self._adapters, self._integers = pretrained, adapters, integers
        name = pretrained.settings.name
        parts = [name if built_in(name) else "own", pretrained.identity, digest]
        self.name = "-".join([*parts, "integers" if integers else "floats"])

    def convert(self) -> Path:
        """Return the folder of the graph, which is written the first time."""

        def write(folder: Path) -> None:
            from ._onnx_graph import write_graph

            write_graph(self._pretrained, self._adapters, self._integers, folder)

        return converted(f"{_GRAPHS}/{self.name}", write, self._pretrained.settings.name)

    @functools.cached_property
    def _session(self) -> Session:
        return Session(self.convert())

    def states(self, windows: list[Window]) -> Iterator[np.ndarray]:
        """Yield each window's states that are read, side by side, as float16."""
        groups = np.cumsum([len(window.ids) for window in windows]) // _GROUP_ROWS
        for _, numbers in itertools.groupby(range(len(windows)), groups.__getitem__):
            found: dict[int, np.ndarray] = {}
            for batch in _batches({i: len(windows[i].ids) for i in numbers}):
                found.update(zip(batch, self._run([windows[i] for i in batch]), strict=True))
            yield from (found[i] for i in sorted(found))

    def _run(self, windows: list[Window]) -> list[np.ndarray]:
        network = self._pretrained.network
        real = np.zeros((len(windows), max(len(window.ids) for window in windows)), np.int64)
        vectors = np.zeros((*real.shape, network.width), np.float32)
        for i, (ids, _) in enumerate(windows):
            real[i, : len(ids)], vectors[i, : len(ids)] = 1, network.embed(ids)
        [states] = self._session.run({"vectors": vectors.reshape(real.size, -1), "real": real})
        states /= np.sqrt(np.square(states).mean(axis=-1, keepdims=True) + 1e-12)
        states = states.astype(np.float16).reshape(*real.shape, -1)
        return [rows[window.kept] for rows, window in zip(states, windows, strict=True)]


def _batches(lengths: dict[int, int]) -> Iterator[list[int]]:
    """Group the keys, so that each group is of like lengths and fits a batch with its padding."""
    batch: list[int] = []
    for number in sorted(lengths, key=lengths.__getitem__):
        if batch and (len(batch) + 1) * lengths[number] > _BATCH_ROWS:
            yield batch
            batch = []
        batch.append(number)
    yield batch


_open: dict[tuple[Pretrained, str, bool], OnnxEncoder] = {}


def open_onnx_encoder(pretrained: Pretrained, digest: str, adapters: np.ndarray) -> OnnxEncoder:
    """The same encoder for all the layers that have these adapters."""
    key = pretrained, digest, use_integers()
    if key not in _open:
        if len(_open) >= _MOST_OPEN:
            del _open[next(iter(_open))]
        _open[key] = OnnxEncoder(pretrained, digest, adapters, key[2])
    return _open[key]
