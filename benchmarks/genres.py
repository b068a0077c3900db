"""Measure what a model loses on genres of GUM that it was not trained on.

    python -m spacy project run convert
    python -m benchmarks.genres small --steps 600

It trains the config twice, without some genres and with them, into training/genres/. Both models
are scored on the dev documents of those genres, from raw text.
"""

import argparse
import re
from pathlib import Path

from spacy.util import load_config_from_str

from recipes.scores import measure, tables
from spacy_discourse import load
from spacy_discourse.io import load_documents
from spacy_discourse.training.runs import complete_config, train_config

GENRES = "_conversation_|_court_|_fiction_|_voyage_|_whow_"
FILES = {"train": "train.spacy", "dev": "dev.spacy", "ud": "train.ud.spacy"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", choices=["small", "large"])
    parser.add_argument("--steps", type=int, default=600)
    parser.add_argument("--genres", default=GENRES, help="a pattern for their documents' names")
    options = parser.parse_args()
    settings = {f"paths.{name}": f"corpus/{file}" for name, file in FILES.items()}
    settings |= {"training.max_steps": options.steps, "training.dropout": 0.3}
    dev = load_documents("corpus/dev.spacy")
    gold = [each for each in dev if re.search(options.genres, each.name)]
    results = {}
    for name, left_out in (("without", options.genres), ("with", None)):
        folder = Path("training/genres", f"{options.config}-{name}")
        overrides = settings | {"paths.leave_out": left_out}
        train_config(
            load_config_from_str(complete_config(options.config), overrides), folder, print
        )
        results[name] = measure(load(folder / "model-last"), gold, gold_edus=False)
    print(tables(results, "Trained on the genres"))


if __name__ == "__main__":
    main()
