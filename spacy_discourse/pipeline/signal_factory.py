"""The factory `discourse_signals`, with its architectures and its scorer.

spaCy imports this module whenever anyone creates a `Language`, so the component loads on use.
"""

from collections.abc import Callable, Iterable
from typing import Any, cast

from spacy.language import Language
from spacy.pipeline import TrainablePipe
from spacy.training import Example
from spacy.util import registry
from thinc.api import Model

from ..annotation import to_document
from ..errors import DiscourseError
from . import bundled  # noqa: F401  (registers the components that this one builds on)

__all__ = ["add_signals_pipe"]

FACTORY = "discourse_signals"
# Users' configs are merged into these defaults, so they never change.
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
        cast(Any, nlp.add_pipe(FACTORY, config={"weights": model})).ensure_weights()


@registry.architectures("spacy_discourse.Signals.v1")
def build_signals(tok2vec: Model, dilations: list[int]) -> Model:
    """Scorers for connectives and signals, over a residual convolution for each of `dilations`."""
    return _signals(tok2vec, dilations, None)


@registry.architectures("spacy_discourse.Signals.v2")
def build_signals_v2(tok2vec: Model, dilations: list[int], reach: int) -> Model:
    """It also has a lexicon for each relation, and compares the two sides of an arc by a frozen
    encoder's states. `reach` EDUs around each side's head may signal the arc too."""
    if reach < 0:
        raise DiscourseError(f"the signal network's reach is {reach}: give 0 or more")
    return _signals(tok2vec, dilations, reach)


def _signals(tok2vec: Model, dilations: list[int], reach: int | None) -> Model:
    from ..models.layers import ensemble
    from ..models.signals import signal_network

    if min(dilations, default=1) < 1:
        raise DiscourseError("the signal network's dilations must be 1 or more")
    return ensemble(lambda tokens: signal_network(tokens, dilations, reach), tok2vec, 1)


@registry.architectures("spacy_discourse.Frozen.v1")
def build_frozen(encoder: Model) -> Model:
    """A `tok2vec` that training leaves as it is, for a token encoder's `pretrained`."""
    from ..models.signals import frozen

    return frozen(encoder)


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
) -> TrainablePipe:
    from ._signal_weights import model_for
    from ._weights import architecture, build_model
    from .signals import DiscourseSignals

    pipe = DiscourseSignals(nlp.vocab, model, name, overwrite=overwrite, scorer=scorer)
    if architecture(model) == architecture(build_model(DEFAULT_MODEL)):
        pipe._weights = model_for(nlp, weights)
    elif weights is not None:
        raise DiscourseError(f"{name}: give either weights or a model of your own")
    return pipe
