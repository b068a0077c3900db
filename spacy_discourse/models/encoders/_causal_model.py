"""Run SmolLM2 or Gemma 3 with ONNX Runtime, from a GGUF file that is converted once."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

# Subwords that go through the graph at once. Fewer waste less on masked attention.
_CHUNK = 192


def convert(source: Path, folder: Path, depths: Sequence[float], integers: bool) -> None:
    """Write what `CausalModel` loads into `folder`."""
    from ._causal_graph import causal_graph
    from ._gguf import GgufModel

    model = GgufModel(source)
    layers = [max(1, round(depth * model.depth)) for depth in depths]
    (folder / "model.onnx").write_bytes(causal_graph(model, layers, integers))
    np.save(folder / "embeddings.npy", model.embeddings())
    model.tokenizer().save(str(folder / "tokenizer.json"), pretty=False)
    settings = {
        "start_token": model.start_token,
        "embedding_scale": model.width**0.5 if model.architecture == "gemma3" else 1.0,
        "shape": [len(layers), model.width],
    }
    (folder / "settings.json").write_text(json.dumps(settings), encoding="utf-8")


def open_session(graph: Path, threads: int) -> Any:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.enable_mem_pattern = False  # the shapes differ from step to step
    return onnxruntime.InferenceSession(str(graph), options, ["CPUExecutionProvider"])


class CausalModel:
    """A converted model, which reads subwords from left to right."""

    def __init__(self, folder: Path, threads: int = 1) -> None:
        from tokenizers import Tokenizer

        self._settings = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._embeddings = np.load(folder / "embeddings.npy", mmap_mode="r")
        self._session = open_session(folder / "model.onnx", threads)
        inputs = self._session.get_inputs()
        self._memory = {each.name: each.shape[1] for each in inputs if "." in each.name}

    def tokenize(self, text: str) -> tuple[list[int], np.ndarray]:
        """Return the subwords' ids, and the offset of each one's first character."""
        found = self._tokenizer.encode(text)
        return found.ids, np.array([start for start, _ in found.offsets], np.int64)

    def read(self, ids: Sequence[int], context: int) -> Any:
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
