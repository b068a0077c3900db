"""How much evidence a retriever finds in the chunks of `chunk`, and of three other splitters.

Needs the `benchmarks` extra, and the folder `retrieval` in $SPACY_DISCOURSE_CORPORA.
"""

import argparse
import csv
import json
from bisect import bisect_left
from collections.abc import Callable
from functools import cache, partial
from inspect import unwrap
from pathlib import Path
from typing import NamedTuple

from benchmarks._timing import corpora, cpu_seconds  # isort: skip  # limits the threads, so it comes first

import numpy as np
import semchunk
from chonkie import RecursiveChunker
from langchain_text_splitters import RecursiveCharacterTextSplitter
from spacy.tokens import Doc, DocBin

from benchmarks._applications import interval, print_table, tune
from benchmarks._retrievers import Dense, bm25
from spacy_discourse import load
from spacy_discourse.applications.chunking import CutCosts, _chunk, chunk
from spacy_discourse.applications.context import chunk_context

TUNING_TEXT = "wikitexts"
HELD_OUT = ("state_of_the_union", "finance")
SIZES = (400, 800, 1600)
CHUNKS_IN_CONTEXT = 4
# More sizes than are reported, as the score at any one size is noisy.
TUNING_SIZES = np.geomspace(340, 1900, 20).astype(int).tolist()
GRID = {
    "chunk": [0.25, 0.5, 1, 2],
    "cohesion": [0, 0.75, 1.5, 3],
    "satellite": [0.25, 0.5, 1],
    "closeness": [0.1, 0.25, 1],
    "in_paragraph": [0.5, 1.5, 3],
    "in_sentence": [3, 6, 12],
    "anaphor": [0, 1, 2, 4],
}

Retriever = Callable[[list[str], list[str]], np.ndarray]


class Chunks(NamedTuple):
    offsets: list[tuple[int, int]]
    contexts: list[str] | None = None
    """Indexed with the chunks, but not retrieved: they take no room and hold no evidence."""


class Text:
    """One text with its questions, and the offsets of each question's evidence."""

    def __init__(self, name: str, folder: Path) -> None:
        source = corpora() / "retrieval"
        self.text = (source / f"{name}.md").read_text("utf-8")
        with (source / "questions_df.csv").open(encoding="utf-8", newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["corpus_id"] == name]
        self.questions = [row["question"] for row in rows]
        self.evidence = [
            np.array([(x["start_index"], x["end_index"]) for x in json.loads(row["references"])])
            for row in rows
        ]
        self.doc, self.parsing_seconds = _parsed(self.text, folder / f"{name}.spacy")

    def found(self, chunks: Chunks, size: int, retriever: Retriever) -> np.ndarray:
        """For each question, the percent of its evidence in the best chunks.

        They fill a context of a fixed number of characters, and the last is cut off to fit.
        """
        texts = [self.text[start:end] for start, end in chunks.offsets]
        if chunks.contexts:
            texts = [f"{above}\n{text}" for above, text in zip(chunks.contexts, texts, strict=True)]
        rankings = np.argsort(-retriever(self.questions, texts), axis=1, kind="stable")
        offsets = np.array(chunks.offsets)
        shares = []
        for ranking, evidence in zip(rankings, self.evidence, strict=True):
            starts, ends = offsets[ranking].T
            room = CHUNKS_IN_CONTEXT * size - np.cumsum(ends - starts) + (ends - starts)
            ends = np.minimum(ends, starts + np.maximum(room, 0))
            lefts, rights = evidence.T
            shared = np.minimum(ends[:, None], rights) - np.maximum(starts[:, None], lefts)
            shares.append(100 * shared.clip(0).sum() / (rights - lefts).sum())
        return np.array(shares)


def _parsed(text: str, path: Path) -> tuple[Doc, float]:
    """The text parsed by the `small` model, and the CPU time that it took. Both are cached."""
    nlp = _pipeline()
    if not path.exists():
        nlp("Load the weights.")
        docs = DocBin()
        path.with_suffix(".seconds").write_text(str(cpu_seconds(lambda: docs.add(nlp(text)))))
        docs.to_disk(path)
    (doc,) = DocBin().from_disk(path).get_docs(nlp.vocab)
    return doc, float(path.with_suffix(".seconds").read_text())


_pipeline = cache(load)


def langchain(text: Text, size: int) -> Chunks:
    splitter = RecursiveCharacterTextSplitter(chunk_size=size, chunk_overlap=0)
    offsets, end = [], 0
    for piece in splitter.split_text(text.text):
        start = text.text.index(piece, end)
        offsets.append((start, end := start + len(piece)))
    return Chunks(offsets)


def semchunk_(text: Text, size: int) -> Chunks:
    return Chunks(semchunk.chunk(text.text, size, len, offsets=True, memoize=False)[1])


def chonkie(text: Text, size: int) -> Chunks:
    found = RecursiveChunker(tokenizer="character", chunk_size=size).chunk(text.text)
    return Chunks([(piece.start_index, piece.end_index) for piece in found])


@cache
def ours(text: Text, size: int) -> Chunks:
    return Chunks([(span.start_char, span.end_char) for span in chunk(text.doc, size, len)])


@cache
def ours_with_context(text: Text, size: int) -> Chunks:
    spans = chunk(text.doc, size, len)
    return Chunks([(s.start_char, s.end_char) for s in spans], [chunk_context(s) for s in spans])


def with_costs(text: Text, size: int, costs: CutCosts) -> Chunks:
    ranges, ruler = _chunk(text.doc, size, len, costs=costs)
    return Chunks([(ruler.starts[start], ruler.ends[end - 1]) for start, end in ranges])


Splitter = Callable[[Text, int], Chunks]
PEERS: dict[str, Splitter] = {"LangChain": langchain, "semchunk": semchunk_, "Chonkie": chonkie}
OURS: dict[str, Splitter] = {"`chunk`": ours, "with `chunk_context`": ours_with_context}


def mean_length(chunks: Chunks) -> float:
    return float(np.diff(chunks.offsets).mean())


def at_our_mean_length(peer: Splitter) -> Splitter:
    """The peer, with its size set so that its chunks are on average as long as ours."""

    def split(text: Text, size: int) -> Chunks:
        wanted = mean_length(ours(text, size))
        sizes = range(size // 2, 2 * size, size // 200)
        at = bisect_left(sizes, wanted, key=lambda n: mean_length(peer(text, n)))
        trials = [peer(text, n) for n in sizes[max(at - 1, 0) : at + 1]]
        return min(trials, key=lambda chunks: abs(mean_length(chunks) - wanted))

    return split


def with_text_before(peer: Splitter) -> Splitter:
    """A control for `chunk_context`: the peer, with as much of the text before each chunk."""

    def split(text: Text, size: int) -> Chunks:
        extra = round(np.mean([len(x) for x in ours_with_context(text, size).contexts]))
        offsets = peer(text, size).offsets
        return Chunks(offsets, [text.text[max(start - extra, 0) : start] for start, _ in offsets])

    return split


def report(texts: dict[str, Text], peers: dict[str, Splitter], retriever: Retriever) -> None:
    """Print the scores by size and by text, and our lead over the best of the peers."""
    scores = {  # an array of sizes by questions
        name: np.hstack(
            [[text.found(split(text, n), n, retriever) for n in SIZES] for text in texts.values()]
        )
        for name, split in (peers | OURS).items()
    }
    source = np.repeat(list(texts), [len(text.questions) for text in texts.values()])
    groups = {name: source == name for name in texts}
    groups |= {"Held out": source != TUNING_TEXT, "All": source != ""}
    rows = [
        [name, *(f"{x:.1f}" for x in [*s.mean(axis=1), *(s[:, g].mean() for g in groups.values())])]
        for name, s in scores.items()
    ]
    print_table(["Splitter", *map(str, SIZES), *groups], rows)
    for name in OURS:
        for title in ("Held out", "All"):
            means = {key: s[:, groups[title]].mean(axis=0) for key, s in scores.items()}
            best = max(peers, key=lambda peer: means[peer].mean())
            print(f"{title}: {name} over {best}: {interval(means[name] - means[best])}", flush=True)


def report_speed(texts: list[Text]) -> None:
    megabytes = sum(len(text.text) for text in texts) / 1e6
    rows = []
    for name, split in (PEERS | OURS).items():
        runs = [partial(unwrap(split), text, size) for text in texts for size in SIZES]
        seconds = sum(map(cpu_seconds, runs)) / len(SIZES) / megabytes
        lengths = [np.diff([x for t in texts for x in split(t, n).offsets]).mean() for n in SIZES]
        rows.append([name, *(f"{length:.0f}" for length in lengths), f"{seconds:.2g}"])
    parsing = sum(text.parsing_seconds for text in texts) / megabytes
    rows.append(["parsing, before `chunk`", *[""] * len(SIZES), f"{parsing:.0f}"])
    print_table(["Splitter", *(f"Mean length at {n}" for n in SIZES), "CPU seconds per MB"], rows)


def tuning_score(text: Text, costs: CutCosts) -> float:
    return float(np.mean([text.found(with_costs(text, n, costs), n, bm25) for n in TUNING_SIZES]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cache", type=Path, help="a folder for parses and embeddings")
    parser.add_argument("--dense", action="store_true", help="retrieve by embeddings, not BM25")
    parser.add_argument("--tune", action="store_true", help=f"search for costs on {TUNING_TEXT}")
    options = parser.parse_args()
    options.cache.mkdir(parents=True, exist_ok=True)
    if options.tune:
        text = Text(TUNING_TEXT, options.cache)
        tune(CutCosts(), GRID, lambda costs: tuning_score(text, costs))
        return
    texts = {name: Text(name, options.cache) for name in (TUNING_TEXT, *HELD_OUT)}
    rivals = {
        "Peers at the same size setting": PEERS,
        "Peers at our mean chunk length": {k: at_our_mean_length(p) for k, p in PEERS.items()},
    }
    if not options.dense:
        rivals["Peers with the text before"] = {k: with_text_before(p) for k, p in PEERS.items()}
        no_tree = partial(with_costs, costs=CutCosts(satellite=0, closeness=0))
        rivals["Without the tree's costs"] = {"`chunk`, no tree": no_tree}
    retriever = Dense(options.cache) if options.dense else bm25
    for title, splitters in rivals.items():
        print(f"{title}\n")
        report(texts, splitters, retriever)
        print()
    if not options.dense:
        report_speed(list(texts.values()))


if __name__ == "__main__":
    main()
