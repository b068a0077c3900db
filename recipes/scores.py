"""Score pipelines on a treebank, and write the scores as Markdown tables."""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from spacy.language import Language
from spacy.tokens import Doc
from threadpoolctl import threadpool_limits

from spacy_discourse.annotation import to_doc, to_document
from spacy_discourse.errors import DiscourseError
from spacy_discourse.io import load_documents, read
from spacy_discourse.loading import load
from spacy_discourse.metrics import score
from spacy_discourse.metrics.calibration import (
    arc_outcomes,
    boundary_outcomes,
    expected_calibration_error,
)
from spacy_discourse.models.encoders import caching_vectors
from spacy_discourse.pipeline import EDUS, TREE, Component, assigning
from spacy_discourse.training import converted_treebanks, unannotated
from spacy_discourse.tree import Document

Scores = dict[str, Any]

_HEADLINE = ("Seg", "S", "N", "R", "F", "UAS", "LAS")
_THRESHOLDS = (0.5, 0.7, 0.9)


def measure(nlp: Language, gold: Sequence[Document], gold_edus: bool, **variant: Any) -> Scores:
    """Parse the documents' raw text, or their gold EDUs, and score the result.

    `variant` has the options of `metrics.score`. Without gold trees, the tree scores are None.
    """
    inputs = (to_doc(Document(d.text, d.edus if gold_edus else None), nlp) for d in gold)
    with caching_vectors():
        predicted, _ = _run(nlp, inputs)
    genres = defaultdict(list)
    for i, document in enumerate(gold):
        if document.name.startswith("GUM_"):
            genres[document.name.split("_")[1]].append(i)
    return {
        **_headline(gold, predicted, **variant),
        "levels": _levels(gold, predicted, variant),
        "genres": {
            name: _headline([gold[i] for i in some], [predicted[i] for i in some], **variant)
            for name, some in genres.items()
        },
        "confidence": _confidence(gold, predicted),
    }


def measure_treebanks(nlp: Language, folder: Path, split: str) -> dict[str, Scores]:
    """Score each converted treebank under its own guidelines, from raw text and on gold EDUs."""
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
    return {name: each | {"genres": {}} for name, each in results.items()}


def tables(results: Mapping[str, Scores], title: str = "Input") -> str:
    """Write results of `measure` as tables, in which the column `title` has their names."""
    parts = [_table({title: name} | _only(r, _HEADLINE) for name, r in results.items())]
    parts.append(_table({title: name} | r["levels"] for name, r in results.items() if r["levels"]))
    genres: dict[str, Scores] = defaultdict(dict)
    for name, result in results.items():
        for genre, scores in result["genres"].items():
            keys = ["F"] if name == "gold EDUs" else ["Seg", "F"]
            genres[genre] |= {f"{key}, {name}": scores[key] for key in keys}
    parts.append(_table({"Genre": genre} | genres[genre] for genre in sorted(genres)))
    confidence = [({title: name}, result["confidence"]) for name, result in results.items()]
    parts.append(
        _table((name | _only(c, ("boundary ECE", "arc ECE")) for name, c in confidence), 3)
    )
    parts.append(_table(name | row for name, c in confidence for row in c["thresholds"]))
    return "\n\n".join(filter(None, parts))


def compare(gold: Path, models: Sequence[str]) -> str:
    """Write a table of each model's accuracy and speed. All use the syntax stored in `gold`."""
    return _table(_compared(model, gold) for model in models)


def _compared(model: str, path: Path) -> Scores:
    nlp = load(model, syntax="none")
    docs = read(path, nlp=nlp)
    if not all(doc.has_annotation("DEP") for doc in docs):
        raise DiscourseError(f"{path}: it has no syntax. Convert it with a syntax pipeline.")
    gold = [to_document(doc) for doc in docs]
    names = [*assigning(nlp, EDUS), *assigning(nlp, TREE)]
    with threadpool_limits(1), nlp.select_pipes(enable=names):
        given, _ = _run(nlp, [unannotated(doc, syntax=True, gold_edus=True) for doc in docs])
        nlp(unannotated(docs[0], syntax=True, gold_edus=False))  # weights load on first use
        raw, seconds = _run(nlp, [unannotated(doc, syntax=True, gold_edus=False) for doc in docs])
    of_raw, of_given = _headline(gold, raw), _headline(gold, given)
    errors = _only(_confidence(gold, raw), ("boundary ECE", "arc ECE")).values()
    folder = Path(model)
    return {
        "Model": folder.name == "model-best" and folder.parent.name or model,
        "Seg": of_raw["Seg"],
        "Seg in sentences": score(gold, raw)["segmentation_inside_sentences"]["f"],
        "Raw text: S / N / R / F": _parseval(of_raw),
        "Gold EDUs: S / N / R / F": _parseval(of_given),
        **_only(of_given, ("UAS", "LAS")),
        "Sentences: S / N / R / F": _parseval(_headline(gold, given, level="sentence")),
        "ECE: boundaries / arcs": " / ".join(f"{x:.3f}" for x in errors if x is not None),
        "Tokens a second": f"{round(sum(map(len, docs)) / max(seconds, 1e-3), -2):,.0f}",
    }


def _run(nlp: Language, inputs: Iterable[Doc]) -> tuple[list[Document], float]:
    """Return the pipeline's results, and the processor seconds that they took."""
    start = time.process_time()
    docs = list(nlp.pipe(inputs, batch_size=8))
    seconds = time.process_time() - start
    return [to_document(doc) for doc in docs], seconds


def _headline(gold: Sequence[Document], predicted: Sequence[Document], **variant: Any) -> Scores:
    scores = score(gold, predicted, **variant)
    arcs = scores["dependency"] or {}
    return {
        "Seg": scores["segmentation"]["f"],
        **_only(scores["parseval"] or {}, "SNRF"),
        "UAS": arcs.get("UAS"),
        "LAS": arcs.get("LAS-R"),
    }


def _levels(gold: Sequence[Document], predicted: Sequence[Document], variant: Scores) -> Scores:
    """F within sentences and at each level above them, and F in all with fine labels."""
    levels = score(gold, predicted, **variant)["levels"]
    if not levels:
        return {}
    fine = _headline(gold, predicted, **variant | {"labels": "fine"})["F"]
    found = {f"F {name.replace('_', ' ')}": scores["F"] for name, scores in levels.items()}
    return found | {"F with fine labels": fine}


def _confidence(gold: Sequence[Document], predicted: Sequence[Document]) -> Scores:
    """Find the calibration errors, and how many arcs pass each threshold and are right."""
    boundaries = boundary_outcomes(gold, predicted)
    arcs, right = arc_outcomes(gold, predicted)
    return {
        "boundary ECE": expected_calibration_error(*boundaries) if len(boundaries[0]) else None,
        "arc ECE": expected_calibration_error(arcs, right) if len(arcs) else None,
        "thresholds": [
            {
                "Confidence above": threshold,
                "Share of arcs": 100 * float((arcs > threshold).mean()),
                "Precision": 100 * float(right[arcs > threshold].mean()),
            }
            for threshold in _THRESHOLDS
            if (arcs > threshold).any()
        ],
    }


def _only(scores: Scores, keys: Iterable[str]) -> Scores:
    return {key: scores.get(key) for key in keys}


def _parseval(scores: Scores) -> str:
    return "" if scores["F"] is None else " / ".join(f"{scores[key]:.1f}" for key in "SNRF")


def _table(rows: Iterable[Scores], digits: int = 1) -> str:
    """Write a Markdown table with a column for each key, or nothing if there are no rows."""

    def cell(value: Any) -> str:
        return f"{value:.{digits}f}" if isinstance(value, float) else value or ""

    rows = list(rows)
    header = list(dict.fromkeys(key for row in rows for key in row))
    lines: list[list[Any]] = [header, ["---"] * len(header)]
    lines += [[row.get(key) for key in header] for row in rows]
    return "\n".join(f"| {' | '.join(map(cell, line))} |" for line in lines) if rows else ""
