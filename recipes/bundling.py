"""Make a trained pipeline the package's own weights, and turn those back into a run."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import srsly
from spacy.language import Language
from thinc.api import Model

from spacy_discourse.loading import load
from spacy_discourse.methods import MethodComponent, bundled_file
from spacy_discourse.pipeline import FOLDER, Component, build_model
from spacy_discourse.pipeline._weights import (
    PARSER,
    SEGMENTER,
    SIGNALS,
    fingerprint,
    frozen_layer,
    read_arrays,
    signal_layers,
)

# The adapters' share of the learning rate, for users who train a bundled network anew.
_USUAL_RATE = 0.5


def bundle_pipeline(nlp: Language, model: str) -> None:
    for name, pipe in nlp.pipeline:
        if isinstance(pipe, Component):
            encoder = nlp.get_pipe_config(name)["model"]["tok2vec"].get("pretrained") or {}
            if "rate" in encoder:
                encoder["rate"] = _USUAL_RATE
            bundle_weights(FOLDER / model, nlp, name)
        elif isinstance(pipe, MethodComponent) and pipe.method.name.startswith(model):
            bundled_file(pipe.method.name).write_bytes(pipe.to_bytes())


def unbundled(model: str) -> Language:
    """A bundled model as it was before `assemble`: its adapters may learn, and components with
    equal token encoders share one."""
    nlp = load(model, "none")
    pipes = [pipe for _, pipe in nlp.pipeline if isinstance(pipe, Component)]
    for pipe in pipes:
        pipe.ensure_weights()
        pipe.cfg["calibration"] = None
        for node in pipe.model.walk():
            if "finished" in node.attrs:
                node.attrs["finished"] = False
    encoders = {member.layers[0].to_bytes() for pipe in pipes for member in pipe.model.layers}
    if len(encoders) > 1:
        return nlp
    settings = nlp.get_pipe_config(pipes[0].name)["model"]["tok2vec"]
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "upstream": "tok2vec"}
    listener["width"] = settings["width"]
    for pipe in pipes:
        nlp.get_pipe_config(pipe.name)["model"]["tok2vec"] = listener
        pipe.cfg.pop("model", None)
        for member in pipe.model.layers:
            pipe.model.replace_node(member.layers[0], build_model(listener))
    shared: Any = nlp.add_pipe("tok2vec", first=True, config={"model": settings})
    shared.model.from_bytes(encoders.pop())
    return nlp


def bundle_weights(folder: Path, nlp: Language, name: str, **notes: Any) -> None:
    """Write the weights of a pipeline's component. Write a segmenter before its parser.

    notes: more fields for the JSON file, such as how the weights were made.
    """
    pipe: Any = nlp.get_pipe(name)
    pipe.ensure_weights()
    cfg = {key: value for key, value in pipe.cfg.items() if key != "model"}
    meta = notes | {"model": nlp.config.interpolate()["components"][name]["model"], "cfg": cfg}
    if pipe.factory == SIGNALS:
        layers = signal_layers(pipe.model)
        stored = [{key: _round(x.get_param(key)) for key in x.param_names} for x in layers]
        meta["knows_syntax"] = layers[1].attrs["knows_syntax"]
        meta["encoder"] = fingerprint(frozen_layer(pipe.model).layers[0]).round(3).tolist()
    else:
        stored = _without_repeats(folder, pipe.factory, pipe.model)
        # All bundled models follow GUM's guidelines by default.
        cfg["treebanks"] = cfg["treebanks"] or ["gum"]
    folder.mkdir(parents=True, exist_ok=True)
    srsly.write_msgpack(folder / f"{pipe.factory}.msgpack", stored)
    (folder / f"{pipe.factory}.json").write_text(json.dumps(meta) + "\n", encoding="utf-8")


def _without_repeats(folder: Path, factory: str, model: Model) -> Any:
    """The model's state. A layer that the segmenter has too is stored as its number there, and
    one that equals an earlier layer of this component as that number in a list."""
    state: Any = model.to_dict()
    known: dict[bytes, Any] = {}
    if factory == PARSER and (folder / f"{SEGMENTER}.msgpack").exists():
        others = enumerate(read_arrays(folder, SEGMENTER)["params"])
        known = {srsly.msgpack_dumps(each): i for i, each in others if isinstance(each, dict)}
    for i, exact in enumerate(state["params"]):
        if params := {name: _round(value) for name, value in exact.items()}:
            data = srsly.msgpack_dumps(params)
            state["params"][i] = known.get(data, params)
            known.setdefault(data, [i])
    return state


def _round(array: Any) -> Any:
    if array.ndim < 2:
        return array
    step = np.maximum(np.abs(array).max(axis=-1, keepdims=True), 1e-12) / np.float32(127)
    return {"step": step, "counts": np.rint(array / step).astype(np.int8)}
