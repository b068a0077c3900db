"""Test the claims of the five methods' papers on GUM dev, with coarse labels.

    python -m benchmarks.claims corpus [--only spade hilda kernels mira gcrf maxent]

`corpus` is the folder with train.spacy and dev.spacy. Prints Markdown tables. `p` is Wilcoxon's
signed-rank test over the documents, on the last score, against the row named beside it.
"""

import argparse
from copy import copy
from pathlib import Path

from benchmarks import _ablations
from benchmarks._claims import DEPENDENCY, IN_SENTENCES, PARSEVAL, Experiment, Table
from spacy_discourse.errors import DiscourseError
from spacy_discourse.features.similarity import load_wordnet
from spacy_discourse.methods import bundled_file
from spacy_discourse.methods.gcrf._parser import GcrfParser
from spacy_discourse.methods.hilda._parser import HildaParser
from spacy_discourse.methods.hilda._segmenter import HildaSegmenter
from spacy_discourse.methods.maxent._parser import MaxentParser
from spacy_discourse.methods.mira._parser import LI_GROUPS, MiraParser
from spacy_discourse.methods.spade._parser import SpadeParser
from spacy_discourse.methods.spade._segmenter import SpadeSegmenter


def spade(experiment: Experiment) -> None:
    """The segmenter against the paper's baselines; the worth of dominance sets."""
    table = Table("Segmenter", experiment.gold, IN_SENTENCES)
    table.add("SPADE", experiment.try_segmenter(SpadeSegmenter()))
    table.add("with the paper's N_w", experiment.try_segmenter(SpadeSegmenter(n_w="head")), "SPADE")
    table.add("after each comma", experiment.segment(_ablations.after_commas), "SPADE")
    table.add("after each clause", experiment.segment(_ablations.after_clauses), "SPADE")
    table = Table("Dominance sets", experiment.gold, PARSEVAL, level="sentence")
    table.add("without", experiment.try_parser(_ablations.SpadeWithoutDominance()))
    table.add("with", experiment.try_parser(SpadeParser()), "without")


def hilda(experiment: Experiment) -> None:
    """The segmenter against SPADE's and with fewer features (Table 4); dominance sets."""
    table = Table("Segmenter", experiment.gold, IN_SENTENCES)
    table.add("HILDA", experiment.try_segmenter(HildaSegmenter()))
    for name, segmenter in {
        "SPADE": SpadeSegmenter(),
        "without the nodes": _ablations.SegmenterWithout("N_", "rule="),
        "without word i-2": _ablations.SegmenterWithout("i-2 "),
        "without words i-2 and i-1": _ablations.SegmenterWithout("i-2 ", "i-1 "),
    }.items():
        table.add(name, experiment.try_segmenter(segmenter), "HILDA")
    table = Table("Dominance sets", experiment.gold, PARSEVAL)
    for name, kind in (("without", _ablations.HildaWithoutDominance), ("with", HildaParser)):
        parser = kind()
        table.add(name, experiment.try_parser(parser), "without" * (name == "with"))


def kernels(experiment: Experiment) -> None:
    """HILDA's RBF kernels against linear ones, on a quarter of the training documents."""
    table, segmenter = Table("Seg", experiment.gold, IN_SENTENCES), HildaSegmenter()
    table.add("linear", experiment.try_segmenter(segmenter, every=4))
    segmenter.seg = _ablations.GridSvm(sample=6000)
    found = experiment.try_segmenter(segmenter, every=4)
    table.add(str(segmenter.seg), found, "linear")
    table = Table("Label", experiment.gold, PARSEVAL)
    parser = HildaParser()
    table.add("linear", experiment.try_parser(parser, every=4))
    parser.label = _ablations.GridSvm(sample=2500)
    found = experiment.try_parser(parser, every=4)
    table.add(str(parser.label), found, "linear")


def mira(experiment: Experiment) -> None:
    """The feature groups added one by one; MST against Eisner; other learners against ours."""
    table = Table("Groups, and what differs", experiment.gold, DEPENDENCY)
    others = {
        2: {"MST": {"decoder": "mst"}},
        5: {
            "MST": {"decoder": "mst"},
            "the paper's MIRA": {"cost_augmented": False},
            "perceptron": {"learner": "perceptron"},
        },
    }
    for count in range(2, len(LI_GROUPS) + 1):
        if "similarity" in LI_GROUPS[:count]:
            try:
                load_wordnet()
            except DiscourseError as error:
                print(f"\nGroup 6 was left out. {error}")
                return
        parser = MiraParser(features=LI_GROUPS[:count])
        instances = parser.extract(experiment.train)
        parser.learn(instances)
        table.add(f"1-{count}", experiment.parse(parser), f"1-{count - 1}" * (count > 2))
        for name, settings in others.get(count, {}).items():
            other = copy(parser)
            vars(other).update(settings)
            other.learn(instances)
            table.add(f"1-{count}, {name}", experiment.parse(other), f"1-{count}")


def gcrf(experiment: Experiment) -> None:
    """Post-editing on and off, over the bundled models."""
    parser = GcrfParser()
    parser.from_bytes(bundled_file(parser.name).read_bytes())
    table = Table("Post-editing", experiment.gold, PARSEVAL)
    for parser.post_editing, name, against in ((False, "off", ""), (True, "on", "off")):
        table.add(name, experiment.parse(parser), against)


def maxent(experiment: Experiment) -> None:
    """Training on the chain scheme against the tree scheme, scored in each."""
    tree, chain = (experiment.try_parser(MaxentParser(scheme=x)) for x in ("tree", "chain"))
    for scheme, metrics in (("chain", (*PARSEVAL, *DEPENDENCY)), ("tree", DEPENDENCY)):
        table = Table(f"Trained on (scored as {scheme})", experiment.gold, metrics, scheme=scheme)
        table.add("tree", tree)
        table.add("chain", chain, against="tree")


def main() -> None:
    claims = {claim.__name__: claim for claim in (spade, hilda, kernels, mira, gcrf, maxent)}
    options = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    options.add_argument("corpus", type=Path)
    options.add_argument("--only", nargs="+", choices=claims, default=list(claims))
    arguments = options.parse_args()
    experiment = Experiment(arguments.corpus)
    for name in arguments.only:
        claims[name](experiment)


if __name__ == "__main__":
    main()
