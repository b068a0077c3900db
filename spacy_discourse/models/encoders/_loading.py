"""Open an encoder by its settings: a function from a text to the states of its subwords."""

import functools
import importlib.util
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import DiscourseError
from ._causal_model import CausalModel
from ._conversion import converted
from ._encoder_files import BUILT_IN, checked_file, downloaded_file, setup_advice
from ._mpnet_model import MpnetModel
from ._runtime import use_integers
from ._windows import WindowModel, read_in_windows

_FLOAT16_MAX = 6e4
_SURROGATE = re.compile("[\ud800-\udfff]")


class Encoder(NamedTuple):
    """All that decides a text's states.

    Version 1 gives raw states, from windows with `context` subwords on their left. Version 2
    scales each layer's state to a root mean square of 1, and gives bidirectional models context
    on both sides. Its built-in causal models read a text as one stream, and ignore `window`.
    """

    name: str
    #: The layers to read, each as a share of the model's depth.
    depths: tuple[float, ...]
    window: int
    context: int
    version: int = 1


def require_encoder(name: str) -> None:
    """Raise an error with the commands to run, if the encoder's file or libraries are missing."""
    needed = ("onnxruntime", "tokenizers") if name in BUILT_IN else ("torch", "transformers")
    if missing := [each for each in needed if importlib.util.find_spec(each) is None]:
        raise DiscourseError(f"{name} needs {' and '.join(missing)}: {setup_advice(name)}")
    if name in BUILT_IN:
        downloaded_file(name)


@functools.lru_cache(maxsize=3)
def open_encoder(encoder: Encoder) -> Callable[[str], tuple[np.ndarray, np.ndarray]]:
    """Load an encoder, once a process, and return a function that runs it on a text.

    The function returns the offset of each subword's first character, and the subwords' states
    as float16, in the shape (subwords, layers * width).
    """
    require_encoder(encoder.name)
    return functools.partial(_encode, _open_model(encoder), encoder)


def _open_model(encoder: Encoder) -> WindowModel:
    name, depths = encoder.name, encoder.depths
    if name not in BUILT_IN:
        from ._torch_model import TorchModel

        return TorchModel(name, depths)
    kind: Any = MpnetModel if name == "mpnet" else CausalModel
    integers = encoder.version > 1 and use_integers()

    def write(folder: Path) -> None:
        kind.convert(checked_file(name), folder, depths, integers)

    parts = [name, *map(str, depths), "integers" if integers else "floats"]
    return kind(converted(f"onnx-0/{'-'.join(parts)}", write))


def _encode(model: WindowModel, encoder: Encoder, text: str) -> tuple[np.ndarray, np.ndarray]:
    ids, starts = model.tokenize(_SURROGATE.sub("\ufffd", text))
    if text and not ids:  # a tokenizer may drop control characters, but each token needs a row
        starts = np.zeros(1, np.int64)
    if encoder.version > 1 and isinstance(model, CausalModel):
        parts = model.read(ids, encoder.context)
    else:
        both_sides = encoder.version > 1 and not model.causal
        parts = read_in_windows(model, ids, encoder.window, encoder.context, both_sides)
    layers, width = model.shape
    states = np.zeros((len(starts), layers, width), np.float16)
    done = 0
    for part in parts:
        if encoder.version > 1:
            part = part / np.sqrt(np.square(part).mean(axis=-1, keepdims=True)).clip(1e-12)
        else:
            part = part.clip(-_FLOAT16_MAX, _FLOAT16_MAX)
        states[done : done + len(part)] = part
        done += len(part)
    return starts, states.reshape(len(starts), layers * width)
