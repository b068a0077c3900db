"""The data and the tables of `claims.py`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from spacy.tokens import Doc

from spacy_discourse.annotation import edu_bounds, get_tree, set_edu_starts, to_document
from spacy_discourse.io import read
from spacy_discourse.methods._base import GoldEdus, GoldTree, Parser, Segmenter
from spacy_discourse.metrics import score
from spacy_discourse.metrics._report import wilcoxon
from spacy_discourse.tree import Document, coarsen

PARSEVAL = ("parseval.S", "parseval.N", "parseval.R", "parseval.F")
DEPENDENCY = ("dependency.UAS", "dependency.LAS-R")
IN_SENTENCES = tuple(f"segmentation_inside_sentences.{name}" for name in "prf")


class Experiment:
    def __init__(self, corpus: Path) -> None:
        self.train = [
            GoldTree(doc, edu_bounds(doc), coarsen(tree))
            for doc in read(corpus / "train.spacy")
            if (tree := get_tree(doc)) is not None
        ]
        self.dev = read(corpus / "dev.spacy")
        self.gold = [to_document(doc) for doc in self.dev]

    def parse(self, parser: Parser) -> list[Document]:
        trees = [parser.parse(doc, edu_bounds(doc)).tree for doc in self.dev]
        return [replace(gold, tree=tree) for gold, tree in zip(self.gold, trees, strict=True)]

    def try_parser(self, parser: Parser, every: int = 1) -> list[Document]:
        """Train on one in `every` documents, and parse dev."""
        parser.train(self.train[::every])
        return self.parse(parser)

    def segment(self, starts_of: Callable[[Doc], list[int]]) -> list[Document]:
        docs = [doc.copy() for doc in self.dev]
        for doc in docs:
            set_edu_starts(doc, starts_of(doc))
        return [to_document(doc) for doc in docs]

    def try_segmenter(self, segmenter: Segmenter, every: int = 1) -> list[Document]:
        segmenter.train([GoldEdus(doc, bounds) for doc, bounds, _ in self.train[::every]])
        return self.segment(lambda doc: segmenter.predict(doc)[0].tolist())


class Table:
    """Prints each row as soon as it is known. `variant` has options of `score`."""

    def __init__(
        self, title: str, gold: list[Document], metrics: tuple[str, ...], **variant: str
    ) -> None:
        self.gold, self.metrics, self.variant = gold, metrics, variant
        self.by_document: dict[str, list[float]] = {}
        header = [title, *(metric.partition(".")[2].upper() for metric in metrics), "Against", "p"]
        print()
        _print_row(header)
        _print_row(["---"] * len(header))

    def add(self, name: str, parsed: list[Document], against: str = "") -> None:
        pairs = zip(self.gold, parsed, strict=True)
        self.by_document[name] = [self._scores([gold], [mine])[-1] for gold, mine in pairs]
        p = wilcoxon(self.by_document[name], self.by_document[against])["p"] if against else None
        shown = "" if p is None else "< 0.001" if p < 0.001 else f"{p:.3f}"
        _print_row([name, *(f"{x:.1f}" for x in self._scores(self.gold, parsed)), against, shown])

    def _scores(self, gold: list[Document], parsed: list[Document]) -> list[float]:
        result = score(gold, parsed, **self.variant)
        return [
            result[family][name] or 0.0 for family, name in (m.split(".") for m in self.metrics)
        ]


def _print_row(cells: list[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)
