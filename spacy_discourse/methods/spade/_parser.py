"""SPADE's sentence-level discourse parser (Soricut and Marcu 2003, section 4)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import logit
from spacy.tokens import Doc

from ...features import EduFacts
from ...features.dominance import Dominance, edu_dominance
from ...tree import Split, to_splits
from .._base import GoldTree, Parse, Parser, State
from ._counts import InterpolatedCounts

_SMOOTHING = 5.0
_LONGEST_SENTENCE = 24  # EDUs. The chart is cubic, so a longer sentence is parsed in parts.
_SENTENCE, _PARAGRAPH = 1, 2  # boundary strengths

Structure = tuple[int, int, int]
"""The paper's [i, m, j], as EDUs [start, middle) and [middle, end)."""


class _Sentence(NamedTuple):
    start: int
    end: int
    dominance_set: list[Dominance]

    def structures(self) -> list[Structure]:
        """Every possible node, the shorter ones first."""
        nodes = combinations(range(self.start, self.end + 1), 3)
        return sorted(nodes, key=lambda node: node[2] - node[0])


class SpadeParser(Parser):
    """Finds each sentence's most probable tree, given its dominance set, and joins the trees."""

    name = "spade_parser"

    def fit(self, gold: Sequence[GoldTree]) -> None:
        structures, in_tree, relations, observed = [], [], [], []
        joins: dict[int, Counter[tuple[str, str]]] = {_SENTENCE: Counter(), _PARAGRAPH: Counter()}
        everywhere: Counter[tuple[str, str]] = Counter()
        for doc, bounds, tree in gold:
            facts = self.facts(doc, bounds)
            nodes = {split[:3]: (split.nuclearity, split.relation) for split in to_splits(tree)}
            spans = {(start, end) for start, _, end in nodes}
            everywhere.update(nodes.values())
            for (_, middle, _), label in nodes.items():
                if strength := facts.strength[middle]:
                    joins[min(strength, _PARAGRAPH)][label] += 1
            for sentence in self._sentences(facts):
                if (sentence.start, sentence.end) not in spans:
                    continue  # as in the paper, a sentence without a subtree of its own is no use
                for node in sentence.structures():
                    structures.append(filter_s(node, sentence.dominance_set))
                    in_tree.append(node in nodes)
                    if node in nodes:
                        relations.append(filter_r(node, sentence.dominance_set))
                        observed.append(nodes[node])

        self.outcomes = sorted(everywhere)
        numbers = [self.outcomes.index(label) for label in observed]
        self.p_s = InterpolatedCounts.fit(structures, in_tree, 2, _SMOOTHING)
        self.p_r = InterpolatedCounts.fit(relations, numbers, len(self.outcomes), _SMOOTHING)
        self.joins = [(counts or everywhere).most_common(1)[0][0] for counts in joins.values()]

    def parse(self, doc: Doc, bounds: np.ndarray) -> Parse:
        facts = self.facts(doc, bounds)
        sentences = list(self._sentences(facts))
        joins = self._join([sentence.start for sentence in sentences], facts.strength)
        splits: dict[Split, Sequence[float]] = dict.fromkeys(joins, (np.nan, np.nan))
        for sentence in sentences:
            splits |= self._best_tree(sentence)
        return Parse.of_splits(len(bounds), splits)

    def _sentences(self, facts: EduFacts) -> Iterator[_Sentence]:
        elements = edu_dominance(facts.doc, facts.bounds)
        for start, end in facts.sentences(_LONGEST_SENTENCE):
            inside = [d for d in elements[start:end] if d and start <= d.dominator < end]
            yield _Sentence(start, end, inside)

    def _best_tree(self, sentence: _Sentence) -> dict[Split, Sequence[float]]:
        """Maximise equation 4 bottom-up, keeping the best constituent of each span."""
        nodes = sentence.structures()
        if not nodes:
            return {}
        p_s = self.p_s.probabilities(filter_s(node, sentence.dominance_set) for node in nodes)
        p_r = self.p_r.probabilities(filter_r(node, sentence.dominance_set) for node in nodes)
        scores = np.log(p_s[:, 1]) + np.log(p_r.max(axis=1))

        best = {(edu, edu + 1): 0.0 for edu in range(sentence.start, sentence.end)}
        top: dict[tuple[int, int], Split] = {}
        for (start, middle, end), score, label in zip(nodes, scores, p_r.argmax(1), strict=True):
            score += best[start, middle] + best[middle, end]
            if score > best.get((start, end), -np.inf):
                best[start, end] = score
                top[start, end] = Split(start, middle, end, *self.outcomes[label])

        splits = [top[sentence.start, sentence.end]]
        for start, middle, end, *_ in splits:  # grows as we go
            splits += [top[span] for span in ((start, middle), (middle, end)) if span in top]
        logits = logit(np.column_stack([p_s[:, 1], p_r.max(axis=1)]).clip(max=0.999))
        return {split: logits[nodes.index(split[:3])] for split in splits}

    def _join(self, starts: list[int], strength: np.ndarray) -> list[Split]:
        """Branch to the right over a paragraph's sentences, and then over the paragraphs.

        Each of the two levels takes the relation that is most frequent there in training.
        """
        n = len(strength)
        paragraphs = np.flatnonzero(strength >= _PARAGRAPH).tolist()
        end_of = np.repeat([*paragraphs[1:], n], np.diff([*paragraphs, n])).tolist()
        in_paragraph, across = self.joins
        return [
            Split(start, middle, end_of[start], *in_paragraph)
            for start, middle in pairwise(starts)
            if middle < end_of[start]
        ] + [Split(start, middle, n, *across) for start, middle in pairwise(paragraphs)]

    def _relations(self) -> list[str]:
        return [relation for _, relation in self.outcomes]

    def prune(self) -> None:
        self.p_s.prune()
        self.p_r.prune()

    def get_state(self) -> State:
        counts = {"p_s": self.p_s.get_state(), "p_r": self.p_r.get_state()}
        return {"relations": self.outcomes, "joins": self.joins, **counts}

    def set_state(self, state: State) -> None:
        self.outcomes, self.joins = state["relations"], state["joins"]
        self.p_s = InterpolatedCounts.from_state(state["p_s"])
        self.p_r = InterpolatedCounts.from_state(state["p_r"])


def filter_s(node: Structure, dominance_set: list[Dominance]) -> list[str]:
    """What conditions a structure: the elements with an EDU in its span, without lexical heads.

    In the most specific context an EDU is named by its distance from the span's start. In the
    others it is named by its place: before the span, in its left or right part, or after it.
    """
    start, middle, end = node

    def place(edu: int) -> str:
        return "<LR>"[(edu >= start) + (edu >= middle) + (edu >= end)]

    kept = [d for d in dominance_set if start <= d.edu < end or start <= d.dominator < end]
    between = [d for d in kept if place(d.edu) != place(d.dominator)]
    exact = [
        f"({d.edu - start},{d.head_node.label})<({d.dominator - start},{d.attachment_node.label})"
        for d in kept
    ]
    labelled = {
        f"({place(d.edu)},{d.head_node.label})<({place(d.dominator)},{d.attachment_node.label})"
        for d in between
    }
    bare = {place(d.edu) + place(d.dominator) for d in between}
    shape = f"{min(middle - start, 2)}+{min(end - middle, 2)}"
    return [
        " ".join(sorted(bare)),
        " ".join([shape, *sorted(bare)]),
        " ".join([shape, *sorted(labelled)]),
        " ".join([f"{middle - start}+{end - middle}", *exact]),
    ]


def filter_r(node: Structure, dominance_set: list[Dominance]) -> list[str]:
    """What conditions a relation: the elements that link its two parts, without EDU numbers.

    Which part is the dominated one is kept, since nuclearity depends on it.
    """
    start, middle, end = node
    across = [
        ("L" if d.edu < middle else "R", d.head_node, d.attachment_node)
        for d in dominance_set
        if start <= min(d.edu, d.dominator) < middle <= max(d.edu, d.dominator) < end
    ]
    return [
        " ".join(side for side, _, _ in across),
        " ".join(f"{side} {head.label}<{parent.label}" for side, head, parent in across),
        " ".join(f"{side} {head}<{parent.label}" for side, head, parent in across),
        " ".join(f"{side} {head.label}<{parent}" for side, head, parent in across),
        " ".join(f"{side} {head}<{parent}" for side, head, parent in across),
    ]
