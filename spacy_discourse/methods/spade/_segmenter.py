"""SPADE's discourse segmenter (Soricut and Marcu 2003, section 3)."""

from collections.abc import Sequence

import numpy as np
from spacy.tokens import Doc

from ...errors import DiscourseError
from ...features._gap_rules import TOP, Rule, gap_rules
from ...features.layout import sentence_mask
from .._base import GoldEdus, Segmenter, State
from ._counts import InterpolatedCounts

_SMOOTHING = 5.0


class SpadeSegmenter(Segmenter):
    """Inserts a boundary wherever the lexicalised rule at the gap usually has one."""

    name = "spade_segmenter"

    def __init__(self, threshold: float = 0.5) -> None:
        if not 0 <= threshold <= 1:
            raise DiscourseError(f"The threshold must lie between 0 and 1, not {threshold}.")
        self.threshold = threshold

    def fit(self, gold: Sequence[GoldEdus]) -> None:
        contexts, outcomes = [], []
        for doc, bounds in gold:
            starts = set(bounds[:, 0].tolist())
            for rule in _inside_sentences(doc):
                contexts.append(_lexicalisations(rule))
                outcomes.append(rule.token in starts)
        self.rules = InterpolatedCounts.fit(contexts, outcomes, 2, _SMOOTHING)

    def boundary_probabilities(self, doc: Doc) -> np.ndarray:
        """Equation 1, for the gap before each token. A sentence boundary has probability 1."""
        rules = _inside_sentences(doc)
        probabilities = np.zeros(len(doc))
        estimates = self.rules.probabilities(map(_lexicalisations, rules))
        probabilities[[rule.token for rule in rules]] = estimates[:, 1]
        probabilities[sentence_mask(doc)] = 1.0
        return probabilities

    def segment(self, doc: Doc) -> np.ndarray:
        return self.boundary_probabilities(doc) > self.threshold

    def get_state(self) -> State:
        return {"rules": self.rules.get_state()}

    def set_state(self, state: State) -> None:
        self.rules = InterpolatedCounts.from_state(state["rules"])


def _inside_sentences(doc: Doc) -> list[Rule]:
    return [rule for rule in gap_rules(doc) if rule.parent != TOP]


def _lexicalisations(rule: Rule) -> list[str]:
    """The rule from its barest form to its fully lexicalised one."""
    _, parent, left, right, marks = rule
    return [
        marks,
        f"{marks} {right.label}",
        f"{left.label} {marks} {right.label}",
        f"{parent.label} -> {left.label} {marks} {right.label}",
        f"{parent.label} -> {left.label} {marks} {right}",
        f"{parent} -> {left} {marks} {right}",
    ]
