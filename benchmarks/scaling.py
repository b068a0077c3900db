"""Show how time and memory grow with a document's length and with a corpus's size (Linux).

    python -m benchmarks.scaling [decoders] [layouts] [book] [corpus]

Times are CPU times on one thread.
"""

import argparse
import json
import multiprocessing
import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from benchmarks._timing import PARSE, cpu_seconds, print_header, print_row, unlabelled_texts

# isort: split
from spacy.language import Language

from spacy_discourse import load
from spacy_discourse.annotation import get_tree
from spacy_discourse.pipeline.parser import DECODERS

SIZES = (1_000, 10_000, 100_000)


def passages(size: int) -> Iterator[str]:
    """Consecutive stretches of so many words, with their paragraphs."""
    words = (word for text in unlabelled_texts() for word in re.findall(r"\S+\s*", text + "\n\n"))
    while passage := "".join(islice(words, size)).strip():
        yield passage


@cache
def pipeline() -> Language:
    nlp = load(syntax="none")
    nlp("We stayed at home because it rained.")
    return nlp


def megabytes(field: str, process: int | str = "self") -> float:
    """A field of a process's status, such as VmRSS; 0 once it has ended."""
    found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0


def _cost(texts: list[str], decoder: str | None) -> tuple[float, float, float]:
    nlp = pipeline()
    parser: Any = nlp.get_pipe("discourse_parser")
    parser.decoder = decoder or parser.decoder
    before = megabytes("VmRSS")

    def parse() -> None:
        for text in texts:
            tree = get_tree(nlp(text))
            assert tree is not None and len(tree.roots) == 1

    seconds = cpu_seconds(parse) / len(texts)
    return seconds, megabytes("VmHWM") - before, megabytes("VmHWM")


def cost(texts: list[str], decoder: str | None = None) -> tuple[float, float, float]:
    """Seconds a text, the MB that parsing adds, and the peak MB, in a process of its own."""
    pipeline()
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(_cost, texts, decoder).result()


def growth_row(name: str, samples: list[list[str]], decoder: str | None = None) -> None:
    seconds, added, peak = zip(*(cost(texts, decoder) for texts in samples), strict=True)
    steepest = [max(b / a for a, b in pairwise(values)) for values in (seconds, added)]
    cells = [f"{s:.2f} s, {m:.0f} MB" for s, m in zip(seconds, added, strict=True)]
    print_row([name, *cells, "{:.1f}, {:.1f}".format(*steepest), f"{peak[-1]:.0f} MB"])


def growth_header(name: str) -> None:
    print_header(name, *(f"{size:,} words" for size in SIZES), "Steepest tenfold step", "Peak")


def samples() -> list[list[str]]:
    """Several of each shorter length, since passages differ in their number of EDUs."""
    return [
        list(islice(passages(size), count)) for size, count in zip(SIZES, (20, 3, 1), strict=True)
    ]


def decoders(options: argparse.Namespace) -> None:
    growth_header("Decoder")
    for decoder in DECODERS:
        growth_row(f"`{decoder}`", samples(), decoder)


def layouts(options: argparse.Namespace) -> None:
    growth_header("Text")
    for name, pattern in [
        ("no paragraph breaks", r"\s+"),
        ("no punctuation", r" *(?:[^\w\s]+ *)+"),
        ("neither", r"\W+"),
    ]:
        growth_row(name, [[re.sub(pattern, " ", text) for text in texts] for texts in samples()])


def command(arguments: list[Any]) -> tuple[float, float, list[float]]:
    """Run `parse`, and return its CPU seconds, its peak MB, and its MB as time goes by."""
    process, sizes, peak = subprocess.Popen([*PARSE, *arguments]), [], 0.0
    start = sum(os.times()[2:4])
    while True:
        sizes.append(megabytes("VmRSS", process.pid))
        peak = max(peak, megabytes("VmHWM", process.pid))
        try:
            if process.wait(0.1):
                raise SystemExit("parse failed")
            return sum(os.times()[2:4]) - start, peak, [size for size in sizes if size]
        except subprocess.TimeoutExpired:
            continue


def book(options: argparse.Namespace) -> None:
    print_header("`parse` with syntax", "Characters", "EDUs", "Time", "Peak")
    for size in options.book_words:
        with tempfile.TemporaryDirectory() as folder:
            source, target = Path(folder, "book.txt"), Path(folder, "book.json")
            source.write_text(text := next(passages(size)), encoding="utf-8")
            seconds, peak, _ = command([source, "-o", target])
            heads = [edu["head"] for edu in json.loads(target.read_bytes())["edus"]]
        assert heads.count(None) == 1
        cells = [f"{len(text):,}", f"{len(heads):,}", f"{seconds:.0f} s", f"{peak:.0f} MB"]
        print_row([f"{size:,} words", *cells])


def corpus(options: argparse.Namespace) -> None:
    """Every document brings five unseen words, which spaCy's vocabulary would keep."""
    texts = [
        f"{text} See {' '.join(f'item{i}{letter}' for letter in 'abcde')}."
        for i, text in enumerate(islice(passages(15), options.documents))
    ]
    print_header(
        f"{len(texts):,} documents", "At 20%", "At 40%", "At 60%", "At 80%", "Peak", "Time"
    )
    with tempfile.TemporaryDirectory() as folder:
        lines, files = Path(folder, "in.jsonl"), Path(folder, "in")
        lines.write_text("".join(json.dumps({"text": text}) + "\n" for text in texts))
        files.mkdir()
        for i, text in enumerate(texts):
            (files / f"{i}.txt").write_text(text, encoding="utf-8")
        for name, source in [("JSON Lines", lines), ("a folder", files)]:
            seconds, peak, sizes = command([source, "--to", "jsonl", "-o", Path(folder, "out")])
            fifths = [sizes[len(sizes) * fifth // 5] for fifth in range(1, 5)]
            print_row([name, *(f"{size:.0f} MB" for size in [*fifths, peak]), f"{seconds:.0f} s"])


def main() -> None:
    tables = {table.__name__: table for table in (decoders, layouts, book, corpus)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(tables)}; default all")
    parser.add_argument("--book-words", type=int, nargs="+", default=[100_000, 250_000])
    parser.add_argument("--documents", type=int, default=20_000, help="of the corpus")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(tables):
        parser.error(f"no such table: {', '.join(unknown)}")
    for name in options.tables or tables:
        tables[name](options)
        print()


if __name__ == "__main__":
    main()
