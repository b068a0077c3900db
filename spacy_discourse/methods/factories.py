"""Register the factories of `factories.toml`, and say whether the bundled weights suit one.

spaCy imports this module for every `Language`, so a factory imports its method when called.
"""

import tomllib
from collections.abc import Callable
from importlib import import_module
from inspect import Parameter, Signature
from pathlib import Path
from typing import Any

from spacy.language import Language

from ..annotation import EDU_SCORER, PARSER_META, SEGMENTER_META, TREE_SCORER
from ._component import MethodComponent, MethodParser, MethodSegmenter, Scorer, bundled_file

_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
#: Each method's segmenter and parser. The last three papers take the EDUs as given.
FACTORIES = {
    "spade": ("spade_segmenter", "spade_parser"),
    "hilda": ("hilda_segmenter", "hilda_parser"),
    "mira": ("hilda_segmenter", "mira_parser"),
    "gcrf": ("hilda_segmenter", "gcrf_parser"),
    "maxent": ("hilda_segmenter", "maxent_parser"),
}
# Where the bundled weights were not trained with the factories' defaults.
_TRAINED_WITH = {"labels": "fine"}


def _mismatch(nlp: Language, factory: str, settings: dict[str, Any]) -> str | None:
    """Why the bundled weights do not suit this language or these settings, or None."""
    if not (file := bundled_file(factory)).is_file():
        return f"are missing from {file.parent}"
    if nlp.lang not in ("en", "xx"):
        return f"are for English, not '{nlp.lang}'"
    for key, default in _TABLE[factory]["training"].items():
        if settings[key] not in (default, _TRAINED_WITH.get(key)):
            return f"were not trained with {key} = {settings[key]!r}"
    return None


def _register(factory: str) -> Callable[..., MethodComponent]:
    row, (folder, job) = _TABLE[factory], factory.split("_")

    def make(nlp: Language, name: str, scorer: Scorer | None, **settings: Any) -> MethodComponent:
        overwrite, mismatch = settings.pop("overwrite", False), _mismatch(nlp, factory, settings)
        method = getattr(import_module(f".{folder}", __package__), row["class"])(**settings)
        if job == "parser":
            return MethodParser(name, method, scorer, mismatch)
        segmenter = MethodSegmenter(name, method, scorer, mismatch)
        segmenter.overwrite = overwrite
        return segmenter

    # spaCy checks a config against the factory's signature, so that must list the settings.
    defaults = row["training"] | row["other"]
    types: dict[str, Any] = {"nlp": Language, "name": str, "scorer": Callable | None}
    types |= {key: type(value) for key, value in defaults.items()}
    make.__signature__ = Signature(  # type: ignore[attr-defined]
        [Parameter(key, Parameter.POSITIONAL_OR_KEYWORD, annotation=types[key]) for key in types]
    )
    meta, scorer = (PARSER_META, TREE_SCORER) if job == "parser" else (SEGMENTER_META, EDU_SCORER)
    return Language.factory(factory, default_config=defaults | {"scorer": scorer}, **meta)(make)


# The package's entry points.
make_spade_segmenter = _register("spade_segmenter")
make_spade_parser = _register("spade_parser")
make_hilda_segmenter = _register("hilda_segmenter")
make_hilda_parser = _register("hilda_parser")
make_mira_parser = _register("mira_parser")
make_gcrf_parser = _register("gcrf_parser")
make_maxent_parser = _register("maxent_parser")
