"""Measure how far annotators agree (Marcu, Amorrortu and Romera 1999), and find where not."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import accumulate, combinations
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from ..text import HAN
from ..tree import Characters, Document
from ._counts import interval_of, resampled_sums
from ._extents import Extent, edu_extents
from ._report import report
from ._tally import TREE_FAMILIES, name_of
from ._units import Arc, Variant, units_of

_F_SCORES = ("segmentation", "segmentation_inside_sentences", *TREE_FAMILIES)
LAYERS = ("segmentation", "span", "nuclearity", "relation", "relation_class")

_CHARACTER = re.compile(f"[{HAN}]|[^\\s{HAN}]+")
# A text whose "words" are longer than this on average is written without spaces.
_LONGEST_MEAN_WORD = 12
_CONTEXT = 40
_AS_THEY_ARE = Variant(labels="fine", binarize="none")


def measure_agreement(sides: Mapping[str, Sequence[Document]], variant: Variant) -> dict[str, Any]:
    """Compare annotators' documents, paired by position. See `spacy_discourse.agreement`."""
    variant = variant.fitted(*sides.values())
    inventory = Variant().fitted(*sides.values()).inventory

    def kappas(*names: str) -> dict[str, Any]:
        copies = zip(*(sides[name] for name in names), strict=True)
        return coefficients([judge(each, inventory) for each in copies])

    scores = {(a, b): report(sides[a], sides[b], variant) for a, b in combinations(sides, 2)}
    first, *others = scores.values()
    means = {key: _mean([each[key] for each in scores.values()]) for key in _F_SCORES}
    shared = {key: first[key] for key in ("version", "variant", "documents")}
    pairs = [
        {"first": a, "second": b, "kappa": kappas(a, b)["kappa"]}
        | {key: each[key] for key in _F_SCORES}
        for (a, b), each in scores.items()
    ]
    return {
        **(shared | means if others else first),
        "annotators": list(sides),
        **kappas(*sides),
        "pairs": pairs,
        **_disagreements(sides),
    }


def _mean(scores: Sequence[Any]) -> dict[str, float] | None:
    return {key: fmean(each[key] for each in scores) for key in scores[0]} if all(scores) else None


def _disagreements(sides: Mapping[str, Sequence[Document]]) -> dict[str, Any]:
    confused: Counter[tuple[str, ...]] = Counter()
    rows = []
    for position, documents in enumerate(zip(*sides.values(), strict=True)):
        copies, name = Copies(documents), name_of(position, *documents)
        confused += copies.confused_labels()
        rows += [
            {"document": name, "kind": kind, "text": text}
            | {"choices": dict(zip(sides, choices, strict=True))}
            for _, kind, text, choices in copies.disagreements
        ]
    pairs = [{"labels": list(labels), "count": n} for labels, n in confused.most_common()]
    return {"confused_labels": pairs, "disagreements": rows}


class Judgements(NamedTuple):
    """One document's items at one layer."""

    items: int
    #: The sum, over the items, of the share of pairs of annotators who agree.
    agreement: float
    #: How often each category was chosen. `None` is that of an item that was not marked.
    categories: Counter[Hashable]


def judge(copies: Sequence[Document], inventory: str | None) -> dict[str, Judgements]:
    """Compare the annotators' copies of one document. Without all trees, only their EDUs.

    Each annotator is taken to have judged every gap between two words, and every span of the units
    that all their boundaries together make. Most spans are no node of anyone's tree.
    """
    extents = list(map(edu_extents, copies))
    starts = [{start: True for start, _ in edus[1:]} for edus in extents]
    boundaries = set().union(*starts)
    gaps = boundaries.union(*(_word_gaps(copy.text) for copy in copies))
    result = {"segmentation": _count(starts, len(gaps))}
    if any(copy.tree is None for copy in copies):
        return result
    n_units, coarse = len(boundaries) + any(extents), Variant(inventory=inventory)
    layers: dict[str, list[Mapping[Any, Hashable]]] = {layer: [] for layer in LAYERS[1:]}
    for copy, edus in zip(copies, extents, strict=True):
        decisions, nodes, _ = units_of(copy.tree, edus, _AS_THEY_ARE)
        layers["span"].append(dict.fromkeys([*edus, *(node.span for node in decisions)], True))
        layers["nuclearity"].append({node.span: node.nuclearity for node in nodes})
        layers["relation"].append({node.span: node.relation for node in nodes})
        layers["relation_class"].append({node.span: coarse.label(node.relation) for node in nodes})
    spans = n_units * (n_units + 1) // 2
    return result | {layer: _count(marked, spans) for layer, marked in layers.items()}


def _word_gaps(text: str) -> list[int]:
    words = text.split()
    if len(text) > _LONGEST_MEAN_WORD * len(words):
        words = _CHARACTER.findall(text)
    return list(accumulate(map(len, words[:-1])))


def _count(annotators: Sequence[Mapping[Any, Hashable]], items: int) -> Judgements:
    """Each annotator maps the items that they marked to a category."""
    marked, size = set().union(*annotators), len(annotators)
    items = max(items, len(marked))
    unmarked = items - len(marked)
    categories: Counter[Hashable] = Counter({None: unmarked * size})
    pairs = 0
    for item in marked:
        chosen = Counter(annotator.get(item) for annotator in annotators)
        categories.update(chosen)
        pairs += sum(n * (n - 1) for n in chosen.values())
    return Judgements(items, unmarked + pairs / (size * (size - 1)), categories)


def coefficients(documents: Sequence[Mapping[str, Judgements]]) -> dict[str, dict[str, Any]]:
    """Kappa, its 95% interval, and Krippendorff's alpha at each layer, over all documents' items.

    A value is None without trees, or if everyone gave every item the same category.
    """
    result = {key: dict.fromkeys(LAYERS) for key in ("kappa", "kappa_intervals", "alpha")}
    for layer in LAYERS:
        judged = [document[layer] for document in documents if layer in document]
        if not judged:
            continue
        names = list(set().union(*(each.categories for each in judged)))
        rows = np.array(
            [[j.items, j.agreement, *(j.categories[name] for name in names)] for j in judged], float
        )
        for key, corrected in (("kappa", False), ("alpha", True)):
            [value] = _beyond_chance(rows.sum(axis=0, keepdims=True), corrected)
            result[key][layer] = None if np.isnan(value) else float(value)
        if len(rows) > 1:
            result["kappa_intervals"][layer] = interval_of(_beyond_chance(resampled_sums(rows)))
    return result


def _beyond_chance(rows: np.ndarray, without_replacement: bool = False) -> np.ndarray:
    """Chance is two judgements drawn from those of all annotators: with replacement for kappa
    (Siegel and Castellan's), and without for alpha. A row has a `Judgements`' numbers."""
    items, agreement, categories = rows[:, 0], rows[:, 1], rows[:, 2:]
    total = categories.sum(axis=1)
    unequal_pairs = (categories * (total[:, None] - categories)).sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        by_chance = unequal_pairs / (total * (total - without_replacement))
        return 1 - (items - agreement) / items / by_chance


class Disagreement(NamedTuple):
    extent: Extent
    #: "segmentation", "attachment", "nuclearity", "relation" or "span".
    kind: str
    text: str
    #: What each annotator chose, in words.
    choices: list[str]


class Copies:
    """Several annotations of one text. Arcs are compared for the EDUs that all of them have."""

    def __init__(self, documents: Sequence[Document]) -> None:
        self._text = documents[0].text
        self._characters = Characters(self._text)
        self._edus = list(map(edu_extents, documents))
        self._numbers = [{edu: i for i, edu in enumerate(edus, 1)} for edus in self._edus]
        self._has_trees = all(document.tree is not None for document in documents)
        self._units = [
            units_of(document.tree if self._has_trees else None, edus, _AS_THEY_ARE)
            for document, edus in zip(documents, self._edus, strict=True)
        ]
        self._links = [{a.dependent: a for a in u.arcs if not a.is_root} for u in self._units]
        self._shared = [e for e in self._edus[0] if all(e in each for each in self._numbers)]
        found = [*self._boundaries(), *self._arcs()]
        self.disagreements = sorted([*found, *self._spans(found)])

    def confused_labels(self) -> Counter[tuple[str, ...]]:
        """Count the pairs of relations that two annotators gave one arc."""
        return Counter(
            tuple(sorted((a.relation, b.relation)))
            for ours, theirs in combinations(self._links, 2)
            for edu, a in ours.items()
            if (b := theirs.get(edu)) and _overlap(a.head, b.head) and a.relation != b.relation
        )

    def side_by_side(self) -> list[dict[str, Any]]:
        """A row for each stretch between boundaries that all have: the `kinds` of disagreement
        that start in it, for each annotator a cell of (number, text, arc) for its EDUs, and the
        disputed `spans`, each with its text and each annotator's choice and range of EDUs."""
        common = set.intersection(*({start for start, _ in edus} for edus in self._edus))
        starts = sorted({0, *common})
        rows: list[dict[str, Any]] = [
            {"kinds": [], "spans": [], "cells": [[] for _ in self._edus]} for _ in starts
        ]
        for side, edus in enumerate(self._edus):
            for number, edu in enumerate(edus, 1):
                arc = self._arc(side, edu) if self._has_trees else ""
                cells = rows[bisect_right(starts, edu[0]) - 1]["cells"]
                cells[side].append((number, self._quote(edu), arc))
        for each in self.disagreements:
            row = rows[bisect_right(starts, each.extent[0]) - 1]
            row["kinds"] += [each.kind] * (each.kind not in row["kinds"])
            if each.kind == "span":
                numbers = [[bisect_left(e, (at,)) for at in each.extent] for e in self._edus]
                row["spans"].append((each.text, list(zip(each.choices, numbers, strict=True))))
        return rows

    def _boundaries(self) -> Iterator[Disagreement]:
        starts = [{start for start, _ in edus} for edus in self._edus]
        for at in set.union(*starts) - set.intersection(*starts):
            [(place, _)] = self._characters.offsets([(at, at + 1)])
            before, after = self._text[:place][-_CONTEXT:], self._text[place : place + _CONTEXT]
            choices = ["boundary" if at in each else "no boundary" for each in starts]
            text = " ".join([*before.split(), "|", *after.split()])
            yield Disagreement((at, at), "segmentation", text, choices)

    def _arcs(self) -> Iterator[Disagreement]:
        for edu in self._shared:
            kinds = {_difference(edu, *pair) for pair in combinations(self._links, 2)}
            if found := [k for k in ("attachment", "nuclearity", "relation") if k in kinds]:
                choices = [self._arc(side, edu) for side in range(len(self._links))]
                yield Disagreement(edu, found[0], self._quote(edu), choices)

    def _spans(self, others: Sequence[Disagreement]) -> Iterator[Disagreement]:
        """The nodes that only some have, unless another disagreement in them accounts for it."""
        if not self._has_trees:
            return
        sides = zip(self._edus, self._units, strict=True)
        nodes = [{*edus, *(node.span for node in units.decisions)} for edus, units in sides]
        disputed = sorted(at for each in others for at in each.extent)
        for span in set.union(*nodes) - set.intersection(*nodes):
            if bisect_left(disputed, span[0]) == bisect_right(disputed, span[1]):
                choices = ["node" if span in each else "no node" for each in nodes]
                yield Disagreement(span, "span", self._quote(span), choices)

    def _arc(self, side: int, edu: Extent) -> str:
        if (link := self._links[side].get(edu)) is None:
            return "root"
        head = f"EDU {self._numbers[side][link.head]}: {self._quote(link.head)}"
        return f"{link.relation} ({link.nuclearity}) to {head}"

    def _quote(self, extent: Extent) -> str:
        [(start, end)] = self._characters.offsets([extent])
        return " ".join(self._text[start:end].split())


def _overlap(one: Extent, other: Extent) -> bool:
    """Heads that overlap count as the same, so that one boundary is not reported many times."""
    return one[0] < other[1] and other[0] < one[1]


def _difference(edu: Extent, ours: Mapping[Extent, Arc], theirs: Mapping[Extent, Arc]) -> str:
    a, b = ours.get(edu), theirs.get(edu)
    if a and b and _overlap(a.head, b.head):
        if a.nuclearity != b.nuclearity:
            return "nuclearity"
        return "relation" if a.relation != b.relation else ""
    for link, others in ((a, theirs), (b, ours)):
        if link and (back := others.get(link.head)) and back.head == edu:
            return "nuclearity"  # the same two EDUs, with the other as their head
    return "attachment" if a or b else ""
