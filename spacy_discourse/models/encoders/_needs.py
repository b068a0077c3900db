"""Ask a model's layers which encoders they read, and make sure that those can run.

A layer that reads an encoder has `attrs["needs"]`: a module's function from the layer to `Needs`.
"""

import importlib.util
import sys
from collections.abc import Callable
from typing import NamedTuple

from thinc.api import Model

from ...errors import DiscourseError
from ._catalogue import built_in, encoder_folder

#: The libraries that write and run a graph.
ONNX = "onnxruntime", "onnx", "tokenizers"


class Needs(NamedTuple):
    """What a layer needs beside its own parameters."""

    #: The encoder's name.
    encoder: str
    #: The libraries that it runs with.
    libraries: tuple[str, ...]
    #: Writes its graph with `converted`. It is called only once the layer has its parameters.
    convert: Callable[[], object]


def needs_of(model: Model) -> list[Needs]:
    return [node.attrs["needs"](node) for node in model.walk() if "needs" in node.attrs]


def require(encoder: str, libraries: tuple[str, ...]) -> None:
    """Raise an error with the commands to run, if a library or a file is missing or damaged."""
    known = built_in(encoder)
    if names := missing(*libraries):
        advice = install_advice(names)
        advice += f", then run `{known.command}`" if known else ""
        raise DiscourseError(f"the encoder {encoder} needs {', '.join(names)}: {advice}")
    if known:
        encoder_folder(encoder)


def missing(*libraries: str) -> list[str]:
    return [name for name in libraries if importlib.util.find_spec(name) is None]


def prefers_torch() -> bool:
    """Whether an encoder that has a graph should run in torch: on a GPU, or for want of ONNX."""
    torch = sys.modules.get("torch")  # if it is installed, spaCy has imported it
    return torch is not None and (torch.cuda.is_available() or bool(missing(*ONNX)))


def install_advice(libraries: list[str]) -> str:
    extra = "torch" if {"torch", "transformers"} & set(libraries) else "large"
    return f"install the extra (`pip install '.[{extra}]'` in a clone of spacy-discourse)"
