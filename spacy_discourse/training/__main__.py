"""The steps of `project.yml`: `python -m spacy_discourse.training STEP`."""

import hashlib
from pathlib import Path

import spacy
import srsly
import typer

from ..errors import DiscourseError
from ..io import load_documents, read
from ..loading import load, load_syntax
from ..pipeline._component import Component
from ..pipeline._weights import FOLDER, write_weights
from ._gum import convert_gum
from ._joining import join_pipelines
from ._labelling import label_folder
from ._report import measure, tables
from ._treebanks import TREEBANKS, convert_treebank
from .calibration import calibrate

_app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@_app.command("convert")
def _convert(treebank: str, source: Path, output: Path, syntax: str = "none") -> None:
    """Write the train, dev and test splits of gum, scidtb, pcc or gcdt as DocBins."""
    if treebank == "gum":
        convert_gum(source, output, load_syntax(syntax))
    elif treebank in TREEBANKS:
        convert_treebank(treebank, source, output, syntax)
    else:
        raise DiscourseError(f"unknown treebank {treebank!r}: use gum, {', '.join(TREEBANKS)}")


@_app.command("assemble")
def _assemble(dev: Path, output: Path, models: list[Path]) -> None:
    """Join trained pipelines into one, and calibrate its confidence on dev documents."""
    nlp = join_pipelines([load(path, syntax="none") for path in models])
    calibrate(nlp, read(dev, nlp=nlp))
    nlp.meta.pop("performance", None)  # that of the first pipeline alone
    output.parent.mkdir(parents=True, exist_ok=True)
    nlp.to_disk(output)


@_app.command("label")
def _label(teacher: str, text: Path, output: Path, syntax: str = "auto", limit: int = 0) -> None:
    """Have a teacher label a folder of text. Run it again to resume."""
    nlp = load(teacher, syntax)
    digest = hashlib.sha256(repr(nlp.pipe_names).encode())
    for _, pipe in nlp.pipeline:
        if hasattr(pipe, "to_bytes"):
            digest.update(pipe.to_bytes(exclude=["vocab"]))
    label_folder(nlp, digest.hexdigest(), text, output, limit)


@_app.command("bundle")
def _bundle(model: Path, name: str) -> None:
    """Make a trained pipeline the package's own `small` or `large` weights."""
    for _, pipe in spacy.load(model).pipeline:
        if isinstance(pipe, Component):
            write_weights(FOLDER / name, pipe.factory, pipe.model, pipe.cfg)


@_app.command("evaluate")
def _evaluate(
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
        name: measure(pipeline, documents, gold_edus, labels=labels, count_root=count_root)
        for name, (pipeline, gold_edus) in runs.items()
    }
    print(tables(results))
    if output is not None:
        output.parent.mkdir(parents=True, exist_ok=True)
        srsly.write_json(output, results)


if __name__ == "__main__":
    try:
        _app()
    except DiscourseError as error:
        raise SystemExit(f"error: {error}") from None
