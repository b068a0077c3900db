"""The steps of `project.yml`: `python -m spacy_discourse.training STEP`."""

import hashlib
import re
from dataclasses import replace
from pathlib import Path

import spacy
import srsly
import typer
from spacy.language import Language

from ..annotation._corpus import mark_as_corpus
from ..errors import DiscourseError
from ..io import load_documents, read
from ..loading import load, load_syntax
from ..methods._bundled import bundled_file
from ..methods._component import MethodComponent
from ..pipeline._component import Component
from ..pipeline._weights import FOLDER, write_weights
from ..text.tokenizers import blank_multilingual
from ._fetching import fetch_text
from ._gum import convert_gum, save
from ._joining import add_voters, join_pipelines
from ._labelling import label_folder, labelled_files
from ._noise import noisy_copies
from ._report import compare, measure, tables
from ._texts import read_parts, without_overlap, write_texts
from ._treebanks import TREEBANKS, convert_treebank, convert_treebanks, converted_treebanks
from .calibration import calibrate

_app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@_app.command("convert")
def _convert(treebank: str, source: Path, output: Path, syntax: str = "none") -> None:
    """Write the train, dev and test splits of a known treebank, such as gum, as DocBins."""
    if treebank == "gum":
        convert_gum(source, output, load_syntax(syntax))
    elif treebank in TREEBANKS:
        convert_treebank(
            treebank, source, output, load_syntax(syntax, TREEBANKS[treebank].language)
        )
    else:
        raise DiscourseError(f"unknown treebank {treebank!r}: use {', '.join(TREEBANKS)}")


@_app.command("convert-treebanks")
def _convert_treebanks(source: Path, output: Path, own: str = "none") -> None:
    """Write every treebank in SOURCE, and your own, for the multilingual model."""
    convert_treebanks(source, None if own == "none" else Path(own), output, blank_multilingual())


@_app.command("join")
def _join(output: Path, models: list[str]) -> None:
    """Join trained pipelines into one. Components of the same name become an ensemble."""
    _save(join_pipelines(models), output)


@_app.command("assemble")
def _assemble(dev: Path, output: Path, models: list[Path], prune: bool = False) -> None:
    """Join trained pipelines into one, and calibrate its confidence on dev documents.

    --prune first makes the published methods among its components smaller.
    """
    nlp = join_pipelines(models)
    for _, pipe in nlp.pipeline:
        if prune and isinstance(pipe, MethodComponent):
            pipe.ensure_weights()
            pipe.method.prune()
    if any(len(pipe.treebanks) > 1 for _, pipe in nlp.pipeline if isinstance(pipe, Component)):
        found = converted_treebanks(dev, "dev")
        docs = [mark_as_corpus(doc, name) for file, name in found for doc in read(file, nlp=nlp)]
    else:
        docs = read(dev, nlp=nlp)
    calibrate(nlp, docs)
    _save(nlp, output)


def _save(nlp: Language, output: Path) -> None:
    output.parent.mkdir(parents=True, exist_ok=True)
    nlp.to_disk(output)


@_app.command("fetch-text")
def _fetch_text(output: Path, copies: str = "none") -> None:
    """Fetch open English text into the folder OUTPUT, unless that exists."""
    fetch_text(output, None if copies == "none" else Path(copies))


@_app.command("prepare-text")
def _prepare_text(text: Path, output: Path, treebank: list[Path]) -> None:
    """Write a folder of text as parts of prose, without those that overlap with TREEBANK."""
    found = read_parts(load_syntax("none"), text)
    kept = without_overlap(found, (each for path in treebank for each in load_documents(path)))
    write_texts(kept, output)
    words, lost = sum(len(each.text.split()) for each in kept), len(found) - len(kept)
    print(f"Kept {len(kept):,} parts with {words:,} words. Left out {lost:,} for their overlap.")


@_app.command("label")
def _label(
    teacher: str,
    text: Path,
    output: Path,
    syntax: str = "auto",
    limit: int = 0,
    also: list[str] | None = None,
) -> None:
    """Have a teacher label a file or folder of text. Run it again to resume.

    --also names a further model, whose scores are averaged with the teacher's.
    """
    nlp = load(teacher, syntax)
    add_voters(nlp, [load(each, "none") for each in also or ()])
    digest = hashlib.sha256(repr(nlp.pipe_names).encode())
    for _, pipe in nlp.pipeline:
        if hasattr(pipe, "to_bytes"):
            digest.update(pipe.to_bytes(exclude=["vocab"]))
    label_folder(nlp, digest.hexdigest(), text, output, limit)


@_app.command("add-noise")
def _add_noise(folder: Path, share: float = 0.1, syntax: str = "auto") -> None:
    """Add to a folder of labelled documents noisy copies of a share of them."""
    nlp = load_syntax(syntax)
    docs = [doc for file in labelled_files(folder) for doc in read(file, nlp=nlp)]
    save(noisy_copies(docs, share, nlp), folder / "noisy.spacy")


@_app.command("bundle")
def _bundle(model: Path, name: str) -> None:
    """Make a trained pipeline the package's own weights for the model or method NAME."""
    for _, pipe in spacy.load(model).pipeline:
        if isinstance(pipe, Component):
            # All bundled models follow GUM's guidelines by default.
            cfg = pipe.cfg | {"treebanks": list(pipe.treebanks or ["gum"])}
            write_weights(FOLDER / name, pipe.factory, pipe.model, cfg)
        elif isinstance(pipe, MethodComponent) and pipe.method.name.startswith(name):
            bundled_file(pipe.method.name).write_bytes(pipe.to_bytes())


@_app.command("evaluate")
def _evaluate(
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
    _report(results, "Input", output)


@_app.command("evaluate-treebanks")
def _evaluate_treebanks(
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
    results = {name: scores | {"genres": {}} for name, scores in results.items()}
    _report(results, "Treebank", output)


def _report(results: dict[str, dict], title: str, output: Path | None) -> None:
    print(tables(results, title))
    if output is not None:
        output.parent.mkdir(parents=True, exist_ok=True)
        srsly.write_json(output, results)


@_app.command("compare")
def _compare(gold: Path, output: Path, models: list[str]) -> None:
    """Score and time each model on GOLD, and write one table to OUTPUT."""
    table = compare(gold, models)
    print(table)
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(table + "\n", encoding="utf-8")


if __name__ == "__main__":
    try:
        _app()
    except DiscourseError as error:
        raise SystemExit(f"error: {error}") from None
