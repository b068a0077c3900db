"""Subword states on disk, so that training runs the encoder once a text."""

import functools
import hashlib
import json
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ._encoder_files import cache_folder
from ._language_model import LanguageModel


class Encoder(NamedTuple):
    """All that decides a text's states."""

    name: str
    depths: tuple[float, ...]
    window: int
    context: int


@functools.lru_cache(maxsize=2)
def language_model(encoder: Encoder) -> LanguageModel:
    """Load a model once a process, however many components read it."""
    return LanguageModel(*encoder)


@functools.cache
def _folder_name(encoder: Encoder) -> str:
    # A local model can be replaced under the same name.
    source = Path(encoder.name).expanduser()
    files = sorted(source.iterdir()) if source.is_dir() else [source] if source.exists() else []
    stamps = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files]
    return hashlib.sha256(json.dumps([encoder, stamps]).encode()).hexdigest()[:16]


def cached_states(encoder: Encoder, text: str) -> tuple[np.ndarray, np.ndarray]:
    """Return what `LanguageModel` does, from disk if this text was seen before."""
    digest = hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()
    path = cache_folder() / "vectors" / _folder_name(encoder) / f"{digest}.npy"
    if path.is_file():
        with path.open("rb") as file:
            return np.load(file), np.load(file)
    starts, states = language_model(encoder)(text)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{os.getpid()}.tmp")
    with partial.open("wb") as file:
        np.save(file, starts)
        np.save(file, states)
    partial.replace(path)
    return starts, states
