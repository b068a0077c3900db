"""Run an encoder with finished adapters in ONNX Runtime, short texts in batches."""

import dataclasses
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


@functools.lru_cache(maxsize=2)
def shared_encoder(encoder: "OnnxEncoder") -> "OnnxEncoder":
    """The first of equal encoders, so that all the layers with these adapters load one graph."""
    return encoder


@dataclasses.dataclass(frozen=True)
class OnnxEncoder:
    pretrained: Pretrained
    #: A hash of the adapters.
    digest: str
    adapters: np.ndarray = dataclasses.field(compare=False)
    integers: bool = dataclasses.field(default_factory=use_integers)

    @property
    def name(self) -> str:
        name, kind = self.pretrained.settings.name, "integers" if self.integers else "floats"
        source = name if built_in(name) else "own"
        return f"{source}-{self.pretrained.identity}-{self.digest}-{kind}"

    def convert(self) -> Path:
        """Return the folder of the graph, which is written the first time."""

        def write(folder: Path) -> None:
            from ._onnx_graph import write_graph

            write_graph(self.pretrained, self.adapters, self.integers, folder)

        return converted(f"{_GRAPHS}/{self.name}", write, self.pretrained.settings.name)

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
        network = self.pretrained.network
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
