"""Train the runs that `runs.toml` describes."""

import tomllib
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, cast

from spacy.language import Language
from spacy.training import Example
from spacy.util import dict_to_dot, load_config_from_str
from thinc.api import Config

from spacy_discourse.errors import DiscourseError
from spacy_discourse.training.runs import complete_config, train_config

from .embedding_loss import EmbeddingLoss

_RUNS = Path(__file__).with_name("runs.toml")


def _tables(model: str) -> dict[str, Any]:
    return tomllib.loads(_RUNS.read_text("utf-8")).get(model, {})


def settings_of(run: str) -> dict[str, Any]:
    """The table of a run such as `small/first`."""
    model, _, stage = run.partition("/")
    tables = _tables(model)
    if stage not in tables:
        raise DiscourseError(f"{_RUNS}: it has no table [{model}.{stage}] for the run {run}")
    return tables[stage]


def config_of(run: str, overrides: dict[str, Any]) -> Config:
    common = _tables(run.partition("/")[0]).get("all", {})
    settings = dict_to_dot(common) | dict_to_dot(settings_of(run))
    text = complete_config(settings.pop("config"))
    if words_from := settings.pop("words_from", None):
        # As a path, it can be overridden, and a run with another model does not resume this one.
        text = text.replace("[paths]\n", f'[paths]\nwords_from = "{words_from}"\n', 1)
    return load_config_from_str(text, settings | overrides)


def train_run(run: str, overrides: dict[str, Any]) -> None:
    config = config_of(run, overrides)
    loss = _embedding_loss if config["paths"].get("words_from") else None
    train_config(config, Path("training", run), partial(print, flush=True), further_loss=loss)


def _embedding_loss(nlp: Language, examples: Iterable[Example]) -> Callable[[], None]:
    docs = {id(example.reference): example.reference for example in examples}
    encoder = cast(Any, nlp.get_pipe("tok2vec")).model
    return EmbeddingLoss(encoder, nlp.config["paths"]["words_from"], docs.values()).backprop
