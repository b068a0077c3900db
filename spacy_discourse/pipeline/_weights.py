"""Find and read the bundled weights.

A component has two files in `weights/MODEL/`. FACTORY.json has its `model` settings and its `cfg`.
FACTORY.msgpack has its arrays, with matrices rounded to 8 bits. No layer is stored twice: the
parser's file may refer to the segmenter's, and that of the signals leaves out the parser's encoder.
"""

import json
from pathlib import Path
from typing import Any, cast

import numpy as np
import srsly
from thinc.api import Model

from ..errors import DiscourseError
from ._manifest import WEIGHTS, model_names
from ._networks import Settings, build_model, has_network

FOLDER = WEIGHTS
SEGMENTER, PARSER, SIGNALS = "edu_segmenter", "discourse_parser", "discourse_signals"
_SAMPLE = 16


def find_bundled(factory: str, model: Model, name: str | None = None) -> str | None:
    """The first bundled model, or the named one, if its weights fit this network."""
    for each in [name] if name else model_names():
        if has_weights(each, factory) and has_network(model, bundled_settings(each, factory)):
            return each
    return None


def has_weights(name: str, factory: str) -> bool:
    return (FOLDER / name / f"{factory}.json").is_file()


def bundled_settings(name: str, factory: str) -> Settings:
    return read_meta(FOLDER / name, factory)["model"]


def bundled_cfg(name: str, factory: str) -> dict[str, Any]:
    return read_meta(FOLDER / name, factory)["cfg"]


def read_bundled(name: str, factory: str, model: Model) -> dict[str, Any]:
    return read_weights(FOLDER / name, factory, model)


def read_meta(folder: Path, factory: str) -> Any:
    # Not srsly: it reads 0.47 as 0.47000000000000003, and settings are compared exactly.
    return json.loads((folder / f"{factory}.json").read_bytes())


def read_weights(folder: Path, factory: str, model: Model) -> dict[str, Any]:
    """Load the weights into `model`, and return the component's `cfg`."""
    meta = read_meta(folder, factory)
    if factory == SIGNALS:
        _read_signal_layers(folder, model, meta)
    else:
        _read_layers(folder, factory, model)
    return meta["cfg"]


def _read_layers(folder: Path, factory: str, model: Model) -> None:
    """In place of a layer may stand the number of the segmenter's, or `[number]` of our own."""
    state = read_arrays(folder, factory)
    stored = state["params"]
    segmenter = None
    if any(isinstance(params, int) for params in stored):
        segmenter = read_arrays(folder, SEGMENTER)["params"]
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


def encoder_of(parser: Model, settings: Settings) -> tuple[Model, Settings]:
    """What the signals read of a parser: its language model, or else its token encoder."""
    layer, settings = parser.layers[0].layers[0], settings["tok2vec"]
    if settings.get("pretrained"):
        return layer.layers[0], settings["pretrained"]
    return layer, settings


def bundled_encoder(folder: Path) -> tuple[Model, Settings]:
    settings = read_meta(folder, PARSER)["model"]
    parser = build_model(settings)
    _read_layers(folder, PARSER, parser)
    return encoder_of(parser, settings)


def frozen_layer(signals: Model) -> Model:
    """The layer whose child is the parser's encoder."""
    return next(node for node in signals.walk() if node.name == "frozen")


def _read_signal_layers(folder: Path, model: Model, meta: dict[str, Any]) -> None:
    encoder, _ = bundled_encoder(folder)
    ours, theirs = np.array(meta["encoder"]), fingerprint(encoder)
    if ours.shape != theirs.shape or np.linalg.norm(ours - theirs) > 0.1 * np.linalg.norm(ours):
        raise DiscourseError(
            f"the signal weights of {folder.name!r} were trained on another encoder than the "
            "model now has: train them again, with the step train-signals"
        )
    layers = signal_layers(model)
    for layer, arrays in zip(layers, read_arrays(folder, SIGNALS), strict=True):
        for key, value in arrays.items():
            layer.set_param(key, cast(Any, _restore(value)))
    layers[1].attrs["knows_syntax"] = meta["knows_syntax"]
    frozen_layer(model).layers[0] = encoder
    frozen_layer(model).initialize()


def signal_layers(model: Model) -> list[Model]:
    """The signal network, and its token encoder."""
    return [model.layers[0], model.layers[0].layers[0]]


def fingerprint(encoder: Model) -> np.ndarray:
    """A few values of some of the encoder's arrays. Rounding them to 8 bits changes it little."""
    arrays = [node.get_param(name) for node in encoder.walk() for name in sorted(node.param_names)]
    chosen = arrays[:: -(-len(arrays) // _SAMPLE) or 1]
    parts = [np.asarray(array, np.float32).ravel()[-_SAMPLE:] for array in chosen]
    return np.concatenate([[1.0], *(part / (np.linalg.norm(part) or 1) for part in parts)])


def read_arrays(folder: Path, factory: str) -> Any:
    return srsly.read_msgpack(folder / f"{factory}.msgpack")


def _restore(stored: Any) -> np.ndarray:
    return stored["counts"] * stored["step"] if isinstance(stored, dict) else stored.copy()
