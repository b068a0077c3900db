"""The callbacks in the `[initialize]` section of our configs.

`spacy train` prepares a pipeline before it calls `nlp.initialize`. `spacy debug data` and users'
own code do not, so these callbacks do the same for them.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from spacy.language import Language
from spacy.training.callbacks import create_copy_from_base_model
from spacy.util import load_config, registry
from thinc.api import Config

from ..errors import DiscourseError
from ..pipeline import Component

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
        if config["paths"].get("start_from") and not _saved_encoder(nlp):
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
        if saved := _saved_encoder(nlp):
            cast(Any, nlp.get_pipe("tok2vec")).from_disk(saved, exclude=["vocab"])
        return nlp

    return after_init


def unshared(nlp: Language) -> Language:
    """Give our components each a copy of the token encoder of ours that they share, if they do."""
    if not _shares_encoder(nlp.config):
        return nlp
    listening = cast(Any, nlp.get_pipe("tok2vec")).listener_map
    for name, pipe in nlp.pipeline:
        # One call replaces only every second listener of an ensemble.
        while isinstance(pipe, Component) and (listeners := listening.get(name)):
            nlp.replace_listeners("tok2vec", name, ["model.tok2vec"] * len(listeners))
        if nlp.get_pipe_meta(name).factory == "discourse_imitator":
            nlp.remove_pipe(name)
    if not any(listening.get(name) for name in nlp.pipe_names):
        nlp.remove_pipe("tok2vec")
    return nlp


def _shares_encoder(config: Config) -> bool:
    model = config["components"].get("tok2vec", {}).get("model", {})
    return model.get("@architectures", "").startswith("spacy_discourse.")


def _saved_encoder(nlp: Language) -> Path | None:
    """The shared encoder of `start_from`. In a finished model, each component has its own."""
    config = nlp.config.interpolate()
    start = config["paths"].get("start_from")
    if not (start and _shares_encoder(config) and Path(start, "config.cfg").is_file()):
        return None
    theirs = load_config(Path(start, "config.cfg"), interpolate=True)
    if not _shares_encoder(theirs):
        return None
    if theirs["components"]["tok2vec"]["model"] != config["components"]["tok2vec"]["model"]:
        raise DiscourseError(f"{start}: its tok2vec has other model settings than ours")
    return Path(start, "tok2vec")
