"""The features of an arc that `mira` and `maxent` share: five groups of Li et al. (2014).

Each group of the paper's section 4.1 is a function from `Arcs` to a `Group`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..features import EduFacts, bucket_name, ngram_features
from ._arcs import Column

_REACHES = (
    "next EDU in its sentence",
    "in its sentence",
    "in the next sentence",
    "in its paragraph",
    "in the next paragraph",
    "farther",
)
_SIDES = (
    ["any arc", "head before"],
    ["any arc", "head just before"],
    ["from the root"],
    ["any arc", "head just after"],
    ["any arc", "head after"],
)


class Group(NamedTuple):
    """Features of each EDU, which count for the head and for the dependent, and of each arc."""

    of_edus: list[list[str]]
    of_arcs: list[Column]


class Arcs:
    """Some arcs of a document, as two arrays of EDUs. The root is its own head."""

    def __init__(self, facts: EduFacts, heads: np.ndarray, dependents: np.ndarray) -> None:
        self.facts = facts
        self.heads, self.dependents = heads, dependents
        directions = [["head before"], ["from the root"], ["head after"]]
        self.direction = Column(np.sign(heads - dependents) + 1, directions)
        self.side = Column(np.clip(heads - dependents, -2, 2) + 2, _SIDES)

    @cached_property
    def reach(self) -> Column:
        """On which side the head is, and roughly how far."""
        edus = np.abs(self.heads - self.dependents)
        sentences = np.abs(self.offset(self.facts.sentence))
        paragraphs = np.abs(self.offset(self.facts.paragraph))
        inside = paragraphs == 0
        cases = [(sentences == 0) & (edus == 1), sentences == 0, inside & (sentences == 1), inside]
        reach = np.select([*cases, paragraphs == 1], range(5), 5)
        codes = np.where(edus == 0, 0, 1 + reach + len(_REACHES) * (self.heads > self.dependents))
        names = [[f"head {side}, {far}"] for side in ("before", "after") for far in _REACHES]
        return Column(codes, [["from the root"], *names])

    def offset(self, numbers: np.ndarray) -> np.ndarray:
        return numbers[self.heads] - numbers[self.dependents]

    def distance(self, unit: str, numbers: np.ndarray) -> Column:
        return Column.of(self.offset(numbers), lambda n: f"{unit} to the head={bucket_name(n)}")

    def pair(self, kind: str, values: list[str]) -> Column:
        """The head's value together with the dependent's."""
        head = Column.of([*values, "ROOT"], f"head {kind}={{}}".format)
        dependent = Column.of(values, f"dependent {kind}={{}}".format)
        heads = np.where(self.heads == self.dependents, len(values), self.heads)
        return head[heads] & dependent[self.dependents]


class ArcFeatures:
    """The features of one document, in the chosen groups."""

    def __init__(self, facts: EduFacts, groups: Sequence[Callable[[Arcs], Group]]) -> None:
        self.facts, self._groups = facts, groups

    def __call__(self, heads: np.ndarray, dependents: np.ndarray) -> list[Column]:
        arcs = Arcs(self.facts, heads, dependents)
        # As in McDonald's parser, a feature also counts together with where the head is.
        where = arcs.reach if position in self._groups else arcs.side
        also_where = Column(where.codes, [["", *names] for names in where.names])
        groups = [group(arcs) for group in self._groups]
        columns = [where] + [column for group in groups for column in group.of_arcs]
        for role, edus in (("head", heads), ("dependent", dependents)):
            names = [
                [f"{role} {name}" for group in groups if group.of_edus for name in group.of_edus[i]]
                for i in range(len(self.facts))
            ]
            if role == "head":  # the artificial root has no features of its own
                edus = np.where(heads == dependents, len(names), heads)
            columns.append(Column(edus, [*names, []]) & also_where)
        return columns


def word(arcs: Arcs) -> Group:
    edus = arcs.facts.words
    of_edus = [
        ngram_features("words", words, "first", 2) + ngram_features("words", words, "last", 2)
        for words in edus
    ]
    first, last = [words[0] for words in edus], [words[-1] for words in edus]
    return Group(of_edus, [arcs.pair("first word", first), arcs.pair("last word", last)])


def pos(arcs: Arcs) -> Group:
    edus = arcs.facts.tags
    of_edus = [ngram_features("tags", tags, "first", 2) for tags in edus]
    return Group(of_edus, [arcs.pair("first tag", [tags[0] for tags in edus])])


def position(arcs: Arcs) -> Group:
    facts = arcs.facts
    edus = np.arange(len(facts))
    units = {"sentence": facts.sentence, "paragraph": facts.paragraph, "document": 0 * edus}
    edges = [f"{before}|{after}" for before, after in pairwise(facts.boundary)]
    of_edus = [[f"boundaries={edge}"] for edge in edges]
    for unit, numbers in units.items():
        before = edus - np.searchsorted(numbers, numbers)
        after = np.searchsorted(numbers, numbers, side="right") - edus - 1
        for names, since, until in zip(of_edus, before.tolist(), after.tolist(), strict=True):
            names.append(f"EDUs before in {unit}={bucket_name(since)}")
            names.append(f"EDUs after in {unit}={bucket_name(until)}")
    in_edus = arcs.distance("EDUs", edus)
    in_sentences = arcs.distance("sentences", facts.sentence)
    in_paragraphs = arcs.distance("paragraphs", facts.paragraph)
    opening = arcs.pair("boundary before", facts.boundary[:-1])
    of_arcs = [in_edus & in_sentences, in_edus, in_sentences, in_paragraphs]
    of_arcs.append(arcs.pair("boundaries", edges) & arcs.reach)
    return Group(of_edus, [*of_arcs, opening & in_sentences, opening & in_paragraphs])


def length(arcs: Arcs) -> Group:
    return Group([[f"length={bucket_name(len(words))}"] for words in arcs.facts.words], [])


def syntax(arcs: Arcs) -> Group:
    facts, heads, dependents = arcs.facts, arcs.heads, arcs.dependents
    nodes = [
        f"{head.label}<{attachment.label}"
        for head, attachment in zip(facts.head_node, facts.attachment_node, strict=True)
    ]
    of_edus = [
        [f"head word tag={word.tag_}", f"attachment tag={tag}", f"dominance={labels}"]
        for word, tag, labels in zip(facts.head_word, facts.attachment_tag, nodes, strict=True)
    ]
    above, below = facts.dominator[dependents], facts.dominator[heads]
    cases = [above == heads, below == dependents, (above == below) & (above >= 0)]
    names = [["no dominance"], ["head dominates"], ["dependent dominates"], ["same dominator"]]
    dominance = Column(np.select(cases, [1, 2, 3]), names) & arcs.direction
    tops = [f"{labels} {word.dep_}" for labels, word in zip(nodes, facts.head_word, strict=True)]
    of_dependent = Column.of(tops, "dependent top={}".format)[dependents]
    of_head = Column.of(tops, "head top={}".format)[heads]
    return Group(of_edus, [dominance, of_dependent & dominance, of_head & dominance])


GROUPS = {group.__name__: group for group in (word, pos, position, length, syntax)}
