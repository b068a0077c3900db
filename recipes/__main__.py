"""The steps of `project.yml`: `python -m recipes STEP`. Their docstrings are their help."""

from pathlib import Path

import spacy
import srsly
import typer
from spacy.cli._util import parse_config_overrides

from spacy_discourse.errors import DiscourseError
from spacy_discourse.io import load_documents
from spacy_discourse.loading import load, load_syntax
from spacy_discourse.pipeline.bundled import METHODS
from spacy_discourse.text.tokenizers import blank_multilingual
from spacy_discourse.training.runs import assemble_pipeline

from . import fetching, scores, signals, treebanks
from .bundling import bundle_pipeline, unbundled
from .gum import convert_gum
from .runs import settings_of, train_run
from .treebanks import TREEBANKS, convert_treebank

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.command()
def fetch_treebanks(output: Path) -> None:
    """Fetch each of the multilingual model's treebanks that the folder OUTPUT lacks."""
    fetching.fetch_treebanks(output)


@app.command()
def convert(treebank: str, source: Path, output: Path, syntax: str = "none") -> None:
    """Write the train, dev and test splits of a known treebank, such as gum, as DocBins."""
    if treebank == "gum":
        convert_gum(source, output, load_syntax(syntax))
    elif treebank in TREEBANKS:
        convert_treebank(
            treebank, source, output, load_syntax(syntax, TREEBANKS[treebank].language)
        )
    else:
        raise DiscourseError(f"unknown treebank {treebank!r}: use {', '.join(TREEBANKS)}")


@app.command()
def convert_treebanks(source: Path, output: Path, own: str = "none") -> None:
    """Write every treebank in SOURCE, and your own, for the multilingual model."""
    nlp = blank_multilingual()
    treebanks.convert_treebanks(source, None if own == "none" else Path(own), output, nlp)


@app.command(context_settings={"allow_extra_args": True, "ignore_unknown_options": True})
def train(context: typer.Context, run: str) -> None:
    """Train a RUN of runs.toml, such as small/first, into training/RUN. Run it again to resume.

    Further options change settings, as for `spacy train`: --training.max_steps 100.
    """
    train_run(run, parse_config_overrides(context.args))


@app.command()
def assemble(dev: Path, runs: list[str]) -> None:
    """Join one model's RUNS, and calibrate them on DEV, as training/MODEL/model-best."""
    folders = [Path("training", run) for run in runs]
    models = [folder / "model-last" for folder in folders]
    assemble_pipeline(dev, folders[0].with_name("model-best"), models, prune=True)


@app.command()
def bundle(gum: Path, models: list[str]) -> None:
    """Make each training/MODEL/model-best the package's own weights, and train its signals."""
    for name in models:
        bundle_pipeline(spacy.load(Path("training", name, "model-best")), name)
        if name not in METHODS:
            train_signals(name, gum)


@app.command()
def unbundle(model: str) -> None:
    """Write a bundled model to training/MODEL/bundled, for a run's --paths.start_from."""
    Path("training", model).mkdir(parents=True, exist_ok=True)
    unbundled(model).to_disk(Path("training", model, "bundled"))


@app.command()
def train_signals(model: str, gum: Path) -> None:
    """Train a bundled model's signals on its encoder, with the settings in runs.toml."""
    signals.train_signals(model, gum, **settings_of(f"{model}/signals"))


@app.command()
def evaluate(
    model: str,
    gold: Path,
    output: Path | None = None,
    syntax: str = "auto",
    decoder: str | None = None,
    labels: str = "coarse",
    count_root: bool = False,
) -> None:
    """Score a model from raw text, with and without syntax, and on gold EDUs."""
    documents = list(load_documents(gold))
    nlp = load(model, syntax, decoder)
    runs = {}
    if "edu_segmenter" in nlp.pipe_names:
        runs["raw text"] = (nlp, False)
        if syntax != "none":
            runs["no syntax"] = (load(model, "none", decoder), False)
    runs["gold EDUs"] = (nlp, True)
    results = {
        name: scores.measure(pipeline, documents, gold_edus, labels=labels, count_root=count_root)
        for name, (pipeline, gold_edus) in runs.items()
    }
    _write(results, "Input", output)


@app.command()
def evaluate_treebanks(
    model: str, folder: Path, split: str = "test", output: Path | None = None
) -> None:
    """Score a model on each treebank in FOLDER, under its guidelines, without syntax."""
    _write(scores.measure_treebanks(load(model, "none"), folder, split), "Treebank", output)


def _write(results: dict[str, dict], title: str, output: Path | None) -> None:
    print(scores.tables(results, title))
    if output is not None:
        output.parent.mkdir(parents=True, exist_ok=True)
        srsly.write_json(output, results)


@app.command()
def compare(gold: Path, output: Path, models: list[str]) -> None:
    """Score and time each model on GOLD, and write one table to OUTPUT."""
    table = scores.compare(gold, models)
    print(table)
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(table + "\n", encoding="utf-8")


@app.command()
def evaluate_signals(base: str, gum: Path, docs: Path, syntax: bool = True) -> None:
    """Score a bundled model's signals on a converted split of GUM."""
    print(signals.summary(signals.measure_signals(base, gum, docs, syntax)))


if __name__ == "__main__":
    try:
        app()
    except DiscourseError as error:
        raise SystemExit(f"error: {error}") from None
