"""The callbacks in the `[initialize]` section of our configs.

`spacy train` prepares a pipeline before it calls `nlp.initialize`. `spacy debug data` and users'
own code do not, so these callbacks do the same for them.
"""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from spacy.language import Language
from spacy.training.callbacks import create_copy_from_base_model
from spacy.util import registry

from ..errors import DiscourseError
from ..pipeline import architecture

_SWITCHED_OFF = "_spacy_discourse_switched_off"


@registry.callbacks("spacy_discourse.before_init.v1")
def create_before_init(
    tokenizer: str | None = None, vocab: str | None = None
) -> Callable[[Language], Language]:
    """`tokenizer` and `vocab` name pipelines to copy those from, as in spaCy's own callback."""

    def before_init(nlp: Language) -> Language:
        create_copy_from_base_model(tokenizer, vocab)(nlp)
        config = nlp.config.interpolate()
        training = config["training"]
        if config["paths"].get("start_from") and not _shared_encoder(nlp):
            from ._joining import unshared

            unshared(nlp)
        # `nlp.create_optimizer` cannot read variables, and our learning rate has one.
        nlp.config["training"]["optimizer"] = training["optimizer"]
        # Initialising a frozen tagger or parser would erase what it knows.
        frozen = [name for name in nlp.pipe_names if name in training["frozen_components"]]
        for name in frozen:
            nlp.disable_pipe(name)
            nlp.meta.setdefault(_SWITCHED_OFF, []).append(name)
        return nlp

    return before_init


@registry.callbacks("spacy_discourse.after_init.v1")
def create_after_init() -> Callable[[Language], Language]:
    """Switch the frozen components on again, and take the shared encoder of `start_from`."""

    def after_init(nlp: Language) -> Language:
        for name in nlp.meta.pop(_SWITCHED_OFF, []):
            nlp.enable_pipe(name)
        if saved := _shared_encoder(nlp):
            _take_encoder(nlp, saved)
        return nlp

    return after_init


def _shared_encoder(nlp: Language) -> Path | None:
    """A student's run has one. In a finished model, each component has its own."""
    start = nlp.config.interpolate()["paths"].get("start_from")
    is_student = start and "discourse_imitator" in nlp.pipe_factories.values()
    return Path(start, "tok2vec") if is_student and Path(start, "imitator").is_dir() else None


def _take_encoder(nlp: Language, saved: Path) -> None:
    encoder = cast(Any, nlp.get_pipe("tok2vec"))
    wanted = architecture(encoder.model)
    with contextlib.suppress(ValueError):
        encoder.from_disk(saved, exclude=["vocab"])
        if architecture(encoder.model) == wanted:
            return
    raise DiscourseError(f"{saved.parent}: its tok2vec has other model settings than ours")
