"""What the benchmarks of chunks and summaries share: GUM with both kinds of tree, and tuning."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from spacy.tokens import Doc

from spacy_discourse import load
from spacy_discourse.annotation import to_doc
from spacy_discourse.training._gum import raw_document, split_names

Settings = TypeVar("Settings", bound=Any)


def arguments(description: str | None) -> argparse.Namespace:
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
    parser.add_argument("--tune", action="store_true", help="search for settings, always on dev")
    options = parser.parse_args()
    options.split = "dev" if options.tune else options.split
    return options


def gum_docs(options: argparse.Namespace) -> dict[str, list[Doc]]:
    """The same raw texts and tokens, with gold trees and with the model's EDUs and trees."""
    nlp = load(options.model)
    names = split_names(options.gum)[options.split]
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
            if (best := max(scores, key=scores.__getitem__)) != settings:
                settings = best
                print(f"{scores[settings]:.4f} {settings}", flush=True)


def print_table(header: list[str], rows: list[list[Any]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
