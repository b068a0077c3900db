"""Build a network from its `model` settings, compare two, and read one from a saved pipeline."""

from pathlib import Path
from typing import Any

import srsly
from spacy.util import load_config, registry
from thinc.api import Model

from ..errors import DiscourseError
from ..legacy import migrate  # and with it, all the registered architectures

#: The `model` section of a component's config.
Settings = dict[str, Any]


def build_model(settings: Settings) -> Model:
    return registry.resolve({"model": settings})["model"]


def architecture(model: Model) -> list[Any]:
    """Describe a model so that two are equal when one's weights fit the other."""
    return [[node.name, node.attrs.get("settings")] for node in model.walk()]


def has_network(model: Model, settings: Settings) -> bool:
    return architecture(model) == architecture(build_model(settings))


def read_saved(pipeline: Path, name: str) -> tuple[Model, Settings, dict[str, Any]]:
    """Return a saved component's network with its weights, its settings, and the rest of `cfg`."""
    folder = pipeline / name
    if not ((folder / "model").is_file() and (pipeline / "config.cfg").is_file()):
        raise DiscourseError(f"{pipeline}: give a saved pipeline that has {name}")
    stored: Any = srsly.read_json(folder / "cfg")
    cfg = migrate(stored, str(folder))
    config = load_config(pipeline / "config.cfg", interpolate=True)
    settings = cfg.pop("model", None) or config["components"][name]["model"]
    return build_model(settings).from_disk(folder / "model"), settings, cfg
