"""A parser's labels: those of each treebank, and new ones, which start from those that match."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from spacy.tokens import Doc
from spacy.training import Example

from ..annotation import gold_tree, has_tree, treebank_of
from ..errors import warn
from ..formats import shared_label
from ..models.layers import log_softmax
from ..models.parser import Label, LabelSet, in_context, tree_targets, with_labels
from ._component import Component

_WORD_GAP = re.compile(r"[-_ ]")


def label_set(parser: Component, doc: Doc | None = None) -> LabelSet:
    """The labels of the treebank that the parser follows, for this document."""
    number = parser._treebank_number(doc)
    labels = tuple(map(tuple, parser.label_data))
    return _of_treebank(labels, (parser.treebanks[number],) if number else ())


@lru_cache(maxsize=32)
def _of_treebank(labels: tuple[tuple[str, ...], ...], treebank: tuple[str, ...]) -> LabelSet:
    """One treebank's labels. One that has segments only gets those of the default treebank."""
    columns = [i for i, label in enumerate(labels) if label[2:] == treebank]
    if treebank and not columns:
        return _of_treebank(labels, ())
    return LabelSet([(labels[i][0], labels[i][1]) for i in columns], columns)


def learn_labels(parser: Component, examples: Sequence[Example], *, replace: bool) -> None:
    """Make room for the examples' labels. Those of named treebanks are fixed at initialisation.

    replace: Whether the examples are all of the training data. Then the parser drops its own
        labels, if most of the examples' arcs have other relations.
    """
    examples = [eg for eg in examples if has_tree(eg.reference) and not treebank_of(eg.reference)]
    used, known = labels_in(examples), label_set(parser)
    if not (new := sorted(set(used) - known.index.keys())):
        return
    if replace and 2 * sum(relation in known.relations for relation, _ in used) < len(used):
        labels = sorted(set(used))
        replace_labels(parser, labels, count_matches(parser, examples, labels))
        return
    mixture, bias = _starting_point(parser, new, count_matches(parser, examples, new))
    _extend(parser, in_treebank(parser, new), mixture, bias)
    if not replace:
        warn(
            f"{parser.name} now learns {listed(new)} too, and may still predict its earlier "
            "labels: to predict only yours, use `spacy-discourse train`, or set start_from",
            stacklevel=4,
        )


def listed(labels: Iterable[Label]) -> str:
    return ", ".join(f"{relation} ({nuclearity})" for relation, nuclearity in sorted(labels))


def labels_in(examples: Sequence[Example]) -> list[Label]:
    """The label of every gold arc."""
    return [(arc.relation, arc.nuclearity) for eg in examples for arc in gold_tree(eg)[1] if arc]


def count_matches(
    parser: Component, examples: Sequence[Example], labels: Sequence[Label]
) -> np.ndarray:
    """(the parser's labels, `labels`): how often the parser expects each of its labels at the gold
    nodes that have each of `labels`, given their nuclearity."""
    ours, theirs = label_set(parser), LabelSet(labels)
    # A nuclearity that the parser lacks matches all its labels alike.
    fits = np.array([[a == b for _, b in labels] for _, a in ours.labels]) + 1e-6
    counts = 1e-6 * fits
    for example in examples:
        bounds, tree = gold_tree(example)
        targets = tree_targets([tree], [theirs], len(labels))
        if not (kept := targets.node_labels >= 0).any():
            continue
        nodes, gold = targets.nodes[kept], targets.node_labels[kept]
        members = parser.model.predict(([example.predicted], [bounds]))
        for scorer in in_context(members, [(0, np.arange(len(tree)))]):
            logits = scorer.split_labels(scorer.nodes(*nodes.T)).value[:, ours.columns]
            odds = np.exp(log_softmax(logits), dtype=float) * fits.T[gold]
            np.add.at(counts.T, gold, odds / odds.sum(axis=1, keepdims=True) / len(members))
    return counts


def replace_labels(parser: Component, labels: Sequence[Label], counts: np.ndarray) -> None:
    """Have the parser predict only `labels`. `counts` is from `count_matches`."""
    _change(parser, *_starting_point(parser, labels, counts))
    parser.cfg |= {"labels": [list(label) for label in labels], "treebanks": []}
    parser.cfg.pop("declared_labels", None)
    parser.treebank = None


def in_treebank(parser: Component, labels: Sequence[Label]) -> list[list[str]]:
    """The labels as in `label_data`, for the treebank that the parser follows."""
    treebank = [parser.treebank] if parser.treebank and parser._treebank_number() else []
    return [[*label, *treebank] for label in labels]


def add_unlikely(parser: Component, labels: list[list[str]]) -> None:
    """Add labels that nothing is known of. Their scores start far below the others' mean."""
    width = len(parser.cfg["labels"])
    _extend(parser, labels, np.full((width, len(labels)), 1 / width), np.full(len(labels), -10))


def _extend(parser: Component, labels: list, mixture: np.ndarray, bias: np.ndarray) -> None:
    width = len(mixture)
    _change(parser, np.hstack([np.eye(width), mixture]), np.append(np.zeros(width), bias))
    parser.cfg["labels"] = [*parser.cfg["labels"], *labels]


def _starting_point(
    parser: Component, labels: Sequence[Label], counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A label's score starts as the mean of those that it matches, and its bias says how much
    rarer it is than they. One that the parser has already keeps its score."""
    ours = label_set(parser)
    counts = counts + np.array([[likeness(a, b) for b in labels] for a in ours.labels])
    shares = counts / counts.sum(axis=0)
    bias = np.log(counts.sum(axis=0) / (counts.sum(axis=1) @ shares))
    for column, label in enumerate(labels):
        if label in ours.index:
            shares[:, column], bias[column] = np.arange(len(shares)) == ours.index[label], 0
    mixture = np.zeros((len(parser.cfg["labels"]), len(labels)))
    mixture[ours.columns] = shares
    return mixture, bias.clip(-5, 5)


def likeness(old: Label, new: Label) -> float:
    """How alike two labels' names are. It is worth this many matches of their examples."""
    if old[1] != new[1]:
        return 0.0
    same_word = _WORD_GAP.split(old[0].lower())[-1] in _WORD_GAP.split(new[0].lower())
    return 2.0 * same_word + 0.6 * (shared_label(old[0]) == shared_label(new[0]))


def _change(parser: Component, mixture: np.ndarray, bias: np.ndarray) -> None:
    members = parser.model.layers
    members[:] = [with_labels(member, mixture, bias) for member in members]
