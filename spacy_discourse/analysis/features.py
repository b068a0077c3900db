"""Describe a parsed document by named numbers, for a classifier or a regression."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from math import log1p
from statistics import pstdev

from spacy.tokens import Doc

from ..annotation import edu_bounds, to_document
from ..features.connectives import edu_cues
from ..tree import coarse_label, find_inventory, signals_of, words_of
from ._outline import LEVELS, Outline, count

#: Each family's features are named with its prefix, as in `relation:causal`.
PREFIXES = {
    "relations": "relation",
    "bigrams": "bigram",
    "subtrees": "subtree",
    "shape": "shape",
    "connectives": "connective",
}
# Siblings pair up only within this many places, or a long list would give quadratically many.
_SIBLINGS = 3

Features = dict[str, float]


def document_features(doc: Doc, signals: bool) -> dict[str, Features]:
    """All the features of a parsed `Doc`: with "coarse" labels, and with "fine" ones.

    signals: Take connectives from `discourse_signals`, and not from the list of cue phrases.
    """
    outline = Outline(to_document(doc))
    counts, shape = count(outline)
    connectives = _connectives(outline) if signals else _cue_phrases(doc)
    sizes = _shape(outline, shape.measures()) if outline.edus else {}
    unlabelled = _named(shape=sizes, connectives=_shares(connectives, len(outline.edus)))
    coarse = partial(coarse_label, inventory=find_inventory(counts))
    namings: dict[str, Callable[[str], str]] = {"coarse": coarse, "fine": str}
    return {key: unlabelled | _labelled(outline, counts, name) for key, name in namings.items()}


def _named(**families: Features) -> Features:
    return {f"{PREFIXES[f]}:{key}": n for f, own in families.items() for key, n in own.items()}


def _labelled(outline: Outline, counts: dict[str, float], name: Callable[[str], str]) -> Features:
    names = {i: name(arc.relation) for i, arc in outline.arcs}
    relations: Features = {}
    for relation, n in counts.items():
        relations[name(relation)] = relations.get(name(relation), 0) + n / len(names)
    # The relations of two arcs whose dependents follow each other in the text.
    bigrams = map(" ".join, pairwise(names.values()))
    pairs = {"bigrams": bigrams, "subtrees": _subtrees(outline, names)}
    return _named(relations=relations, **{k: _shares(v, len(names)) for k, v in pairs.items()})


def _shares(items: Iterable[str], whole: int) -> Features:
    return {item: n / whole for item, n in Counter(items).items()}


def _subtrees(outline: Outline, names: dict[int, str]) -> Iterable[str]:
    """Two arcs that meet: `a(b)` if b hangs from a's dependent, and `a+b` if they share a head."""
    for i, arc in outline.arcs:
        if arc.head in names:
            yield f"{names[arc.head]}({names[i]})"
    for head in range(len(outline.edus)):
        below = outline.tree.dependents(head)
        for k, first in enumerate(below):
            for other in below[k + 1 : k + _SIBLINGS]:
                yield "+".join(sorted((names[first], names[other])))


def _shape(outline: Outline, measures: dict[str, float | None]) -> Features:
    """Counts are given as logarithms, so that all features have about the same scale."""
    arcs, n_edus = outline.arcs, len(outline.edus)
    sizes = {
        "edus": n_edus,
        "edu_length": measures["edu_length"] or 0,
        "edu_length_deviation": pstdev(outline.words),
        "edus_per_sentence": n_edus / (outline.sentences[-1] + 1),
        "depth": measures["depth"] or 0,
        "max_depth": max(outline.depths),
        "arc_length": sum(abs(arc.head - i) for i, arc in arcs) / max(len(arcs), 1),
    }
    levels = _shares((outline.level(arc.head, i) for i, arc in arcs), len(arcs))
    return {
        **{f"log_{key}": log1p(value) for key, value in sizes.items()},
        **{key: value or 0.0 for key, value in measures.items() if key.startswith("share")},
        **{f"share_{level}": levels.get(level, 0.0) for level in LEVELS},
        "share_leaves": sum(not outline.tree.dependents(i) for i in range(n_edus)) / n_edus,
        "root_position": outline.tree.roots[0] / n_edus,
    }


def _cue_phrases(doc: Doc) -> list[str]:
    """At the start of an EDU, a cue phrase is most likely a connective."""
    cues = edu_cues(doc, edu_bounds(doc)) if len(doc) else []
    return [cue.phrase for own in cues for cue in own if cue.place == "start"]


def _connectives(outline: Outline) -> Iterable[str]:
    found = signals_of(outline.document)
    for signal in found.signals if found else ():
        if signal.is_connective:
            yield " ".join(words_of(signal, outline.document.text).lower().split())
            if signal.sense:
                yield f"sense={signal.sense}"
