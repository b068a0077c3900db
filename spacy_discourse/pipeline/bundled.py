"""The factories `edu_segmenter` and `discourse_parser`, and the bundled models' settings.

spaCy imports this module whenever anyone creates a `Language`, so the components load on use.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.pipeline import TrainablePipe
from thinc.api import Config, Model

from ..annotation._scoring import EDU_SCORER, PARSER_META, SEGMENTER_META, TREE_SCORER
from ..errors import DiscourseError
from ..models import architectures  # noqa: F401  (registers them)

__all__ = ["CONFIGS", "MODELS", "add_components"]

MODELS = ("small", "large")
#: The folder of the training configs that are installed with the package.
CONFIGS = Path(__file__).parent.parent / "configs"


@cache
def _components(model: str) -> dict[str, Any]:
    """A bundled model's settings are those of the config that trained it."""
    return Config().from_disk(CONFIGS / f"{model}.cfg")["components"]


def add_components(nlp: Language, model: str = "small", decoder: str | None = None) -> None:
    """Add `edu_segmenter` and `discourse_parser` with the bundled `small` or `large` weights."""
    if model not in MODELS:
        raise DiscourseError(f"unknown model {model!r}: choose from {', '.join(MODELS)}")
    if model == "large":
        from ..models.encoders._encoder_files import default_encoder
        from ..models.encoders._language_model import require_extra

        require_extra()
        default_encoder()
    for name, settings in _components(model).items():
        config = {key: value for key, value in settings.items() if key != "factory"}
        if decoder is not None and name == "discourse_parser":
            config["decoder"] = decoder
        nlp.add_pipe(name, config=config)


@Language.factory(
    "edu_segmenter",
    default_config={
        "model": _components("small")["edu_segmenter"]["model"],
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
) -> TrainablePipe:
    from .segmenter import EduSegmenter

    return EduSegmenter(
        nlp.vocab, model, name, threshold=threshold, overwrite=overwrite, scorer=scorer
    )


@Language.factory(
    "discourse_parser",
    default_config={
        "model": _components("small")["discourse_parser"]["model"],
        "decoder": "chart",
        "window": 300,
        "scorer": TREE_SCORER,
    },
    requires=["doc._.edus"],
    assigns=PARSER_META["assigns"],
    default_score_weights=PARSER_META["default_score_weights"],
)
def make_parser(
    nlp: Language, name: str, model: Model, decoder: str, window: int, scorer: Callable | None
) -> TrainablePipe:
    from .parser import DiscourseParser

    return DiscourseParser(nlp.vocab, model, name, decoder=decoder, window=window, scorer=scorer)
