"""Open an encoder by its settings: a function from a text to the states of its subwords."""

import functools
import importlib.util
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import DiscourseError
from ._causal_model import CausalModel, onnx_step
from ._conversion import converted
from ._encoder_files import BUILT_IN, checked_file, downloaded_file, setup_advice
from ._gguf import GgufModel
from ._mpnet_model import MpnetArchive, MpnetModel
from ._runtime import Session, use_integers
from ._windows import WindowModel, layers_at, read_in_windows

# Raise this number when a graph changes, so that users' caches are converted again.
_GRAPHS = "onnx-2"
# Subwords that go through the layers at once. More would waste work on masked attention.
_ONNX_STEP, _TORCH_STEP = 192, 2048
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
    if missing := missing_libraries(name):
        raise DiscourseError(f"the encoder {name} needs {', '.join(missing)}: {setup_advice(name)}")
    if name in BUILT_IN:
        downloaded_file(name)


def missing_libraries(name: str) -> list[str]:
    if name not in BUILT_IN:
        return _missing("torch", "transformers")
    if name == "mpnet":
        return _missing("onnxruntime", "onnx", "tokenizers")
    return _missing("tokenizers", "gguf") + (_missing("torch") and _missing("onnxruntime", "onnx"))


@functools.lru_cache(maxsize=3)
def open_encoder(encoder: Encoder) -> Callable[[str], tuple[np.ndarray, np.ndarray]]:
    """Load an encoder, once a process, and return a function that runs it on a text.

    The function returns the offset of each subword's first character, and the subwords' states
    as float16, in the shape (subwords, layers * width).
    """
    name, depths, window, context, version = encoder
    if not depths or not all(0 <= depth <= 1 for depth in depths):
        raise DiscourseError(f"the encoder's depths must lie between 0 and 1, not {list(depths)}")
    if window < 1 or context < 0:
        raise DiscourseError(
            f"the encoder's window must be at least 1 and its context at least 0, not {window} "
            f"and {context}"
        )
    require_encoder(name)
    model: WindowModel
    if name in BUILT_IN:
        model = _open_built_in(name, depths, version > 1 and use_integers(), _torch_device())
    else:
        from ._torch_model import TorchModel

        model = TorchModel(name, depths, always_start=version > 1)
    return functools.partial(_encode, model, encoder)


def prepare_encoder(name: str) -> None:
    """Convert a built-in encoder as the bundled models read it, so that they need not."""
    if not _missing("onnxruntime", "onnx"):
        _open_built_in(name, BUILT_IN[name].depths, use_integers(), device=None)


def _missing(*libraries: str) -> list[str]:
    return [name for name in libraries if importlib.util.find_spec(name) is None]


def _torch_device() -> str | None:
    """Say where torch should run SmolLM2 or Gemma, if it should."""
    torch = sys.modules.get("torch")  # if it is installed, spaCy has imported it
    if torch is not None and torch.cuda.is_available():
        return "cuda"
    return "cpu" if _missing("onnxruntime", "onnx") else None


def _open_built_in(
    name: str, depths: Sequence[float], integers: bool, device: str | None
) -> WindowModel:
    if name == "mpnet":
        archive = MpnetArchive(checked_file(name))
        layers = layers_at(depths, archive.config["num_hidden_layers"])
        return MpnetModel(archive, layers, _session(name, archive, layers, integers))
    model = GgufModel(checked_file(name))
    layers = layers_at(depths, model.depth)
    if device is None:
        step = functools.partial(onnx_step, _session(name, model, layers, integers))
        return CausalModel(model, layers, step, _ONNX_STEP)
    from ._causal_torch import TorchStep

    return CausalModel(model, layers, TorchStep(model, layers, device), _TORCH_STEP)


def _session(name: str, source: Any, layers: list[int], integers: bool) -> Session:
    def write(folder: Path) -> None:
        from ._causal_graph import write_causal_graph
        from ._mpnet_graph import write_mpnet_graph

        write_graph = write_mpnet_graph if name == "mpnet" else write_causal_graph
        write_graph(source, layers, integers, folder)

    parts = [name, *map(str, layers), "integers" if integers else "floats"]
    return Session(converted(f"{_GRAPHS}/{'-'.join(parts)}", write))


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
