"""The commands of `python -m spacy_discourse.training`, whose docstrings are their help."""

from functools import partial
from pathlib import Path

import spacy
import typer
from spacy.cli._util import parse_config_overrides

from ..errors import DiscourseError
from .runs import assemble_pipeline, complete_config, train_config

_app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@_app.command("train", context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def _train(
    context: typer.Context,
    config: str,
    output: Path,
    only: str | None = None,
    overwrite: bool = False,
) -> None:
    """Train CONFIG, a name or a file, into OUTPUT/model-last. Run it again to resume.

    Further options change settings, as for `spacy train`: --training.max_steps 100.
    --only trains one component of a named config.
    """
    overrides = parse_config_overrides(context.args)
    if "." not in config:
        settings = spacy.util.load_config_from_str(complete_config(config, only), overrides)
    elif Path(config).is_file():
        settings = spacy.util.load_config(config, overrides)
    else:
        raise DiscourseError(f"{config}: no such file")
    train_config(settings, output, partial(print, flush=True), overwrite)


_app.command("assemble")(assemble_pipeline)

if __name__ == "__main__":
    try:
        _app()
    except DiscourseError as error:
        raise SystemExit(f"error: {error}") from None
