"""The factories of the three neural components, and the names of the bundled models.

spaCy imports this module whenever anyone creates a `Language`, so the components load on use.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, cast

from spacy.language import Language
from spacy.training import Example
from spacy.util import registry
from thinc.api import Model

from ..annotation import EDU_SCORER, PARSER_META, SEGMENTER_META, TREE_SCORER, to_document
from ..errors import DiscourseError
from ..methods import FACTORIES
from ._component import Component
from ._manifest import DEFAULT_MODEL, METHODS_FOLDER, describe_in_meta, model_names, read_manifest
from ._networks import has_network
from ._unwrap import watch_sentences
from ._weights import PARSER, SEGMENTER, SIGNALS, bundled_settings

__all__ = ["CONFIGS", "METHODS", "MODELS", "add_components"]

#: The folder of the installed training configs.
CONFIGS = Path(__file__).parent.parent / "configs"
#: The bundled models.
MODELS = model_names()
#: The published methods, which have bundled weights too.
METHODS = tuple(FACTORIES)

#: The signal network to train. Bundled weights bring their own, over their parser's encoder.
SIGNALS_MODEL: dict[str, Any] = {
    "@architectures": "spacy_discourse.Signals.v1",
    "dilations": [1, 2],
    "tok2vec": {
        "@architectures": "spacy_discourse.TokenEncoder.v1",
        "width": 96,
        "dilations": [],
        "word_rows": 4000,
        "other_rows": 1500,
    },
}
_SIGNAL_SCORES = {
    "connective_f": ("connectives", "f"),
    "sense_acc": ("sense", "accuracy"),
    "signal_f": ("subtypes", "f"),
    "secondary_f": ("secondary_ends", "f"),
}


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


@Language.factory(
    SIGNALS,
    default_config={
        "model": SIGNALS_MODEL,
        "weights": None,
        "overwrite": False,
        "scorer": {"@scorers": "spacy_discourse.signal_scorer.v1"},
    },
    requires=["doc._.edus", "doc._.discourse_arcs"],
    assigns=["doc._.discourse_signals", "doc._.connectives", "doc._.secondary_arcs"],
    default_score_weights=dict(zip(_SIGNAL_SCORES, (0.4, 0.2, 0.4, 0.0), strict=True)),
)
def make_signals(
    nlp: Language,
    name: str,
    model: Model,
    weights: str | None,
    overwrite: bool,
    scorer: Callable | None,
) -> Component:
    from .signals import DiscourseSignals

    if weights is None and has_network(model, SIGNALS_MODEL):
        weights = _parsers_model(nlp)
    pipe = DiscourseSignals(nlp.vocab, model, name, overwrite=overwrite, scorer=scorer)
    pipe._set_up(nlp, weights)
    return pipe


def _parsers_model(nlp: Language) -> str:
    """The bundled model that the pipeline's parser is, or else the one for its language."""
    pipes = [pipe for _, pipe in nlp.components if isinstance(pipe, Component)]
    for pipe in pipes:
        if pipe.factory == PARSER and (name := pipe._weights or pipe._bundled):
            return name
    return DEFAULT_MODEL if nlp.lang == "en" else "multilingual"


def _score_signals(examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
    """The signals' scores as fractions; None where no example has gold for one."""
    from ..metrics import score_signals

    pairs = [(to_document(eg.reference), to_document(eg.predicted)) for eg in examples]
    scores = score_signals([gold for gold, _ in pairs], [found for _, found in pairs]) or {}
    return {
        name: scores[key][measure] / 100 if key in scores else None
        for name, (key, measure) in _SIGNAL_SCORES.items()
    }


@registry.scorers("spacy_discourse.signal_scorer.v1")
def make_signal_scorer() -> Callable[..., dict[str, Any]]:
    return _score_signals
