"""The feature groups of an arc: the six of Li et al. (2014, section 4.1), and two for `maxent`."""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ._arcs import Column
from ._edu_facts import BOUNDARIES, EduFacts, bucket, ngrams

LI_GROUPS = ("word", "pos", "position", "length", "syntax", "similarity")

_REACHES = (
    "next EDU in its sentence",
    "in its sentence",
    "in the next sentence",
    "in its paragraph",
    "in the next paragraph",
    "farther",
)
_SIMILARITY_STEPS = {"path": 0.1, "wup": 0.1, "res": 1.0, "jcn": 0.1, "lin": 0.1}


class _Group(NamedTuple):
    """Features of each EDU, which count for the head and for the dependent, and of each arc."""

    of_edus: list[list[str]]
    of_arcs: list[Column]


class ArcFeatures:
    """The features of one document, in the chosen groups."""

    def __init__(self, facts: EduFacts, groups: Collection[str]) -> None:
        self.facts, self._groups = facts, groups

    def __call__(self, heads: np.ndarray, dependents: np.ndarray) -> list[Column]:
        arcs = _Arcs(self, heads, dependents)
        # As in McDonald's parser, a feature also counts together with where the head is.
        where = arcs.reach if "position" in self._groups else arcs.is_root
        also_where = Column(where.codes, [["", *names] for names in where.names])
        groups = [getattr(arcs, name)() for name in self._groups]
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

    @cached_property
    def similarities(self) -> dict[str, np.ndarray]:
        """For each measure, its value between each two EDUs, in steps and rounded up."""
        from ..features.similarity import MEASURES, edu_similarity, load_wordnet

        values = edu_similarity(self.facts.doc, self.facts.bounds, load_wordnet())
        return {
            measure: np.ceil(value / _SIMILARITY_STEPS[measure] - 1e-4).astype(np.int8)
            for measure, value in zip(MEASURES, values, strict=True)
        }


class _Arcs:
    """Some arcs of a document. Each feature group is a method."""

    def __init__(self, features: ArcFeatures, heads: np.ndarray, dependents: np.ndarray) -> None:
        self._features, self._facts = features, features.facts
        self._heads, self._dependents = heads, dependents
        root = (heads == dependents).astype(np.int64)
        self.is_root = Column(root, [["any arc"], ["from the root"]])
        self._direction = Column(
            np.sign(heads - dependents) + 1, [["head before"], ["from the root"], ["head after"]]
        )

    @cached_property
    def reach(self) -> Column:
        """On which side the head is, and roughly how far."""
        edus = np.abs(self._heads - self._dependents)
        sentences, paragraphs = (
            np.abs(self._offset(numbers))
            for numbers in (self._facts.sentence, self._facts.paragraph)
        )
        inside = paragraphs == 0
        cases = [(sentences == 0) & (edus == 1), sentences == 0, inside & (sentences == 1), inside]
        reach = np.select([*cases, paragraphs == 1], range(5), 5)
        codes = np.where(edus == 0, 0, 1 + reach + len(_REACHES) * (self._heads > self._dependents))
        names = [[f"head {side}, {far}"] for side in ("before", "after") for far in _REACHES]
        return Column(codes, [["from the root"], *names])

    def word(self) -> _Group:
        edus = self._facts.words
        return _Group(
            [
                ngrams("words", words, "first", 2) + ngrams("words", words, "last", 1)
                for words in edus
            ],
            [
                self._pair("first word", [words[0] for words in edus]),
                self._pair("last word", [words[-1] for words in edus]),
            ],
        )

    def pos(self) -> _Group:
        edus = self._facts.tags
        return _Group(
            [ngrams("tags", tags, "first", 2) for tags in edus],
            [self._pair("first tag", [tags[0] for tags in edus])],
        )

    def position(self) -> _Group:
        facts = self._facts
        edus = np.arange(len(facts))
        places = {
            "sentence": _places(facts.sentence),
            "paragraph": _places(facts.paragraph),
            "document": _places(np.zeros_like(edus)),
        }
        edges = [
            f"{BOUNDARIES[facts.strength[i]]}|{BOUNDARIES[facts.strength[i + 1]]}" for i in edus
        ]
        of_edus = [[f"boundaries={edge}"] for edge in edges]
        for unit, (before, after) in places.items():
            for names, since, until in zip(of_edus, before.tolist(), after.tolist(), strict=True):
                names.append(f"EDUs before in {unit}={bucket(since)}")
                names.append(f"EDUs after in {unit}={bucket(until)}")
        distances = [
            Column.of(self._offset(numbers), _bucketed(f"{unit} to the head"))
            for unit, numbers in (
                ("EDUs", edus),
                ("sentences", facts.sentence),
                ("paragraphs", facts.paragraph),
            )
        ]
        opening = [BOUNDARIES[strength] for strength in facts.strength[:-1].tolist()]
        return _Group(
            of_edus,
            [
                distances[0] & distances[1],
                *distances,
                self._pair("boundaries", edges) & self.reach,
                self._pair("boundary before", opening) & distances[1],
                self._pair("boundary before", opening) & distances[2],
            ],
        )

    def length(self) -> _Group:
        return _Group([[f"length={bucket(len(words))}"] for words in self._facts.words], [])

    def syntax(self) -> _Group:
        facts, heads, dependents = self._facts, self._heads, self._dependents
        nodes = [
            f"{head.label}<{attachment.label}"
            for head, attachment in zip(facts.head_node, facts.attachment_node, strict=True)
        ]
        of_edus = [
            [f"head word tag={word.tag_}", f"attachment tag={tag}", f"dominance={labels}"]
            for word, tag, labels in zip(facts.head_word, facts.attachment_tag, nodes, strict=True)
        ]
        above, below = facts.dominator[dependents], facts.dominator[heads]
        dominance = Column(
            np.select(
                [above == heads, below == dependents, (above == below) & (above >= 0)], [1, 2, 3]
            ),
            [["no dominance"], ["head dominates"], ["dependent dominates"], ["same dominator"]],
        )
        dominance &= self._direction
        tops = [
            f"{labels} {word.dep_}" for labels, word in zip(nodes, facts.head_word, strict=True)
        ]
        return _Group(
            of_edus,
            [
                dominance,
                Column.of(tops, "dependent top={}".format)[dependents] & dominance,
                Column.of(tops, "head top={}".format)[heads] & dominance,
            ],
        )

    def similarity(self) -> _Group:
        columns = []
        for measure, values in self._features.similarities.items():
            step = _SIMILARITY_STEPS[measure]
            steps = values[self._heads, self._dependents].astype(np.int64)
            names = [[f"{measure} similarity up to {i * step:.1f}"] for i in range(steps.max() + 1)]
            columns.append(Column(steps, names))
        return _Group([], columns)

    def cues(self) -> _Group:
        return _Group(self._facts.cues, [])

    def lexical_heads(self) -> _Group:
        facts = self._facts
        opening = np.flatnonzero(facts.strength)
        edges = [BOUNDARIES[strength] for strength in facts.strength[opening]]
        of_edus = [
            [
                f"head word={word.lemma_}",
                f"lexical head={node.head}",
                f"sentence's first word={facts.words[opening[sentence]][0]}",
                f"sentence's last word={facts.words[opening[sentence + 1] - 1][-1]}",
                f"sentence's EDUs={bucket(int(opening[sentence + 1] - opening[sentence]))}",
                f"sentence's boundaries={edges[sentence]}|{edges[sentence + 1]}",
            ]
            for word, node, sentence in zip(
                facts.head_word, facts.head_node, facts.sentence, strict=True
            )
        ]
        return _Group(of_edus, [self._pair("head word tag", [w.tag_ for w in facts.head_word])])

    def _offset(self, numbers: np.ndarray) -> np.ndarray:
        return numbers[self._heads] - numbers[self._dependents]

    def _pair(self, kind: str, values: list[str]) -> Column:
        """The head's value together with the dependent's."""
        head = Column.of([*values, "ROOT"], f"head {kind}={{}}".format)
        dependent = Column.of(values, f"dependent {kind}={{}}".format)
        heads = np.where(self._heads == self._dependents, len(values), self._heads)
        return head[heads] & dependent[self._dependents]


def _places(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How many EDUs with the same number come before each EDU, and how many after it."""
    edus = np.arange(len(numbers))
    ends = np.searchsorted(numbers, numbers, side="right")
    return edus - np.searchsorted(numbers, numbers), ends - edus - 1


def _bucketed(kind: str) -> Callable[[int], str]:
    return lambda number: f"{kind}={bucket(number)}"
