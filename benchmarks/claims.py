"""Test the claims of Li et al., Feng and Hirst, and Morey et al. on GUM dev, with gold EDUs.

    python benchmarks/claims.py corpus [--only mira gcrf maxent] [--reuse training]

`corpus` is the folder with train.spacy and dev.spacy. Prints Markdown tables. `p` is Wilcoxon's
signed-rank test over the documents, on the last score, against the row named beside it.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from spacy_discourse.annotation import edu_bounds, get_tree, to_document
from spacy_discourse.errors import DiscourseError
from spacy_discourse.features.similarity import load_wordnet
from spacy_discourse.io import read
from spacy_discourse.methods._base import GoldTree, Parser
from spacy_discourse.methods.gcrf._parser import GcrfParser
from spacy_discourse.methods.maxent._parser import MaxentParser
from spacy_discourse.methods.mira._parser import LI_GROUPS, MiraParser
from spacy_discourse.metrics import score
from spacy_discourse.metrics._similarity import wilcoxon
from spacy_discourse.tree import Document, coarsen

PARSEVAL = ("parseval.S", "parseval.N", "parseval.R", "parseval.F")
DEPENDENCY = ("dependency.UAS", "dependency.LAS-R")


class Experiment:
    def __init__(self, corpus: Path, reuse: Path | None) -> None:
        self.reuse = reuse
        self.train = [
            GoldTree(doc, edu_bounds(doc), coarsen(tree))
            for doc in read(corpus / "train.spacy")
            if (tree := get_tree(doc)) is not None
        ]
        self.dev = read(corpus / "dev.spacy")
        self.gold = [to_document(doc) for doc in self.dev]

    def default(self, parser: Parser) -> Parser:
        """Train a parser in its default config, or load it from the `methods` workflow."""
        if self.reuse is None:
            parser.train(self.train)
        else:
            pipeline = self.reuse / parser.name.removesuffix("_parser") / "model-best"
            parser.from_bytes((pipeline / parser.name / "model.npz").read_bytes())
        return parser

    def parse(self, parser: Parser) -> list[Document]:
        trees = [parser.parse(doc, edu_bounds(doc)) for doc in self.dev]
        return [replace(gold, tree=tree) for gold, tree in zip(self.gold, trees, strict=True)]


class Table:
    """Prints each row as soon as it is known."""

    def __init__(
        self, title: str, gold: list[Document], metrics: tuple[str, ...], scheme: str = "chain"
    ) -> None:
        self.gold, self.metrics, self.scheme = gold, metrics, scheme
        self.by_document: dict[str, list[float]] = {}
        header = [title, *(metric.partition(".")[2] for metric in metrics), "Against", "p"]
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
        result = score(gold, parsed, scheme=self.scheme)
        return [result[family][name] for family, name in (m.split(".") for m in self.metrics)]


def _print_row(cells: list[str]) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def mira(experiment: Experiment) -> None:
    """The feature groups added one by one; MST against Eisner; the perceptron against MIRA."""
    table = Table("Groups, decoder, learner", experiment.gold, DEPENDENCY)
    others = {2: [("mst", "mira")], 5: [("mst", "mira"), ("eisner", "perceptron")]}
    previous = ""
    for count in range(2, len(LI_GROUPS) + 1):
        if "similarity" in LI_GROUPS[:count]:
            try:
                load_wordnet()
            except DiscourseError as error:
                print(f"\nGroup 6 was left out. {error}")
                return
        parser = MiraParser(features=LI_GROUPS[:count])
        instances = parser.extract(experiment.train)
        against = previous
        for parser.decoder, parser.learner in [("eisner", "mira"), *others.get(count, [])]:
            parser.learn(instances)
            name = f"1-{count}, {parser.decoder}, {parser.learner}"
            table.add(name, experiment.parse(parser), against)
            against = previous = f"1-{count}, eisner, mira"


def gcrf(experiment: Experiment) -> None:
    """Post-editing on and off, over the same bottom-up models."""
    parser = GcrfParser()
    experiment.default(parser)
    table = Table("Post-editing", experiment.gold, PARSEVAL)
    for parser.post_editing, name, against in ((False, "off", ""), (True, "on", "off")):
        table.add(name, experiment.parse(parser), against)


def maxent(experiment: Experiment) -> None:
    """Training on the chain scheme against the tree scheme, scored in each."""
    on_trees = MaxentParser(scheme="tree")
    on_trees.train(experiment.train)
    tree, chain = experiment.parse(on_trees), experiment.parse(experiment.default(MaxentParser()))
    for scheme, metrics in (("chain", (*PARSEVAL, *DEPENDENCY)), ("tree", DEPENDENCY)):
        table = Table(f"Trained on (scored as {scheme})", experiment.gold, metrics, scheme)
        table.add("tree", tree)
        table.add("chain", chain, against="tree")


def main() -> None:
    claims = {"mira": mira, "gcrf": gcrf, "maxent": maxent}
    options = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    options.add_argument("corpus", type=Path)
    options.add_argument("--only", nargs="+", choices=claims, default=list(claims))
    options.add_argument(
        "--reuse", type=Path, help="take the default gcrf and maxent from this workflow output"
    )
    arguments = options.parse_args()
    experiment = Experiment(arguments.corpus, arguments.reuse)
    for name in arguments.only:
        claims[name](experiment)


if __name__ == "__main__":
    main()
