"""The signal network's targets, and its loss: a sum over its scorers."""

from collections.abc import Sequence

import numpy as np

from ...tree import Enhancements, Ranges, SignalRecord
from ..layers import binary_cross_entropy, cross_entropy, one_hot
from ._features import OPTIONS, REACH, connectives_of
from ._labels import Labels
from ._network import BEGINS, INSIDE, OUTSIDE, POINTERS, ConnectiveScorer, SignalScorer
from ._structure import Structure

_TAG_WEIGHT = 2.0
_WORD_WEIGHT = 0.3
_POINTER_WEIGHT = 0.3
_SMOOTHING = 0.05


class Targets:
    """The right answers for a batch. In `gold`, words and EDUs are the batch's indices.

    Nothing is learned from a document whose gold is `None`.
    """

    def __init__(self, s: Structure, gold: Sequence[Enhancements | None], labels: Labels) -> None:
        is_known = np.array([found is not None for found in gold])[s.doc_of]
        self.tags = np.where(is_known[s.edu_of], OUTSIDE, -1)
        self.arc_weights = is_known[s.arcs.dependent, None].astype(np.float32)
        self.subtypes = np.zeros((len(s.arcs.dependent), max(len(labels.subtypes), 1)), np.float32)
        words = np.zeros((len(s.pairs.arc), self.subtypes.shape[1]), np.float32)
        pair_starts = s.pairs.arc.searchsorted(np.arange(len(self.subtypes) + 1))
        connectives: dict[int, tuple[list[int], list[int]]] = {}
        for found in filter(None, gold):
            for signal in found.signals:
                own = [word for run in signal.words for word in range(*run)]
                arc = -1 if signal.edu is None else int(s.arc_of[signal.edu])
                column = _number(labels.subtypes, f"{signal.type}:{signal.subtype}")
                if signal.is_connective:
                    self.tags[own] = INSIDE
                    self.tags[[start for start, _ in signal.words]] = BEGINS
                    connectives[own[0]] = own, _answers(s, signal, found, arc, labels)
                elif arc >= 0 and column >= 0:
                    self.subtypes[arc, column] = 1
                    pairs = slice(*pair_starts[arc : arc + 2])
                    words[pairs, column] += (s.pairs.word[pairs, None] == own).any(axis=1)
        #: The pairs of the arcs that have signals, and whether each is a word of each subtype.
        self.pairs = np.flatnonzero(self.subtypes.max(axis=1)[s.pairs.arc])
        self.words = words[self.pairs].clip(max=1)
        self.connectives = connectives_of(s, [own for own, _ in connectives.values()])
        table = np.array([row for _, row in connectives.values()], np.int64)
        table = table.reshape(-1, 4 + len(POINTERS))
        self.arcs, self.is_orphan, self.senses, self.relations = table[:, :4].T
        self.pointers = table[:, 4:]


def _number(names: list[str], name: str | None) -> int:
    return names.index(name) if name in names else -1


def _answers(
    s: Structure, signal: SignalRecord, found: Enhancements, arc: int, labels: Labels
) -> list[int]:
    """A connective's arc, whether it is an orphan, its sense, its relation and its pointers."""
    first = int(s.edu_of[signal.words[0][0]]) - REACH
    pointers, relation = [-1] * len(POINTERS), s.relation_names[arc] if arc >= 0 else None
    if signal.arg1 and signal.arg2:
        edus = *_edus(s, signal.arg1, signal.arg2), *_edus(s, signal.arg2, signal.arg1)
        pointers[:4] = [min(max(edu - first, 0), 2 * REACH) for edu in edus]
    if signal.edge is not None:
        edge = found.edges[signal.edge]
        ends, relation = (edge.dependent - first, edge.head - first), edge.relation
        pointers[4:] = [end if 0 <= end <= 2 * REACH else -1 for end in ends]
    numbers = _number(labels.senses, signal.sense), _number(labels.relations, relation)
    return [arc, signal.edge is not None, *numbers, *pointers]


def _edus(s: Structure, argument: Ranges, other: Ranges) -> tuple[int, int]:
    """An argument's first and last EDU. If it surrounds the other, its longer side's."""
    sides = [[r for r in argument if (r[0] < other[0][0]) == before] for before in (True, False)]
    longer = max(sides, key=lambda side: sum(end - start for start, end in side))
    return int(s.edu_of[longer[0][0]]), int(s.edu_of[longer[-1][1] - 1])


def signal_loss(scorer: SignalScorer, targets: Targets) -> float:
    """Add the gradients to the scorer's outputs, and return the loss."""
    loss = cross_entropy(scorer.tags(), one_hot(targets.tags, 3), _TAG_WEIGHT)
    if len(targets.subtypes):
        loss += binary_cross_entropy(scorer.subtypes(), targets.subtypes, targets.arc_weights)
    if len(targets.pairs):
        weights = _WORD_WEIGHT * targets.subtypes[scorer.structure.pairs.arc[targets.pairs]]
        loss += binary_cross_entropy(scorer.signal_words(targets.pairs), targets.words, weights)
    if len(targets.arcs):
        loss += _connective_loss(ConnectiveScorer(scorer, targets.connectives), targets)
    return loss


def _connective_loss(scorer: ConnectiveScorer, targets: Targets) -> float:
    right = (scorer.option_arcs == targets.arcs[:, None]) & (scorer.options >= 0)
    choice = np.where(right.any(axis=1), right.argmax(axis=1), -1)
    choice[targets.is_orphan > 0] = OPTIONS
    allowed = np.column_stack([scorer.options >= 0, np.ones(len(choice), bool)])
    loss = cross_entropy(scorer.attachments(), one_hot(choice, OPTIONS + 1), 1.0, allowed)
    for logits, answers in (
        (scorer.senses(), targets.senses),
        (scorer.senses(targets.arcs), targets.senses),
        (scorer.relations(), targets.relations),
    ):
        loss += cross_entropy(logits, one_hot(answers, logits.value.shape[1], _SMOOTHING), 0.5)
    allowed = (scorer.windows >= 0).repeat(len(POINTERS), axis=0)
    truth = one_hot(targets.pointers.ravel(), allowed.shape[1])
    return loss + cross_entropy(scorer.pointers(targets.arcs), truth, _POINTER_WEIGHT, allowed)
