"""Measure what `spacy-discourse train` learns from a few documents of OLL or SciDTB.

    python -m benchmarks.learning_curve oll 5 20 80 --seeds 1 2 3

SPACY_DISCOURSE_CORPORA names a folder with `oll` and `scidtb`. Each seed draws the training
documents anew. OLL has no splits, so it draws 80 to train on, and the other 84 are the test set.
Scores are from raw text, with fine labels.
"""

import argparse
import os
import random
import shutil
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import spacy_discourse
from spacy_discourse.annotation import to_document
from spacy_discourse.training.adaptation import train
from spacy_discourse.training.adaptation._base import with_matches

OLL_TRAIN_SIZE = 80


def splits(treebank: str, seed: int) -> tuple[list[Path], list[Path]]:
    """The training files in a random order, and the test files."""
    corpora = Path(os.environ["SPACY_DISCOURSE_CORPORA"])
    if treebank == "oll":
        files = sorted(corpora.glob("oll/*.rs3"))
        random.Random(seed).shuffle(files)
        return files[:OLL_TRAIN_SIZE], files[OLL_TRAIN_SIZE:]
    # Some abstracts were annotated more than once.
    by_abstract = {f.name[:8]: f for f in sorted(corpora.glob("scidtb/dataset/train/*.dep"))}
    files = list(by_abstract.values())
    random.Random(seed).shuffle(files)
    return files, sorted(corpora.glob("scidtb/dataset/test/gold/*.dep"))


def curve(treebank: str, sizes: list[int], base: str, seed: int) -> Iterator[list[float]]:
    """For each size: Seg and F of the mapped base, those of the trained model, and the seconds."""
    files, test = splits(treebank, seed)
    gold = [to_document(doc) for file in test for doc in spacy_discourse.read(file)]

    def parsed(model: str | Path) -> list:
        return list(map(to_document, spacy_discourse.load(model).pipe(d.text for d in gold)))

    def scores(predicted: list) -> list[float]:
        found = spacy_discourse.evaluate(gold, predicted, labels="fine")
        return [found["segmentation"]["f"], found["parseval"]["F"]]

    by_base = parsed(base)
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder:
            given, output = Path(folder, "train"), Path(folder, "model")
            given.mkdir()
            for file in files[:size]:
                shutil.copy(file, given)
            start = time.process_time()
            report = train(given, output, base=base, progress=False)
            seconds = time.process_time() - start
            matches = {(old, kind): new for old, kind, new in report["base_labels"]}
            mapped = [with_matches(document, matches) for document in by_base]
            yield [*scores(mapped), *scores(parsed(output)), seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebank", choices=["oll", "scidtb"])
    parser.add_argument("sizes", type=int, nargs="+")
    parser.add_argument("--base", default="small")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    options = parser.parse_args()
    warnings.simplefilter("ignore", spacy_discourse.DiscourseWarning)
    curves = [curve(options.treebank, options.sizes, options.base, seed) for seed in options.seeds]
    print("| Documents | Mapped base: Seg | F | Trained: Seg | F | Processor seconds | Each F |")
    for size, *runs in zip(options.sizes, *curves, strict=True):
        means = " | ".join(f"{fmean(column):.1f}" for column in zip(*runs, strict=True))
        print(f"| {size} | {means} | {', '.join(f'{run[3]:.1f}' for run in runs)} |", flush=True)


if __name__ == "__main__":
    main()
