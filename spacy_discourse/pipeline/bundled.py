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
from ..models import architectures  # noqa: F401  (registers them)
from ._weights import CONFIGS, bundled_settings

__all__ = ["CONFIGS", "MODELS", "add_components"]

#: The bundled models. `CONFIGS` is the folder of the installed training configs.
MODELS = ("small", "large", "multilingual")


def add_components(
    nlp: Language, model: str = "small", decoder: str | None = None, treebank: str | None = None
) -> None:
    """Add `edu_segmenter` and `discourse_parser` with the weights of a bundled model.

    decoder: replaces the parser's default decoder.
    treebank: whose guidelines and labels the multilingual model follows; by default GUM's.
    """
    _check_name(model)
    for factory in ("edu_segmenter", "discourse_parser"):
        config = {"model": bundled_settings(model, factory), "treebank": treebank}
        if decoder is not None and factory == "discourse_parser":
            config["decoder"] = decoder
        cast(Any, nlp.add_pipe(factory, config=config))._check_usable()
    # `spacy package` reads this. The weights learned from non-commercial text.
    nlp.meta["license"] = json.loads((CONFIGS / "gum-meta.json").read_text("utf-8"))["license"]


def _check_name(model: str | None) -> None:
    if model not in (*MODELS, None):
        raise DiscourseError(f"unknown model {model!r}: choose from {', '.join(MODELS)}")


@Language.factory(
    "edu_segmenter",
    default_config={
        "model": bundled_settings("small", "edu_segmenter"),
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
        "model": bundled_settings("small", "discourse_parser"),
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
