"""Load GUM, tune settings and print tables, for the benchmarks of chunks and summaries."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from spacy.tokens import Doc

from recipes.gum import raw_document, split_names
from spacy_discourse import load
from spacy_discourse.annotation import to_doc

Settings = TypeVar("Settings", bound=Any)
LEAST_GAIN = 0.1  # in points: a smaller gain is noise


def gum_arguments(description: str | None) -> argparse.ArgumentParser:
    corpora = os.environ.get("SPACY_DISCOURSE_CORPORA")
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--gum",
        type=Path,
        default=corpora and Path(corpora, "gum"),
        required=not corpora,
        help="GUM's folder; by default $SPACY_DISCOURSE_CORPORA/gum",
    )
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--model", default="small")
    return parser


def gum_docs(options: argparse.Namespace, split: str) -> dict[str, list[Doc]]:
    """The same raw texts and tokens, with gold trees and with the model's EDUs and trees."""
    nlp = load(options.model)
    names = split_names(options.gum)[split]
    documents = [raw_document(options.gum, name) for name in names]
    ours = ["edu_segmenter", "discourse_parser"]
    gold = list(nlp.pipe((to_doc(document, nlp) for document in documents), disable=ours))
    raw = [doc.copy() for doc in gold]
    for doc in raw:
        doc._.edus = None
    with nlp.select_pipes(enable=ours):
        return {"gold": gold, "predicted": list(nlp.pipe(raw))}


def tune(
    settings: Settings, grid: dict[str, list[float]], score: Callable[[Settings], float]
) -> None:
    """Raise `score` by one setting at a time until none helps, and print each step."""
    scores = {settings: score(settings)}
    print(f"{scores[settings]:.4f} {settings}")
    start = None
    while start != settings:
        start = settings
        for name, values in grid.items():
            trials = [settings._replace(**{name: value}) for value in values]
            scores |= {trial: score(trial) for trial in trials if trial not in scores}
            best = max(trials, key=scores.__getitem__)
            if scores[best] > scores[settings] + LEAST_GAIN:
                settings = best
                print(f"{scores[settings]:.4f} {settings}", flush=True)


def interval(differences: np.ndarray) -> str:
    """The mean, and its 95% bootstrap interval."""
    means = np.random.default_rng(0).choice(differences, (10_000, len(differences))).mean(axis=1)
    low, high = np.percentile(means, [2.5, 97.5])
    return f"{differences.mean():+.1f} ({low:+.1f} to {high:+.1f})"


def print_table(header: list[str], rows: list[list[Any]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
