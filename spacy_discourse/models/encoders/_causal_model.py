"""Run SmolLM2 or Gemma 3 with ONNX Runtime, from a GGUF file that is converted once."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ._runtime import open_session
from ._subwords import tokenize
from ._windows import layers_at

# Subwords that go through the graph at once. Fewer waste less on masked attention.
_CHUNK = 192


class CausalModel:
    """A converted model, which reads subwords from left to right."""

    causal = True
    limit: int | None = 4095

    @staticmethod
    def convert(source: Path, folder: Path, depths: Sequence[float], integers: bool) -> None:
        """Write what `CausalModel` loads into `folder`."""
        from ._causal_graph import causal_graph
        from ._gguf import GgufModel

        model = GgufModel(source)
        layers = layers_at(depths, model.depth)
        (folder / "model.onnx").write_bytes(causal_graph(model, layers, integers))
        np.save(folder / "embeddings.npy", model.embeddings())
        model.tokenizer().save(str(folder / "tokenizer.json"), pretty=False)
        settings = {
            "start_token": model.start_token,
            "embedding_scale": model.width**0.5 if model.architecture == "gemma3" else 1.0,
            "shape": [len(layers), model.width],
        }
        (folder / "settings.json").write_text(json.dumps(settings), encoding="utf-8")

    def __init__(self, folder: Path) -> None:
        from tokenizers import Tokenizer

        self._settings = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
        self.shape: tuple[int, ...] = tuple(self._settings["shape"])
        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._embeddings = np.load(folder / "embeddings.npy", mmap_mode="r")
        self._session = open_session(folder / "model.onnx")
        inputs = self._session.get_inputs()
        self._memory = {each.name: each.shape[1] for each in inputs if "." in each.name}

    def tokenize(self, text: str) -> tuple[list[int], np.ndarray]:
        return tokenize(self._tokenizer, text)

    def forward(self, ids: list[int]) -> np.ndarray:
        return np.concatenate(list(self.read(ids, len(ids))))

    def read(self, ids: Sequence[int], context: int) -> Iterator[np.ndarray]:
        """Yield the states (subwords, layers, width) of `ids`, a chunk at a time.

        Each chunk attends to `context` subwords before it, and always to the start token, on
        which a causal model parks its attention.
        """
        ids = [self._settings["start_token"], *ids]
        memory = {name: np.zeros((0, size), np.float32) for name, size in self._memory.items()}
        wanted = ["states", *(f"all_{name}" for name in memory)]
        earlier = 0
        for first in range(0, len(ids), _CHUNK):
            chunk = ids[first : first + _CHUNK]
            positions = np.arange(earlier + len(chunk), dtype=np.int64)[None]
            inputs = {
                "embeddings": self._embed(chunk),
                "mask": np.where(positions > positions.T[earlier:], -np.inf, 0).astype(np.float32),
                "key_positions": positions,
                "query_positions": positions[:, earlier:],
            }
            states, *found = self._session.run(wanted, inputs | memory)
            yield states if first else states[1:]
            kept = np.r_[0, max(1, positions.size - context) : positions.size]
            memory = {name: rows[kept] for name, rows in zip(memory, found, strict=True)}
            earlier = len(kept)

    def _embed(self, ids: Sequence[int]) -> np.ndarray:
        blocks = self._embeddings[ids]
        rows = blocks["counts"] * blocks["step"].astype(np.float32)[..., None]
        return rows.reshape(len(ids), -1) * np.float32(self._settings["embedding_scale"])
