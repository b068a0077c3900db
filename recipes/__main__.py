"""The steps of `project.yml`: `python -m recipes STEP`. Their docstrings are their help."""

import re
from dataclasses import replace
from pathlib import Path

import spacy
import srsly
import typer

from spacy_discourse.errors import DiscourseError
from spacy_discourse.io import load_documents, read
from spacy_discourse.loading import load, load_syntax
from spacy_discourse.pipeline import Component
from spacy_discourse.pipeline.signal_factory import DEFAULT_MODEL
from spacy_discourse.text.tokenizers import blank_multilingual
from spacy_discourse.training.corpus import converted_treebanks

from . import fetching, scores, signals, treebanks
from .bundling import bundle_pipeline
from .gum import SPLITS, convert_gum, is_open, save
from .scores import measure, tables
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


@app.command()
def select_open(corpus: Path, output: Path) -> None:
    """Copy from CORPUS the documents of GUM that allow commercial use."""
    nlp = load_syntax("none")
    for name in (f"{split}{syntax}.spacy" for split in SPLITS for syntax in ("", ".ud")):
        docs = read(corpus / name, nlp=nlp)
        save((doc for doc in docs if is_open(doc._.discourse_name)), output / name)


@app.command()
def bundle(model: Path, name: str) -> None:
    """Make a trained pipeline the package's own weights for the model or method NAME."""
    bundle_pipeline(spacy.load(model), name)


@app.command()
def evaluate(
    model: str,
    gold: Path,
    output: Path | None = None,
    syntax: str = "auto",
    decoder: str | None = None,
    labels: str = "coarse",
    count_root: bool = False,
    only: str = "",
) -> None:
    """Score a model from raw text, with and without syntax, and on gold EDUs.

    --only takes the documents in whose name that regular expression is found.
    """
    documents = [each for each in load_documents(gold) if re.search(only, each.name)]
    nlp = load(model, syntax, decoder)
    runs = {}
    if "edu_segmenter" in nlp.pipe_names:
        runs["raw text"] = (nlp, False)
        if syntax != "none":
            runs["no syntax"] = (load(model, "none", decoder), False)
    runs["gold EDUs"] = (nlp, True)
    results = {
        name: measure(pipeline, documents, gold_edus, labels=labels, count_root=count_root)
        for name, (pipeline, gold_edus) in runs.items()
    }
    _write(results, "Input", output)


@app.command()
def evaluate_treebanks(
    model: str, folder: Path, split: str = "test", output: Path | None = None
) -> None:
    """Score a model on each treebank in FOLDER, under its guidelines, without syntax."""
    nlp = load(model, "none")
    results = {}
    for file, follows in converted_treebanks(folder, split):
        for _, pipe in nlp.pipeline:
            if isinstance(pipe, Component):
                pipe.treebank = follows
        documents, name = list(load_documents(file)), file.parent.name
        trees = [each for each in documents if each.tree is not None]
        results[name] = measure(nlp, trees or documents, gold_edus=False)
        if 0 < len(trees) < len(documents):  # the others count for segmentation
            segments = [replace(each, tree=None) for each in documents]
            results[name]["Seg"] = measure(nlp, segments, gold_edus=False)["Seg"]
        if trees:
            results[f"{name}, gold EDUs"] = measure(nlp, trees, gold_edus=True)
    results = {name: each | {"genres": {}} for name, each in results.items()}
    _write(results, "Treebank", output)


def _write(results: dict[str, dict], title: str, output: Path | None) -> None:
    print(tables(results, title))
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
def train_signals(
    base: str,
    gum: Path,
    corpus: Path,
    output: Path,
    epochs: int = 10,
    width: int = DEFAULT_MODEL["tok2vec"]["width"],
    word_rows: int = DEFAULT_MODEL["tok2vec"]["word_rows"],
    reach: int | None = None,
) -> None:
    """Train discourse_signals over the encoder of BASE, a bundled model or a saved pipeline.

    --reach chooses the architecture Signals.v2, which is larger, slower and more accurate.
    """
    tok2vec = DEFAULT_MODEL["tok2vec"] | {"width": width, "word_rows": word_rows}
    model = DEFAULT_MODEL | {"tok2vec": tok2vec}
    if reach is not None:
        model |= {"@architectures": "spacy_discourse.Signals.v2", "reach": reach}
    signals.train_signals(base, gum, corpus, output, model, epochs, print)


@app.command()
def evaluate_signals(base: str, gum: Path, docs: Path, syntax: bool = True) -> None:
    """Score a bundled model's signals on a converted split of GUM."""
    print(signals.summary(signals.measure_signals(base, gum, docs, syntax)))


if __name__ == "__main__":
    try:
        app()
    except DiscourseError as error:
        raise SystemExit(f"error: {error}") from None
