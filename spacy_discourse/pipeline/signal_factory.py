"""The factory `discourse_signals`, with its scorer.

spaCy imports this module whenever anyone creates a `Language`, so the component loads on use.
"""

from collections.abc import Callable, Iterable
from typing import Any, cast

from spacy.language import Language
from spacy.training import Example
from spacy.util import registry
from thinc.api import Model

from ..annotation import to_document
from ..models.architectures import build_frozen, build_signals, build_signals_v2  # noqa: F401
from . import _manifest
from ._component import Component
from ._networks import has_network
from ._weights import PARSER, SIGNALS

__all__ = ["add_signals_pipe"]

FACTORY = SIGNALS
#: The network to train. Bundled weights bring their own, over their parser's encoder.
DEFAULT_MODEL: dict[str, Any] = {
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
_SCORES = {
    "connective_f": ("connectives", "f"),
    "sense_acc": ("sense", "accuracy"),
    "signal_f": ("subtypes", "f"),
    "secondary_f": ("secondary_ends", "f"),
}


def add_signals_pipe(nlp: Language, model: str | None = None) -> None:
    """Add `discourse_signals` with its weights to the end of a pipeline, unless it has one.

    model: whose bundled weights to take; by default those for the pipeline's parser.
    """
    if not any(nlp.get_pipe_meta(name).factory == FACTORY for name in nlp.pipe_names):
        cast(Component, nlp.add_pipe(FACTORY, config={"weights": model})).ensure_weights()


def score_examples(examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
    """The component's scores as fractions; None where no example has gold for one."""
    from ..metrics import score_signals

    pairs = [(to_document(eg.reference), to_document(eg.predicted)) for eg in examples]
    scores = score_signals([gold for gold, _ in pairs], [found for _, found in pairs]) or {}
    return {
        name: scores[key][measure] / 100 if key in scores else None
        for name, (key, measure) in _SCORES.items()
    }


@registry.scorers("spacy_discourse.signal_scorer.v1")
def make_signal_scorer() -> Callable[..., dict[str, Any]]:
    return score_examples


@Language.factory(
    FACTORY,
    default_config={
        "model": DEFAULT_MODEL,
        "weights": None,
        "overwrite": False,
        "scorer": {"@scorers": "spacy_discourse.signal_scorer.v1"},
    },
    requires=["doc._.edus", "doc._.discourse_arcs"],
    assigns=["doc._.discourse_signals", "doc._.connectives", "doc._.secondary_arcs"],
    default_score_weights=dict(zip(_SCORES, (0.4, 0.2, 0.4, 0.0), strict=True)),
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

    if weights is None and has_network(model, DEFAULT_MODEL):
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
    return _manifest.DEFAULT_MODEL if nlp.lang == "en" else "multilingual"
