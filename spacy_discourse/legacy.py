"""What only the pipelines that earlier releases saved need. Nothing new builds on it.

`spacy.load` builds a pipeline from its `config.cfg` before any of its data is read. So the
architectures and factories that such a config may name stay registered here, and `migrate` then
updates each component's data. A published method's file of version 1 reads as one of version 2.
"""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import registry
from thinc.api import Model

from .errors import DiscourseError
from .models.architectures import check_transformer

#: The version of a neural component's `cfg`, and of its weights' layout.
CFG_VERSION = 3

# As spaCy names its pipelines: core_web_sm, dep_news_trf, ...
_SYNTAX_NAME = re.compile(r"(core|dep)_(web|news)_(sm|md|lg|trf)")


def migrate(cfg: dict[str, Any], source: str) -> dict[str, Any]:
    """Return a stored `cfg` in today's form. That of an untrained component is empty."""
    if not cfg:
        return cfg
    if cfg.get("version", 1) > CFG_VERSION:
        raise DiscourseError(f"{source}: saved by a newer spacy-discourse: upgrade to open it")
    # Version 1 had no treebanks. Version 2 named the rules by which to read a text.
    kept = {key: value for key, value in cfg.items() if key != "structure"}
    return {"treebanks": [], **kept, "version": CFG_VERSION}


def is_named_after_syntax(meta: dict[str, Any]) -> bool:
    """Whether a saved pipeline has its syntax model's name, which `load` used to leave it."""
    return bool(_SYNTAX_NAME.match(meta["name"]))


@registry.architectures("spacy_discourse.Transformer.v1")
def build_transformer(
    name: str, depths: list[float], window: int = 1024, context: int = 128
) -> Model:
    """A frozen language model whose states are floats. Weights that learned from these do not
    suit the scaled states of `Transformer.v2`."""
    from .models.encoders import transformer

    check_transformer(depths, window, context)
    return transformer(name, depths, window=window, context=context)


@registry.architectures("spacy_discourse.SideBySide.v1")
def build_side_by_side(first: Model, second: Model) -> Model:
    """Two `spacy_discourse.Transformer.v2` layers, whose states are joined for each token."""
    from .models.layers import layer

    if "step" not in first.attrs or "step" not in second.attrs:
        raise DiscourseError("first and second must each be a spacy_discourse.Transformer.v2")
    model = layer("side_by_side", _join_states, _init_both, {}, [first, second])
    model.attrs["step"] = first.attrs["step"]
    return model


def _init_both(model: Model, X: Any = None, Y: Any = None) -> None:
    width = sum(each.initialize(X=X).get_dim("nO") for each in model.layers)
    model.set_dim("nO", width, force=True)


def _join_states(model: Model, docs: list[Doc], is_train: bool) -> tuple[list, Callable]:
    parts = zip(*(each(docs, is_train)[0] for each in model.layers), strict=True)
    return [np.hstack(pair) for pair in parts], lambda _: []


@Language.factory("discourse_imitator", default_config={"width": 192, "weight": 0.008})
def make_imitator(nlp: Language, name: str, tok2vec: Model, width: int, weight: float) -> Callable:
    """A component of saved training runs. It never annotated anything."""
    return _unchanged


def _unchanged(doc: Doc) -> Doc:
    return doc
