"""The bundled weights: plain data and arrays in msgpack, with matrices rounded to 8 bits."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import srsly
from thinc.api import Model

FOLDER = Path(__file__).parent.parent / "weights"


def architecture(model: Model) -> list[Any]:
    """Describe a model so that two are equal when one's weights fit the other."""
    return [[node.name, node.attrs.get("settings")] for node in model.walk()]


def find_bundled(factory: str, model: Model) -> Path | None:
    """Return the folder of the bundled weights that fit this model, if there are any."""
    wanted = architecture(model)
    for path in sorted(FOLDER.glob(f"*/{factory}.json")):
        if read_meta(path.parent, factory)["architecture"] == wanted:
            return path.parent
    return None


def write_weights(folder: Path, factory: str, model: Model, cfg: dict[str, Any]) -> None:
    state: Any = model.to_dict()
    state["params"] = [
        {name: _round(value) for name, value in params.items()} for params in state["params"]
    ]
    folder.mkdir(parents=True, exist_ok=True)
    srsly.write_msgpack(folder / f"{factory}.msgpack", state)
    meta = {"architecture": architecture(model), "cfg": cfg}
    (folder / f"{factory}.json").write_text(json.dumps(meta) + "\n", encoding="utf-8")


def read_meta(folder: Path, factory: str) -> Any:
    # Not srsly: it reads 0.47 as 0.47000000000000003, and settings are compared exactly.
    return json.loads((folder / f"{factory}.json").read_text(encoding="utf-8"))


def read_weights(folder: Path, factory: str, model: Model) -> dict[str, Any]:
    """Load the weights into `model`, and return the component's `cfg`."""
    state: Any = srsly.read_msgpack(folder / f"{factory}.msgpack")
    state["params"] = [
        {name: _restore(value) for name, value in params.items()} for params in state["params"]
    ]
    model.from_dict(state)
    return read_meta(folder, factory)["cfg"]


def _round(array: np.ndarray) -> Any:
    if array.ndim < 2:
        return array
    step = np.maximum(np.abs(array).max(axis=-1, keepdims=True), 1e-12) / np.float32(127)
    return {"step": step, "counts": np.rint(array / step).astype(np.int8)}


def _restore(stored: Any) -> np.ndarray:
    return stored["counts"] * stored["step"] if isinstance(stored, dict) else stored
