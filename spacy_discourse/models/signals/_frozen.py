"""A layer that lets the signal network read another component's encoder without changing it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.tokens import Doc
from thinc.api import Model

from ...annotation import DocCache
from ..encoders import may_cache
from ..layers import layer

# Training reads each document many times, and the encoder's answer does not change.
_known: DocCache[np.ndarray] = DocCache(2**32)


def frozen(encoder: Model) -> Model:
    model = layer("frozen", _forward, _init, {}, [encoder])
    if "step" in encoder.attrs:
        model.attrs["step"] = encoder.attrs["step"]
    return model


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    [encoder] = model.layers
    if not any(node.has_param(name) for node in encoder.walk() for name in node.param_names):
        encoder.initialize(X=X)
    model.set_dim("nO", encoder.get_dim("nO"), force=True)


def _forward(model: Model, docs: list[Doc], is_train: bool) -> tuple[list, Callable]:
    [encoder] = model.layers
    if not any(map(may_cache, docs)):
        return encoder.predict(docs), lambda _: []
    return [_states(encoder, doc) for doc in docs], lambda _: []


def _states(encoder: Model, doc: Doc) -> np.ndarray:
    key = encoder.id, hash(doc.to_array(["ORTH", "SPACY", "TAG", "DEP", "HEAD"]).tobytes())
    if (states := _known.get(doc, key)) is None:
        [states] = encoder.predict([doc])
        _known.put(doc, key, states, states.nbytes)
    return states
