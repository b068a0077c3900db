"""Find, read and write the bundled weights: arrays in msgpack, with matrices rounded to 8 bits."""

import json
from functools import cache
from pathlib import Path
from typing import Any, cast

import numpy as np
import srsly
from spacy.util import registry
from thinc.api import Config, Model

from ._manifest import WEIGHTS, read_manifest

FOLDER = WEIGHTS
CONFIGS = Path(__file__).parent.parent / "configs"


@cache
def config_settings(name: str | None, component: str) -> dict[str, Any]:
    """The `model` settings of a component in one of the installed training configs."""
    return Config().from_disk(CONFIGS / f"{name}.cfg")["components"][component]["model"]


def bundled_settings(name: str, factory: str) -> dict[str, Any]:
    """The `model` settings of a bundled component, from the config that trains it."""
    manifest = read_manifest(name)
    settings = config_settings(manifest.config, factory)
    if upstream := settings["tok2vec"].get("upstream"):  # it was trained on a shared encoder
        settings = settings | {"tok2vec": config_settings(manifest.config, upstream)}
    return settings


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


def matching_config(name: str, factory: str, model: Model) -> str | None:
    """Which of the installed configs NAME and NAME-* builds this model."""
    for path in [*CONFIGS.glob(f"{name}.cfg"), *CONFIGS.glob(f"{name}-*.cfg")]:
        if architecture(build_model(config_settings(path.stem, factory))) == architecture(model):
            return path.stem
    return None


def write_weights(folder: Path, factory: str, model: Model, cfg: dict[str, Any]) -> None:
    state: Any = model.to_dict()
    state["params"] = [
        {name: _round(value) for name, value in params.items()} for params in state["params"]
    ]
    folder.mkdir(parents=True, exist_ok=True)
    # A layer that the segmenter has too is stored as its number there, and one that equals an
    # earlier layer of this component as that number in a list.
    known: dict[bytes, Any] = {}
    if factory == "discourse_parser" and (folder / "edu_segmenter.msgpack").exists():
        others = enumerate(_stored(folder, "edu_segmenter")["params"])
        known = {srsly.msgpack_dumps(each): i for i, each in others if isinstance(each, dict)}
    for i, params in enumerate(state["params"]):
        if params and (data := srsly.msgpack_dumps(params)) in known:
            state["params"][i] = known[data]
        elif params:
            known[data] = [i]
    srsly.write_msgpack(folder / f"{factory}.msgpack", state)
    meta: dict[str, Any] = {"architecture": architecture(model), "cfg": cfg}
    (folder / f"{factory}.json").write_text(json.dumps(meta) + "\n", encoding="utf-8")


def bundled_cfg(name: str, factory: str) -> dict[str, Any]:
    return read_meta(FOLDER / name, factory)["cfg"]


def read_bundled(name: str, factory: str, model: Model) -> dict[str, Any]:
    return read_weights(FOLDER / name, factory, model)


def read_meta(folder: Path, factory: str) -> Any:
    # Not srsly: it reads 0.47 as 0.47000000000000003, and settings are compared exactly.
    return json.loads((folder / f"{factory}.json").read_text(encoding="utf-8"))


def read_weights(folder: Path, factory: str, model: Model) -> dict[str, Any]:
    """Load the weights into `model`, and return the component's `cfg`."""
    state = _stored(folder, factory)
    stored = state["params"]
    segmenter = None
    if any(isinstance(params, int) for params in stored):
        segmenter = _stored(folder, "edu_segmenter")["params"]
    restored: dict[int, dict[str, np.ndarray]] = {}
    layers = []
    for params in stored:
        if isinstance(params, list):
            params = stored[params[0]]
        elif segmenter and isinstance(params, int):
            params = segmenter[params]
        if id(params) not in restored:
            restored[id(params)] = {name: _restore(value) for name, value in params.items()}
        layers.append(restored[id(params)])
    # thinc copies what it loads. An encoder's layers, which the members have in common, keep one.
    nodes = list(model.walk())
    common = {i for i, node in enumerate(nodes) if "needs" in node.attrs}
    state["params"] = [{} if i in common else params for i, params in enumerate(layers)]
    # The stored settings name the copy of the encoder that training read, which may be another.
    for attributes in state["attrs"]:
        attributes.pop("settings", None)
    model.from_dict(state)
    for i in common:
        for name, value in layers[i].items():
            nodes[i].set_param(name, cast(Any, value))
    return read_meta(folder, factory)["cfg"]


def _stored(folder: Path, factory: str) -> Any:
    return srsly.read_msgpack(folder / f"{factory}.msgpack")


def _round(array: np.ndarray) -> Any:
    if array.ndim < 2:
        return array
    step = np.maximum(np.abs(array).max(axis=-1, keepdims=True), 1e-12) / np.float32(127)
    return {"step": step, "counts": np.rint(array / step).astype(np.int8)}


def _restore(stored: Any) -> np.ndarray:
    return stored["counts"] * stored["step"] if isinstance(stored, dict) else stored.copy()
