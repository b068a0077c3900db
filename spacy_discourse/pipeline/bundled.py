"""The factories `edu_segmenter` and `discourse_parser`, and the names of the bundled models.

spaCy imports this module whenever anyone creates a `Language`, so the components load on use.
"""

from collections.abc import Callable
from pathlib import Path
from typing import cast

from spacy.language import Language
from thinc.api import Model

from ..annotation import EDU_SCORER, PARSER_META, SEGMENTER_META, TREE_SCORER
from ..errors import DiscourseError
from ..methods import FACTORIES
from ._component import Component
from ._manifest import DEFAULT_MODEL, METHODS_FOLDER, describe_in_meta, model_names, read_manifest
from ._unwrap import watch_sentences
from ._weights import PARSER, SEGMENTER, bundled_settings

__all__ = ["CONFIGS", "METHODS", "MODELS", "add_components"]

#: The folder of the installed training configs.
CONFIGS = Path(__file__).parent.parent / "configs"
#: The bundled models.
MODELS = model_names()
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
        describe_in_meta(nlp, read_manifest(METHODS_FOLDER)._replace(name=model))
        return
    config = {"weights": model, "treebank": treebank}
    cast(Component, nlp.add_pipe(SEGMENTER, config=config))._prepare()
    config |= {"decoder": decoder} if decoder is not None else {}
    cast(Component, nlp.add_pipe(PARSER, config=config))._prepare()


def _add_method(nlp: Language, method: str, decoder: str | None, treebank: str | None) -> None:
    segmenter, parser = FACTORIES[method]
    if treebank not in (None, "gum"):
        raise DiscourseError(f"{method}: it has no choice of treebanks. Leave the treebank out.")
    if decoder and "decoder" not in (nlp.get_factory_meta(parser).default_config or {}):
        raise DiscourseError(f"{method}: it has no choice of decoders. Leave the decoder out.")
    nlp.add_pipe(segmenter)
    nlp.add_pipe(parser, config={"decoder": decoder} if decoder else {})


def _set_up(nlp: Language, pipe: Component, weights: str | None, treebank: str | None) -> Component:
    pipe._set_up(nlp, weights, treebank)
    if weights is not None and pipe._bundled:  # a saved pipeline then loads its own meta
        describe_in_meta(nlp, read_manifest(weights))
    return pipe


@Language.factory(
    SEGMENTER,
    default_config={
        "model": bundled_settings(DEFAULT_MODEL, SEGMENTER),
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
) -> Component:
    from .segmenter import EduSegmenter

    watch_sentences(nlp)
    pipe = EduSegmenter(
        nlp.vocab, model, name, threshold=threshold, overwrite=overwrite, scorer=scorer
    )
    return _set_up(nlp, pipe, weights, treebank)


@Language.factory(
    PARSER,
    default_config={
        "model": bundled_settings(DEFAULT_MODEL, PARSER),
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
) -> Component:
    from .parser import DiscourseParser

    pipe = DiscourseParser(nlp.vocab, model, name, decoder=decoder, window=window, scorer=scorer)
    return _set_up(nlp, pipe, weights, treebank)
