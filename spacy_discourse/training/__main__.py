"""The commands of `python -m spacy_discourse.training`, whose docstrings are their help."""

from functools import partial
from pathlib import Path

import spacy
import typer
from spacy.cli._util import parse_config_overrides

from ..annotation import mark_as_corpus
from ..errors import DiscourseError
from ..io import read
from ..methods import MethodComponent
from ..models.tuning import finish_tuning
from ..pipeline import Component
from ._config import complete_config
from ._joining import join_pipelines
from ._runs import train_run
from .calibration import calibrate
from .corpus import converted_treebanks

_app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@_app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def train(context: typer.Context, config: str, output: Path, only: str | None = None) -> None:
    """Train CONFIG, a name or a file, into OUTPUT/model-last. Run it again to resume.

    Further options change settings, as for `spacy train`: --training.max_steps 100.
    --only trains one component of a named config.
    """
    text = Path(config).read_text("utf-8") if "." in config else complete_config(config, only)
    settings = spacy.util.load_config_from_str(text, parse_config_overrides(context.args))
    train_run(settings, output, partial(print, flush=True))


@_app.command()
def assemble(dev: Path, output: Path, models: list[Path], prune: bool = False) -> None:
    """Join trained pipelines into one, and calibrate its confidence on dev documents.

    --prune first makes the published methods among its components smaller.
    """
    nlp = join_pipelines(models)
    for _, pipe in nlp.pipeline:
        if prune and isinstance(pipe, MethodComponent):
            pipe.ensure_weights()
            pipe.method.prune()
        elif isinstance(pipe, Component):
            finish_tuning(pipe.model)
    if any(len(pipe.treebanks) > 1 for _, pipe in nlp.pipeline if isinstance(pipe, Component)):
        found = converted_treebanks(dev, "dev")
        docs = [mark_as_corpus(doc, name) for file, name in found for doc in read(file, nlp=nlp)]
    else:
        docs = read(dev, nlp=nlp)
    calibrate(nlp, docs)
    output.parent.mkdir(parents=True, exist_ok=True)
    nlp.to_disk(output)


if __name__ == "__main__":
    try:
        _app()
    except DiscourseError as error:
        raise SystemExit(f"error: {error}") from None
