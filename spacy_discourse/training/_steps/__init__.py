"""The commands of `python -m spacy_discourse.training`, whose docstrings are their help."""

import typer

from . import _data, _labels, _models, _scores, _signals

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
_WITH_SETTINGS = {"allow_extra_args": True, "ignore_unknown_options": True}
for _step in (
    _data.fetch_treebanks,
    _data.convert,
    _data.convert_treebanks,
    _data.fetch_text,
    _data.prepare_text,
    _data.select_open,
    _labels.label,
    _labels.add_noise,
    _models.train,
    _models.join,
    _models.assemble,
    _models.bundle,
    _scores.evaluate,
    _scores.evaluate_treebanks,
    _scores.compare,
    _signals.train_signals,
    _signals.evaluate_signals,
):
    app.command(context_settings=_WITH_SETTINGS if _step is _models.train else None)(_step)
