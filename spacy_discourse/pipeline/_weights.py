"""Find, read and write the bundled weights: arrays in msgpack, with matrices rounded to 8 bits."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import srsly
from spacy.util import registry
from thinc.api import Config, Model

FOLDER = Path(__file__).parent.parent / "weights"
CONFIGS = Path(__file__).parent.parent / "configs"


@cache
def config_settings(name: str, component: str) -> dict[str, Any]:
    """The `model` settings of a component in one of the installed training configs."""
    return Config().from_disk(CONFIGS / f"{name}.cfg")["components"][component]["model"]


def bundled_settings(name: str, factory: str) -> dict[str, Any]:
    """The `model` settings of a bundled component, from the config that trains it."""
    if name == "small":
        return config_settings("student", factory) | {
            "tok2vec": config_settings("student", "tok2vec")
        }
    return config_settings(name, factory)


def saved_settings(pipeline: Path, name: str) -> dict[str, Any] | None:
    """The `model` settings of a component in a saved pipeline, if they were saved."""
    cfg: Any = srsly.read_json(pipeline / name / "cfg")
    if "model" in cfg or not (pipeline / "config.cfg").is_file():
        return cfg.get("model")
    return Config().from_disk(pipeline / "config.cfg")["components"].get(name, {}).get("model")


def build_model(settings: dict[str, Any]) -> Model:
    return registry.resolve({"model": settings})["model"]


def architecture(model: Model) -> list[Any]:
    """Describe a model so that two are equal when one's weights fit the other."""
    return [[node.name, node.attrs.get("settings")] for node in model.walk()]


def find_bundled(factory: str, model: Model) -> Path | None:
    """Return the folder of the bundled model that has these settings, or had them in a release."""
    wanted = architecture(model)
    for path in sorted(FOLDER.glob(f"*/{factory}.json")):
        meta = read_meta(path.parent, factory)
        if wanted in (meta["architecture"], *meta.get("former_architectures", [])):
            return path.parent
    return None


def other_version(factory: str, model: Model, pipeline: Path, name: str) -> dict[str, Any] | None:
    """The settings of a saved component, if its network and `model`'s are two that one bundled
    model has had. They ask for no more members than either has."""
    ours = _kinds(architecture(model))
    for path in FOLDER.glob(f"*/{factory}.json"):
        meta = read_meta(path.parent, factory)
        versions = set(map(_kinds, (meta["architecture"], *meta.get("former_architectures", []))))
        if ours in versions and (settings := saved_settings(pipeline, name)):
            saved = build_model(settings)
            if _kinds(architecture(saved)) in versions - {ours}:
                return settings | {"members": min(len(model.layers), len(saved.layers))}
    return None


def _kinds(layers: list[Any]) -> frozenset[str]:
    """An `architecture` without the size of its ensemble."""
    return frozenset(json.dumps(each, sort_keys=True, default=str) for each in layers)


def write_weights(folder: Path, factory: str, model: Model, cfg: dict[str, Any]) -> None:
    state: Any = model.to_dict()
    state["params"] = [
        {name: _round(value) for name, value in params.items()} for params in state["params"]
    ]
    folder.mkdir(parents=True, exist_ok=True)
    if factory == "discourse_parser" and (folder / "edu_segmenter.msgpack").exists():
        # A layer that the segmenter has too is stored as its number there.
        others = list(map(srsly.msgpack_dumps, _stored(folder, "edu_segmenter")["params"]))
        for i, params in enumerate(state["params"]):
            if params and (data := srsly.msgpack_dumps(params)) in others:
                state["params"][i] = others.index(data)
    srsly.write_msgpack(folder / f"{factory}.msgpack", state)
    meta: dict[str, Any] = {"architecture": architecture(model), "cfg": cfg}
    if (folder / f"{factory}.json").exists():
        old = read_meta(folder, factory)
        former = [*old.get("former_architectures", []), old["architecture"]]
        meta["former_architectures"] = [each for each in former if each != meta["architecture"]]
    (folder / f"{factory}.json").write_text(json.dumps(meta) + "\n", encoding="utf-8")


def read_meta(folder: Path, factory: str) -> Any:
    # Not srsly: it reads 0.47 as 0.47000000000000003, and settings are compared exactly.
    return json.loads((folder / f"{factory}.json").read_text(encoding="utf-8"))


def read_weights(folder: Path, factory: str, model: Model) -> dict[str, Any]:
    """Load the weights into `model`, and return the component's `cfg`."""
    state = _stored(folder, factory)
    for i, params in enumerate(state["params"]):
        if isinstance(params, int):
            state["params"][i] = _stored(folder, "edu_segmenter")["params"][params]
    state["params"] = [
        {name: _restore(value) for name, value in params.items()} for params in state["params"]
    ]
    model.from_dict(state)
    return read_meta(folder, factory)["cfg"]


def _stored(folder: Path, factory: str) -> Any:
    return srsly.read_msgpack(folder / f"{factory}.msgpack")


def _round(array: np.ndarray) -> Any:
    if array.ndim < 2:
        return array
    step = np.maximum(np.abs(array).max(axis=-1, keepdims=True), 1e-12) / np.float32(127)
    return {"step": step, "counts": np.rint(array / step).astype(np.int8)}


def _restore(stored: Any) -> np.ndarray:
    return stored["counts"] * stored["step"] if isinstance(stored, dict) else stored
