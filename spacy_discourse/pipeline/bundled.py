"""The factories `edu_segmenter` and `discourse_parser`, and the names of the bundled models.

spaCy imports this module whenever anyone creates a `Language`, so the components load on use.
"""

import json
from collections.abc import Callable
from typing import Any, cast

from spacy.language import Language
from spacy.pipeline import TrainablePipe
from thinc.api import Model

from ..annotation._scoring import EDU_SCORER, PARSER_META, SEGMENTER_META, TREE_SCORER
from ..errors import DiscourseError
from ..methods._bundled import FACTORIES
from ..models import architectures  # noqa: F401  (registers them)
from ._weights import CONFIGS, bundled_settings, config_settings

__all__ = ["CONFIGS", "METHODS", "MODELS", "add_components"]

#: The bundled models. `CONFIGS` is the folder of the installed training configs.
MODELS = ("small", "large", "multilingual")
#: The published methods, which have bundled weights too.
METHODS = tuple(FACTORIES)


def add_components(
    nlp: Language, model: str = "small", decoder: str | None = None, treebank: str | None = None
) -> None:
    """Add the segmenter and the parser of a bundled model or method, with its weights.

    decoder: replaces the parser's default decoder.
    treebank: whose guidelines and labels the multilingual model follows; by default GUM's.
    """
    if model in METHODS:
        _add_method(nlp, model, decoder, treebank)
    else:
        _check_name(model)
        for factory in ("edu_segmenter", "discourse_parser"):
            config = {"model": bundled_settings(model, factory), "treebank": treebank}
            if decoder is not None and factory == "discourse_parser":
                config["decoder"] = decoder
            cast(Any, nlp.add_pipe(factory, config=config))._check_usable()
    # `spacy package` reads this. The weights learned from non-commercial text.
    nlp.meta["license"] = json.loads((CONFIGS / "gum-meta.json").read_text("utf-8"))["license"]


def _add_method(nlp: Language, method: str, decoder: str | None, treebank: str | None) -> None:
    segmenter, parser = FACTORIES[method]
    if treebank not in (None, "gum"):
        raise DiscourseError(f"{method}: it has no choice of treebanks. Leave the treebank out.")
    if decoder and "decoder" not in (nlp.get_factory_meta(parser).default_config or {}):
        raise DiscourseError(f"{method}: it has no choice of decoders. Leave the decoder out.")
    nlp.add_pipe(segmenter)
    nlp.add_pipe(parser, config={"decoder": decoder} if decoder else {})


def _check_name(model: str | None) -> None:
    if model not in (*MODELS, None):
        raise DiscourseError(f"unknown model {model!r}: choose from {', '.join(MODELS)}")


# Users' configs are merged into these defaults, so the model settings of small.cfg never change.
# Unless it is trained, a component that has them takes the bundled network and its weights.
@Language.factory(
    "edu_segmenter",
    default_config={
        "model": config_settings("small", "edu_segmenter"),
        "weights": None,
        "treebank": None,
        "threshold": 0.5,
        "overwrite": False,
        "scorer": EDU_SCORER,
    },
    assigns=SEGMENTER_META["assigns"],
    default_score_weights=SEGMENTER_META["default_score_weights"],
)
def make_segmenter(
    nlp: Language,
    name: str,
    model: Model,
    threshold: float,
    overwrite: bool,
    scorer: Callable | None,
    weights: str | None = None,
    treebank: str | None = None,
) -> TrainablePipe:
    from .segmenter import EduSegmenter

    _check_name(weights)
    pipe = EduSegmenter(
        nlp.vocab, model, name, threshold=threshold, overwrite=overwrite, scorer=scorer
    )
    return pipe._choose(weights, treebank)


@Language.factory(
    "discourse_parser",
    default_config={
        "model": config_settings("small", "discourse_parser"),
        "weights": None,
        "treebank": None,
        "decoder": "chart",
        "window": 300,
        "scorer": TREE_SCORER,
    },
    requires=["doc._.edus"],
    assigns=PARSER_META["assigns"],
    default_score_weights=PARSER_META["default_score_weights"],
)
def make_parser(
    nlp: Language,
    name: str,
    model: Model,
    decoder: str,
    window: int,
    scorer: Callable | None,
    weights: str | None = None,
    treebank: str | None = None,
) -> TrainablePipe:
    from .parser import DiscourseParser

    _check_name(weights)
    pipe = DiscourseParser(nlp.vocab, model, name, decoder=decoder, window=window, scorer=scorer)
    return pipe._choose(weights, treebank)
