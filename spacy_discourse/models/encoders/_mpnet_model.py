"""Run MPNet with ONNX Runtime, from a zipped model folder."""

import functools
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ._runtime import Session
from ._subwords import Tokenize, tokenize_in_parts


class MpnetArchive:
    """A zip file that holds one folder, with a model as Hugging Face saves it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.config: dict[str, Any] = json.loads(self.read("config.json"))

    def read(self, name: str) -> bytes:
        with zipfile.ZipFile(self._path) as archive:
            return archive.read(f"{archive.namelist()[0].split('/')[0]}/{name}")

    def weights(self) -> dict[str, np.ndarray]:
        """Return the float tensors. Their file holds a header's length, the header, then data."""
        data = self.read("model.safetensors")
        start = 8 + int.from_bytes(data[:8], "little")
        return {
            name: np.ndarray(entry["shape"], "<f4", data, start + entry["data_offsets"][0])
            for name, entry in json.loads(data[8:start]).items()
            if entry.get("dtype") == "F32"
        }


class MpnetModel:
    """A language model that reads a window of subwords in both directions."""

    causal = False

    def __init__(self, archive: MpnetArchive, layers: list[int], session: Session) -> None:
        from tokenizers import Tokenizer

        config = archive.config
        self.limit: int | None = config["max_position_embeddings"] - 4
        self.shape = (len(layers), config["hidden_size"])
        # Users' text is never cut short, and never turns into a special token.
        settings = json.loads(archive.read("tokenizer.json"))
        settings |= {"truncation": None, "padding": None, "added_tokens": []}
        tokenizer = Tokenizer.from_str(json.dumps(settings))
        self.tokenize: Tokenize = functools.partial(tokenize_in_parts, tokenizer)
        self._first, self._last = config["bos_token_id"], config["eos_token_id"]
        self._session = session

    def forward(self, ids: list[int]) -> np.ndarray:
        [states] = self._session.run({"ids": np.array([self._first, *ids, self._last], np.int64)})
        return states[1:-1]
