"""Check `profile`'s tests and intervals by simulation, or tell GUM's genres apart by features."""

import argparse
from collections.abc import Callable

import numpy as np
from scipy.stats import rankdata
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import MaxAbsScaler, Normalizer

from benchmarks._applications import gum_arguments, interval, print_table
from recipes.gum import raw_document, split_names
from spacy_discourse.analysis import Profile
from spacy_discourse.analysis._resampling import permutation_p, share_intervals
from spacy_discourse.analysis._trends import correlations
from spacy_discourse.applications import gather
from spacy_discourse.integrations.sklearn import DiscourseVectorizer
from spacy_discourse.tree import GUM_RELATIONS, Document

CLASSES = sorted(set(GUM_RELATIONS.values()))
PERMUTATIONS = 399  # fewer than `profile` makes, to afford more runs
# The sizes of the groups, and what part of each of the first group's documents is kept.
DESIGNS = {
    "5 and 5 documents": ((5, 5), 1),
    "30 and 30": ((30, 30), 1),
    "5 and 50": ((5, 50), 1),
    "four groups of 10": ((10,) * 4, 1),
    "10 short and 40 long": ((10, 40), 0.2),
    "40 short and 10 long": ((40, 10), 0.2),
}


def class_counts(document: Document) -> np.ndarray:
    classes = [CLASSES.index(GUM_RELATIONS[arc.relation]) for arc in document.tree or () if arc]
    return np.bincount(classes, minlength=len(CLASSES))


def simulate(documents: list[Document], runs: int) -> None:
    """Draw every group from one population, in which nothing differs and the shares are known."""
    random = np.random.default_rng(0)
    population = np.array([class_counts(document) for document in documents])
    rows = []
    for name, (sizes, kept) in DESIGNS.items():
        groups, alarms = np.repeat(range(len(sizes)), sizes), 0
        for run in range(runs):
            counts = random.choice(population, len(groups))
            counts[groups == 0] = random.binomial(counts[groups == 0], kept)
            has_arcs = counts.any(axis=1)  # as in `profile`
            p = permutation_p(counts[has_arcs] * 1.0, groups[has_arcs], PERMUTATIONS, seed=run)
            alarms += p.min() <= 0.05
        rows.append([name, f"{alarms / runs:.1%}"])
    print_table(["Random groups", "Runs with any p ≤ 0.05"], rows)
    true, rows = population.sum(axis=0) / population.sum(), []
    for size in (5, 10, 30):
        found = [share_intervals(random.choice(population, size) * 1.0) for _ in range(runs // 10)]
        inside = np.mean([(low <= true) & (true <= high) for low, high in found])
        rows.append([size, f"{inside:.1%}"])
    print()
    print_table(["Documents", "Intervals that hold the true share"], rows)


def trends(documents: list[Document], runs: int) -> None:
    """Give real trees grades that are random, or that depend on their length and nothing else."""
    profile, random = Profile(None, "coarse"), np.random.default_rng(0)
    for document in documents:
        profile.add_parts(document, {0: None})
    population = np.column_stack([*profile.measures[1].values()])  # length comes last

    def grades(lengths: np.ndarray, weight: float) -> np.ndarray:
        merit = weight * np.log(lengths) / np.log(population[:, -1]).std()
        return np.ceil(5 * rankdata(merit + random.normal(size=len(lengths))) / len(lengths))

    rows = []
    for size in (10, 30, 100, 400):
        found = np.zeros((2, runs, population.shape[1], 8))
        for weight, run in np.ndindex(2, runs):
            drawn = random.choice(population, size)
            lengths = drawn[:, -1]
            found[weight, run] = correlations(drawn, grades(lengths, weight), lengths, PERMUTATIONS)
        alarms = (found[..., [3, 7]] <= 0.05).any(axis=2).mean(axis=1)
        low, high = found[0, ..., 1], found[0, ..., 2]
        inside = ((low <= 0) & (high >= 0))[~np.isnan(low)].mean()
        rows.append([size, *(f"{share:.1%}" for share in (*alarms[0], alarms[1, 1], inside))])
    runs_with = ["Random grade found", "given length", "Grade from length found, given length"]
    print_table(["Documents", *runs_with, "Intervals that hold 0"], rows)


def genres(options: argparse.Namespace, splits: dict[str, list[Document]]) -> None:
    """Train on the training split, and score dev and test together. Nothing is tuned."""

    def discourse(**settings: object) -> object:
        vectorizer = DiscourseVectorizer(options.model, min_df=3, memory=options.memory, **settings)
        return make_pipeline(vectorizer, MaxAbsScaler(), Normalizer())

    def words() -> object:
        return TfidfVectorizer(sublinear_tf=True, min_df=2)

    systems: dict[str, Callable[[], object]] = {
        "tf-idf of words": words,
        "relation shares": lambda: discourse(features=["relations"]),
        "shape": lambda: discourse(features=["shape"]),
        "all discourse features": discourse,
        "all, with fine labels": lambda: discourse(labels="fine"),
        "tf-idf and all discourse features": lambda: make_union(words(), discourse()),
    }
    (texts, wanted), (held_out, right) = (
        ([each.text for each in part], np.array([each.name.split("_")[1] for each in part]))
        for part in (splits["train"], splits["dev"] + splits["test"])
    )
    scores = {}
    for name, features in systems.items():
        classifier = LogisticRegression(C=100, class_weight="balanced", max_iter=2000)
        model = make_pipeline(features(), classifier).fit(texts, wanted)
        scores[name] = 100.0 * (model.predict(held_out) == right)
    baseline = next(iter(scores.values()))
    rows = [
        [name, f"{own.mean():.0f}%", "" if own is baseline else interval(own - baseline)]
        for name, own in scores.items()
    ]
    print(f"{len(set(right))} genres, {len(texts)} training and {len(right)} held-out documents\n")
    print_table(["Features", "Accuracy", "Over tf-idf, with the 95% interval"], rows)


def main() -> None:
    parser = gum_arguments(__doc__)
    parser.add_argument("task", choices=["simulate", "trends", "genres"])
    parser.add_argument("--trees", help="for trends: parsed documents, in place of GUM's")
    parser.add_argument("--runs", type=int, default=3000)
    parser.add_argument("--memory", help="a folder that keeps the texts' features")
    options = parser.parse_args()
    if options.task == "trends" and options.trees:
        return trends(gather(options.trees), options.runs)
    splits = {
        split: [raw_document(options.gum, name) for name in names]
        for split, names in split_names(options.gum).items()
    }
    if options.task == "simulate":
        simulate(splits["train"], options.runs)
    elif options.task == "trends":
        trends(splits["train"], options.runs)
    else:
        genres(options, splits)


if __name__ == "__main__":
    main()
