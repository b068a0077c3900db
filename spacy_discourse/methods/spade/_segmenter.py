"""SPADE's discourse segmenter (Soricut and Marcu 2003, section 3)."""

from collections.abc import Sequence

import numpy as np
from spacy.tokens import Doc

from ...errors import DiscourseError, check_choice
from ...features import TOP, Rule, gap_rules
from ...features.layout import sentence_mask
from .._base import GoldEdus, Segmenter, State
from ._counts import InterpolatedCounts

_SMOOTHING = 5.0


class SpadeSegmenter(Segmenter):
    """Inserts a boundary wherever the lexicalised rule at the gap usually has one.

    `n_w` is "head" for the paper's own N_w, and "gap" for ours: see `gap_rules`.
    """

    name = "spade_segmenter"

    def __init__(self, threshold: float = 0.5, n_w: str = "gap") -> None:
        check_choice("n_w", n_w, ("gap", "head"))
        if not 0 <= threshold <= 1:
            raise DiscourseError(f"The threshold must lie between 0 and 1, not {threshold}.")
        self.threshold, self.n_w = threshold, n_w

    def fit(self, gold: Sequence[GoldEdus]) -> None:
        contexts, outcomes = [], []
        for doc, bounds in gold:
            starts = set(bounds[:, 0].tolist())
            for rule in self._inside_sentences(doc):
                contexts.append(_lexicalisations(rule))
                outcomes.append(rule.token in starts)
        self.rules = InterpolatedCounts.fit(contexts, outcomes, 2, _SMOOTHING)

    def segment(self, doc: Doc) -> np.ndarray:
        """Equation 1, for the gap before each token. A sentence boundary has probability 1."""
        rules = self._inside_sentences(doc)
        probabilities = np.zeros(len(doc))
        estimates = self.rules.probabilities(map(_lexicalisations, rules))
        probabilities[[rule.token for rule in rules]] = estimates[:, 1]
        probabilities[sentence_mask(doc)] = 1.0
        return probabilities

    def _inside_sentences(self, doc: Doc) -> list[Rule]:
        return [rule for rule in gap_rules(doc, self.n_w == "head") if rule.parent != TOP]

    def prune(self) -> None:
        self.rules.prune()

    def get_state(self) -> State:
        return {"rules": self.rules.get_state(), "n_w": self.n_w}

    def set_state(self, state: State) -> None:
        self.rules = InterpolatedCounts.from_state(state["rules"])
        self.n_w = state.get("n_w", "gap")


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
