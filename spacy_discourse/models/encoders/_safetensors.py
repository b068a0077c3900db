"""Read the tensors of a safetensors file as float32, a few rows at a time if need be.

The `safetensors` package cannot give numpy the bfloat16 in which many models are published.
"""

import json
import mmap
from pathlib import Path
from typing import Any

import numpy as np

_TYPES = {"F32": "<f4", "F16": "<f2", "BF16": "<u2"}
_LENGTH_BYTES = 8


class Safetensors:
    """An open file. Its checksum must be known, as its structure is taken on trust."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._data: Any = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._start = _LENGTH_BYTES + int.from_bytes(self._data[:_LENGTH_BYTES], "little")
        header = json.loads(self._data[_LENGTH_BYTES : self._start])
        # The first BERTs call a norm's weight and bias gamma and beta.
        self._entries = {
            name.replace("Norm.gamma", "Norm.weight").replace("Norm.beta", "Norm.bias"): entry
            for name, entry in header.items()
            if entry.get("dtype") in _TYPES
        }

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def __getitem__(self, name: str) -> np.ndarray:
        return self.rows(name, slice(None))

    def shape(self, name: str) -> tuple[int, ...]:
        return tuple(self._entries[name]["shape"])

    def rows(self, name: str, rows: slice | list[int] | np.ndarray) -> np.ndarray:
        """Return a copy of these rows of a tensor. No others are read from the file."""
        entry = self._entries[name]
        offset = self._start + entry["data_offsets"][0]
        stored: Any = np.ndarray(entry["shape"], _TYPES[entry["dtype"]], self._data, offset)[rows]
        if entry["dtype"] == "BF16":  # the upper half of a float32
            return (stored.astype(np.uint32) << 16).view(np.float32)
        return stored.astype(np.float32)
