"""ROUGE of `summarize` against GUM's human summaries, beside the lead. Needs `rouge-score`."""

import re
import warnings
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from rouge_score.rouge_scorer import RougeScorer
from rouge_score.tokenizers import DefaultTokenizer
from spacy.tokens import Doc

from benchmarks._applications import gum_arguments, gum_docs, interval, print_table, tune
from spacy_discourse import DiscourseWarning
from spacy_discourse.applications.summary import _Salience, _summarize
from spacy_discourse.tree import Tree

BUDGET = 60  # about the length of the human summaries
GRID = {
    "bias": [-2.7, -1.7, -0.7],
    "frequency": [0.8, 1.1, 1.5],
    "position": [0.2, 0.35, 0.5],
    "name": [0.3, 0.6, 1],
    "repeat": [0, 0.1, 0.25],
    "stop_repeat": [0.25, 0.5, 0.75],
    "size": [0, 0.1, 0.25],
    "depth": [0.1, 0.25, 0.5],
    "support": [0.02, 0.05, 0.1],
}
TOKENIZER = SimpleNamespace(tokenize=cache(DefaultTokenizer(use_stemmer=True).tokenize))


def human_summaries(gum: Path, doc: Doc) -> list[str]:
    """The headers also hold summaries by language models, which are left out."""
    source = (gum / "dep" / f"{doc._.discourse_name}.conllu").read_text("utf-8")
    return re.findall(r"^# meta::summary\d* = \(human\d*\) (.+)", source, flags=re.MULTILINE)


def rouge(summaries: list[str], references: list[list[str]], kinds: Sequence[str]) -> np.ndarray:
    """F1 in percent for each document and kind, as the mean over the document's references."""
    scorer = RougeScorer([f"rouge{kind}" for kind in kinds], tokenizer=TOKENIZER)
    scores = [
        np.mean(
            [[s.fmeasure for s in scorer.score(human, summary).values()] for human in humans], 0
        )
        for summary, humans in zip(summaries, references, strict=True)
    ]
    return 100 * np.array(scores)


def summaries_of(docs: list[Doc], salience: _Salience) -> list[str]:
    return [" ".join(span.text for span in _summarize(d, BUDGET, None, salience)) for d in docs]


def lead(doc: Doc) -> str:
    return doc[: [token.i for token in doc if not token.is_space][:BUDGET][-1] + 1].text


def without_arcs(doc: Doc) -> Doc:
    doc = doc.copy()
    doc._.rst_tree = Tree([None] * len(doc._.edus))
    return doc


def tuning_score(gum: Path, docs: list[Doc]) -> Callable[[_Salience], float]:
    references = [human_summaries(gum, doc) for doc in docs]
    return lambda salience: float(rouge(summaries_of(docs, salience), references, "1").mean())


def main() -> None:
    parser = gum_arguments(__doc__)
    parser.add_argument("--tune", action="store_true", help="search for settings on dev and train")
    options = parser.parse_args()
    warnings.simplefilter("ignore", DiscourseWarning)
    if options.tune:
        # Dev alone is too small to tune on.
        docs = [doc for split in ("dev", "train") for doc in gum_docs(options, split)["predicted"]]
        tune(_Salience(), GRID, tuning_score(options.gum, docs))
        return
    trees = gum_docs(options, options.split)
    references = [human_summaries(options.gum, doc) for doc in trees["gold"]]

    systems = {
        "Lead": [lead(doc) for doc in trees["gold"]],
        **{f"`summarize`, {k} trees": summaries_of(docs, _Salience()) for k, docs in trees.items()},
        "`summarize`, predicted EDUs with no arcs": summaries_of(
            [without_arcs(doc) for doc in trees["predicted"]], _Salience()
        ),
    }
    scores = {name: rouge(summaries, references, "12L") for name, summaries in systems.items()}
    rows = [
        [
            name,
            *(f"{mean:.1f}" for mean in each.mean(axis=0)),
            "" if name == "Lead" else interval(each[:, 0] - scores["Lead"][:, 0]),
        ]
        for name, each in scores.items()
    ]
    n_references = sum(map(len, references))
    print(f"GUM {options.split}: F1 at {BUDGET} tokens against {n_references} human summaries\n")
    print_table(["Summary", "ROUGE-1", "ROUGE-2", "ROUGE-L", "ROUGE-1 over the lead"], rows)
    *_, predicted, no_arcs = scores.values()
    print(f"\nPredicted trees over no arcs: {interval(predicted[:, 0] - no_arcs[:, 0])}")


if __name__ == "__main__":
    main()
