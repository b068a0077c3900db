"""What the `chunk` command gains in time, and loses in retrieval, by not parsing blocks that fit.

Needs the `benchmarks` extra, and `markdown` and `retrieval` in $SPACY_DISCOURSE_CORPORA.
"""

import argparse
import os
import random
import subprocess
from pathlib import Path

from benchmarks._timing import PARSE, corpora  # isort: skip  # limits the threads, so it comes first

import numpy as np

from benchmarks._applications import interval, print_table
from benchmarks._retrievers import bm25
from benchmarks.retrieval import HELD_OUT, SIZES, TUNING_TEXT, Chunks, Text, _pipeline, ours
from spacy_discourse.applications.chunking import chunk
from spacy_discourse.applications.parsing import parse_for_chunks
from spacy_discourse.tree import Document


def write_megabyte(path: Path) -> None:
    """English Markdown files in a seeded random order, joined."""
    files = sorted(
        f for f in (corpora() / "markdown").rglob("*.md") if "translations" not in f.parts
    )
    random.Random(0).shuffle(files)
    path.write_text("\n\n".join(file.read_text("utf-8") for file in files)[:1_000_000], "utf-8")


def command_seconds(source: Path, *options: str) -> float:
    """The CPU time of the whole command."""
    before = os.times()
    command = [*PARSE[:-1], "chunk", str(source), *options]
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def report_speed(cache: Path) -> None:
    write_megabyte(source := cache / "megabyte.md")
    seconds = {"`chunk`": command_seconds(source)}
    seconds["`chunk --full-parse`"] = command_seconds(source, "--full-parse")
    rows = [[name, f"{s:.1f}", f"{s / seconds['`chunk`']:.1f}"] for name, s in seconds.items()]
    print_table(["Command", "CPU seconds", "Ratio"], rows)


def partly_parsed(text: Text, size: int) -> Chunks:
    doc = parse_for_chunks(Document(text.text), _pipeline(), size, len)
    return Chunks([(span.start_char, span.end_char) for span in chunk(doc, size, len)])


def report_retrieval(cache: Path) -> None:
    texts = [Text(name, cache) for name in (TUNING_TEXT, *HELD_OUT)]
    scores = {
        name: np.hstack([[text.found(split(text, n), n, bm25) for n in SIZES] for text in texts])
        for name, split in {"full": ours, "partial": partly_parsed}.items()
    }
    rows = [
        [name, *(f"{x:.1f}" for x in [*s.mean(axis=1), s.mean()])] for name, s in scores.items()
    ]
    print_table(["Parse", *map(str, SIZES), "All"], rows)
    print(f"partial over full: {interval((scores['partial'] - scores['full']).mean(axis=0))}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["speed", "retrieval"])
    parser.add_argument("cache", type=Path, help="a folder for parses and the Markdown")
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    if options.what == "speed":
        report_speed(options.cache)
    else:
        report_retrieval(options.cache)


if __name__ == "__main__":
    main()
