"""Run MPNet with ONNX Runtime, from a zipped model folder that is converted once."""

import json
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ._runtime import open_session
from ._subwords import tokenize
from ._windows import layers_at


class MpnetModel:
    """A converted MPNet, which reads a window of subwords in both directions."""

    causal = False

    @staticmethod
    def convert(source: Path, folder: Path, depths: Sequence[float], integers: bool) -> None:
        """Write what `MpnetModel` loads into `folder`."""
        from ._mpnet_graph import mpnet_graph

        with zipfile.ZipFile(source) as archive:
            top = min(archive.namelist(), key=len).split("/")[0]
            config = json.loads(archive.read(f"{top}/config.json"))
            tokenizer = json.loads(archive.read(f"{top}/tokenizer.json"))
            weights = _read_safetensors(archive.read(f"{top}/model.safetensors"))
        layers = layers_at(depths, config["num_hidden_layers"])
        (folder / "model.onnx").write_bytes(mpnet_graph(weights, config, layers, integers))
        # Users' text is never cut short, and never turns into a special token.
        tokenizer |= {"truncation": None, "padding": None, "added_tokens": []}
        (folder / "tokenizer.json").write_text(json.dumps(tokenizer), encoding="utf-8")
        settings = {
            "ends": [config["bos_token_id"], config["eos_token_id"]],
            "limit": config["max_position_embeddings"] - 4,
            "shape": [len(layers), config["hidden_size"]],
        }
        (folder / "settings.json").write_text(json.dumps(settings), encoding="utf-8")

    def __init__(self, folder: Path) -> None:
        from tokenizers import Tokenizer

        settings = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
        self.shape: tuple[int, ...] = tuple(settings["shape"])
        self.limit: int | None = settings["limit"]
        self._first, self._last = settings["ends"]
        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._session = open_session(folder / "model.onnx")

    def tokenize(self, text: str) -> tuple[list[int], np.ndarray]:
        return tokenize(self._tokenizer, text)

    def forward(self, ids: list[int]) -> np.ndarray:
        window = np.array([self._first, *ids, self._last], np.int64)
        return self._session.run(["states"], {"ids": window})[0][1:-1]


def _read_safetensors(data: bytes) -> dict[str, np.ndarray]:
    """Return the float tensors. The file holds a header's length, the JSON header, then data."""
    start = 8 + int.from_bytes(data[:8], "little")
    return {
        name: np.ndarray(entry["shape"], "<f4", data, start + entry["data_offsets"][0])
        for name, entry in json.loads(data[8:start]).items()
        if entry.get("dtype") == "F32"
    }
