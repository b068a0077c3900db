"""Go from a user's annotated files to a saved pipeline, and score it beside its base."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

from spacy.tokens import Doc

from ...annotation import get_tree, to_document
from ...errors import DiscourseError
from ...metrics import Variant, difference_interval, headline, score, tally_all, text_table
from ...models.encoders import forget_states
from ...pipeline import name_pipeline
from ...pipeline.bundled import MODELS
from ...results import RECORD, Results, digest, file_digest, files_read
from ...tree import Document
from .._output import PipelineOutput
from ..calibration import calibrate
from . import _documents as documents
from ._base import Base, with_matches
from ._documents import has_arcs
from ._epochs import Training

# With less text than this, the held-out documents are too valuable to leave unlearned.
_FEW_TOKENS = 12_000
_REPORT = "training.json"

_FEW_DOCUMENTS = 10


def train(
    path: str | Path,
    output: str | Path,
    *,
    dev: str | Path | None = None,
    base: str | Path = "small",
    treebank: str | None = None,
    syntax: str | Path | None = "auto",
    max_epochs: int | None = None,
    seed: int = 0,
    resume: bool = False,
    encoding: str | None = None,
    progress: bool = True,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Train a pipeline on the EDUs and trees at `path`, save it in `output`, and return a report.

    dev: The documents that stop the training and are scored. By default, 15% of `path`.
    base, treebank, syntax: The pipeline to start from, as `load` takes it.
    max_epochs: Stop each component after this many passes, even if it is still improving.
    resume: Go on from the last epoch that an interrupted run with these settings finished.
    progress: Report each epoch on standard error.
    overwrite: Also replace files in `output` that `train` did not write, or that were changed.
    """
    if (max_epochs is not None and max_epochs < 1) or not 0 <= seed < 2**32:
        raise DiscourseError("give at least 1 epoch, and a seed from 0 to 4294967295")
    # A bundled model's name is no path, even if a folder has it.
    folders = [each for each in (base, syntax) if each not in (*MODELS, "auto", "none")]
    with Results(output, "train", [path, dev, *folders], overwrite) as results:
        saved, load_base = _output(results), partial(Base, base, syntax, treebank)
        model = load_base()
        saved.check(model.nlp, _REPORT)
        docs = documents.read_annotated(path, model.nlp, encoding)
        given = None if dev is None else documents.read_annotated(dev, model.nlp, encoding)
        documents.unify_case(docs + (given or []))
        docs, held = documents.hold_out(docs, seed) if given is None else (docs, given)
        documents.check_split(docs, held)
        documents.check_labels(docs, held)
        settings = {
            "--base": str(base),
            "--treebank": treebank,
            "--syntax": str(syntax),
            "--max-epochs": max_epochs,
            "--seed": seed,
            "set of training documents": _digest(path, docs),
            "set of dev documents": _digest(dev, held),
            "base pipeline": [model.nlp.pipe_names, *map(file_digest, files_read(folders))],
        }
        origin = digest(version("spacy-discourse"), settings)
        if resume and saved.is_finished(origin):
            return json.loads((saved.path / _REPORT).read_bytes())
        results.begin(settings, resume)
        training = Training(results.work, seed, progress)
        training.say(f"Training {base} on {len(docs)} document(s), with {len(held)} for dev")
        report: dict[str, Any] = {"version": 1, "fingerprint": origin, "base": str(base)}
        again = load_base if dev is None else None
        try:
            model, found = _adapt(training, model, docs, held, max_epochs, again)
        finally:
            forget_states()
        report |= found
        name_pipeline(model.nlp)
        count = len(docs) + len(held) * report["retrained"]
        description = f"spacy-discourse's {Path(base).name}, trained on {count} document(s)"
        # The base's scores no longer hold, but its licence does.
        model.nlp.meta |= {"version": "0.0.0", "description": description, "performance": {}}
        text = json.dumps(report, indent=2, ensure_ascii=False)
        saved.save(model.nlp, origin, {_REPORT: text + "\n"})
        return report


def _output(results: Results) -> PipelineOutput:
    """Refuse a folder that serves another purpose, as the pipeline's files would mix with its."""
    folder, saved = results.folder, PipelineOutput(results, results.folder)
    is_ours = (folder / RECORD).exists() or any(folder.glob(".*.part"))
    if not (is_ours or results.overwrite) and any(folder.glob("[!.]*")):
        raise DiscourseError(
            f"{folder}: it holds other files; name a new or an empty folder, or add --overwrite"
        )
    return saved


def _adapt(
    training: Training,
    model: Base,
    docs: list[Doc],
    held: list[Doc],
    max_epochs: int | None,
    load_base: Callable[[], Base] | None,
) -> tuple[Base, dict[str, Any]]:
    """Train and calibrate. With `load_base` and little text, then learn the dev documents too."""
    docs, held = (documents.with_syntax(each, model.nlp, model.segmenter) for each in (docs, held))
    trees = any(map(has_arcs, docs))
    scored = [doc for doc in held if get_tree(doc) is not None] if trees else held
    predict = model.parse if trees else model.segment
    before = predict(scored)
    limits = dict.fromkeys(["segmenter", "parser"] if trees else ["segmenter"], max_epochs)
    epochs, matches = training.run(model, docs, held, limits)
    before = [with_matches(document, matches) for document in before] if trees else before
    report: dict[str, Any] = {
        "train": [doc._.discourse_name for doc in docs],
        "dev": [doc._.discourse_name for doc in held],
        **_comparison(list(map(to_document, scored)), before, predict(scored)),
        "epochs": epochs,
        "base_labels": [[*label, relation] for label, relation in matches.items()],
        "retrained": load_base is not None and sum(map(len, docs)) < _FEW_TOKENS,
    }
    training.say("Calibrating")
    calibrate(model.nlp, held, parser=trees)
    if load_base and report["retrained"]:
        training.say("Training again, on the dev documents too")
        first, model, docs = model, load_base(), docs + held
        training.run(model, docs, [], {name: each["kept"] for name, each in epochs.items()})
        for new, old in ((model.segmenter, first.segmenter), (model.parser, first.parser)):
            new.cfg["calibration"] = old.cfg["calibration"]
    report["labels"] = dict(documents.count_relations(docs).most_common()) if trees else {}
    return model, report


def _digest(path: str | Path | None, docs: Sequence[Doc]) -> str:
    """The files have the documents' syntax and declared relations too, unless they are a pipe."""
    contents = [(d.name, d.text, d.edus, list(d.tree or ())) for d in map(to_document, docs)]
    return digest(repr(contents), list(map(file_digest, files_read([path]))))


def _comparison(
    gold: Sequence[Document], base: Sequence[Document], trained: Sequence[Document]
) -> dict[str, Any]:
    """The scores of both with fine labels, and the gain in F, or else in segmentation."""
    sides = {"base": base, "trained": trained}
    scores = {name: headline(score(gold, side, labels="fine")) for name, side in sides.items()}
    metric = "F" if "F" in scores["trained"] else "Seg"
    before, after = (
        [t.trees["parseval"]["F"] if t.trees else t.segmentation for t in tallies]
        for tallies in (tally_all(gold, side, Variant("fine")) for side in sides.values())
    )
    gain = {
        "metric": metric,
        "value": scores["trained"][metric] - scores["base"][metric],
        "interval": difference_interval(after, before),
    }
    return {"scores": scores, "gain": gain}


def summary(report: Mapping[str, Any]) -> str:
    """Write the report of `train` for a terminal."""
    scores, gain, size = report["scores"], report["gain"], len(report["dev"])
    rows = [
        [f"{size} dev document(s), raw text, fine labels", *scores["trained"]],
        ["base" + ", labels mapped" * bool(report["labels"]), *scores["base"].values()],
        ["trained", *scores["trained"].values()],
    ]
    verdict = f"Training changed {gain['metric']} by {gain['value']:+.1f}"
    if gain["interval"]:
        verdict += " (95% interval {:+.1f} to {:+.1f})".format(*gain["interval"])
    lines = [text_table(rows), "", f"{verdict}. The dev set also chose the epochs."]
    if report["retrained"]:
        lines.append("The saved pipeline was then trained again, on the dev documents too.")
    if size < _FEW_DOCUMENTS:
        lines.append("With so few dev documents, scores and confidence are rough.")
    return "\n".join(lines) + "\n"
