"""The scores that the components report to `spacy train` and `spacy evaluate`, as fractions."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from spacy.training import Example
from spacy.util import registry

from ..metrics import Tally, Variant, average, check_pairs, tally
from ._documents import to_document
from ._edus import has_edus
from ._trees import has_tree

_TREE_SCORES = {
    "rst_s": ("parseval", "S"),
    "rst_n": ("parseval", "N"),
    "rst_r": ("parseval", "R"),
    "rst_f": ("parseval", "F"),
    "discourse_uas": ("dependency", "UAS"),
    "discourse_las": ("dependency", "LAS-R"),
}
# What the factories of all segmenters, and of all parsers, declare to spaCy.
SEGMENTER_META: dict[str, Any] = {
    "assigns": ["doc._.edus"],
    "requires": ["token.dep", "token.head", "token.tag"],
    "default_score_weights": {"edu_f": 1.0, "edu_p": 0.0, "edu_r": 0.0},
}
PARSER_META: dict[str, Any] = {
    "assigns": ["doc._.discourse_arcs"],
    "requires": ["doc._.edus", "token.dep", "token.head", "token.tag"],
    "default_score_weights": dict.fromkeys(_TREE_SCORES, 0.0) | {"rst_f": 1.0},
}
EDU_SCORER = {"@scorers": "spacy_discourse.edu_scorer.v1"}
TREE_SCORER = {"@scorers": "spacy_discourse.tree_scorer.v1"}


def score_edus(examples: Iterable[Example], **kwargs: Any) -> dict[str, Any]:
    """Precision, recall and F1 on every EDU start; None where no example has gold EDUs."""
    tallies = _tally([eg for eg in examples if has_edus(eg.reference)], Variant(), trees=False)
    scores = average([t.segmentation for t in tallies], "micro")
    return {f"edu_{key}": value / 100 if tallies else None for key, value in scores.items()}


def score_trees(
    examples: Iterable[Example],
    *,
    labels: str = "coarse",
    scheme: str = "chain",
    count_root: bool = False,
    **kwargs: Any,
) -> dict[str, Any]:
    """Parseval on attachment decisions, UAS and LAS-R; None where no example has a gold tree."""
    variant = Variant(labels=labels, scheme=scheme, count_root=count_root)
    tallies = _tally([eg for eg in examples if has_tree(eg.reference)], variant, trees=True)
    if not tallies:
        return dict.fromkeys(_TREE_SCORES)
    return {
        name: average([t.trees[family][metric] for t in tallies], "micro")["f"] / 100
        for name, (family, metric) in _TREE_SCORES.items()
    }


@registry.scorers("spacy_discourse.edu_scorer.v1")
def make_edu_scorer() -> Callable[..., dict[str, Any]]:
    return score_edus


@registry.scorers("spacy_discourse.tree_scorer.v1")
def make_tree_scorer(
    labels: str = "coarse", scheme: str = "chain", count_root: bool = False
) -> Callable[..., dict[str, Any]]:
    Variant(labels=labels, scheme=scheme)  # Refuse a wrong setting now, not after an epoch.
    return partial(score_trees, labels=labels, scheme=scheme, count_root=count_root)


def _tally(examples: list[Example], variant: Variant, *, trees: bool) -> list[Tally]:
    gold = [to_document(example.reference) for example in examples]
    predicted = [to_document(example.predicted) for example in examples]
    check_pairs(gold, predicted)
    variant = variant.fitted(gold, predicted)
    return [tally(*pair, variant, trees=trees) for pair in zip(gold, predicted, strict=True)]
