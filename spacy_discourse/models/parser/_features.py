"""The parser's layout and dominance features: of EDUs, of splits of a span, and of arcs.

Trained weights depend on this exact numbering: a change needs a new version of the architecture.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...features import BUCKET_COUNT, EduFacts, bucket

_ROWS_EACH = 2 * BUCKET_COUNT + 6
EDU_ROWS = 10 * _ROWS_EACH
SPLIT_ROWS = 11 * _ROWS_EACH
PAIR_KINDS = 64


def _columns(*values: np.ndarray) -> np.ndarray:
    return np.stack(values, axis=1) + np.arange(len(values)) * _ROWS_EACH


class EduSequences:
    """Sequences of EDUs laid end to end; every index counts from the start of the first.

    A sequence is a document, a window of one, or the head EDUs of its windows.
    """

    def __init__(self, sequences: Sequence[tuple[EduFacts, np.ndarray]]) -> None:
        self.lengths = np.array([len(chosen) for _, chosen in sequences])
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.first = np.repeat(self.starts, self.lengths)
        self.index = np.arange(len(self.first))
        parts = [_select(*each, start) for each, start in zip(sequences, self.starts, strict=True)]
        self.length, strength, self.dominator = map(np.concatenate, zip(*parts, strict=True))
        # The strength of the boundary before each EDU and after the last; 4 is a sequence's edge.
        self.edge = np.append(np.where(self.index == self.first, 4, strength), 4)
        self.sentence = np.cumsum(self.edge[:-1] >= 1)
        self.paragraph = np.cumsum(self.edge[:-1] >= 2)
        self.section = np.cumsum(self.edge[:-1] >= 3)

    @cached_property
    def edu_features(self) -> np.ndarray:
        reach = np.where(self.dominator < 0, 0, self.dominator - self.index)
        return _columns(
            bucket(self.length),
            self.edge[:-1] * 5 + self.edge[1:],
            bucket(self.index - self.first),
            bucket(np.repeat(self.starts + self.lengths, self.lengths) - 1 - self.index),
            *self._place(self.sentence),
            *self._place(self.paragraph),
            bucket(self.sentence - self.sentence[np.searchsorted(self.paragraph, self.paragraph)]),
            bucket(reach) * 2 + (reach > 0),
        )

    def _place(self, unit: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        before = self.index - np.searchsorted(unit, unit)
        return bucket(before), bucket(np.searchsorted(unit, unit, "right") - 1 - self.index)

    def split_features(self, start: np.ndarray, middle: np.ndarray, end: np.ndarray) -> np.ndarray:
        def inside(unit: np.ndarray, most: int) -> np.ndarray:
            left, right = unit[middle - 1] - unit[start], unit[end - 1] - unit[middle]
            return np.minimum(left, most) * (most + 1) + np.minimum(right, most)

        def side(edu: np.ndarray) -> np.ndarray:
            above = self.dominator[edu]
            return (above >= 0) * 1 + (above >= start) + (above >= middle) + (above >= end)

        units = self.sentence, self.paragraph, self.section
        strongest = sum(unit[end - 1] > unit[start] for unit in units)
        return _columns(
            bucket(middle - start),
            bucket(end - middle),
            self.edge[middle] * 4 + strongest,
            self.edge[start] * 5 + self.edge[middle],
            self.edge[end] * 5 + self.edge[middle],
            inside(self.sentence, 4),
            inside(self.paragraph, 4),
            inside(self.section, 2),
            side(middle - 1) * 5 + side(middle),
            side(start) * 5 + side(end - 1),
            (middle - start) * 8 // (end - start),
        )

    @cached_property
    def all_pair_kinds(self) -> list[np.ndarray]:
        """For each sequence, the kinds as [dependent, head]."""
        indices = np.split(self.index, self.starts[1:])
        return [self.pair_kinds(index[None, :], index[:, None]) for index in indices]

    def pair_kinds(self, head: np.ndarray, dependent: np.ndarray) -> np.ndarray:
        """Class each pair by direction, distance and dominance. Kind 0 is an EDU with itself."""
        edus = np.abs(head - dependent)
        sentences = np.abs(self.sentence[head] - self.sentence[dependent])
        paragraphs = np.abs(self.paragraph[head] - self.paragraph[dependent])
        dominance = (self.dominator[dependent] == head) + 2 * (self.dominator[head] == dependent)
        near = np.minimum(edus, 4) + 4 * np.minimum(dominance, 2)
        in_paragraph = 12 + np.minimum(bucket(sentences), 7)
        beyond = 18 + np.minimum(bucket(paragraphs), 6) * 2 - (sentences == 1)
        kind = np.where(sentences == 0, near, np.where(paragraphs == 0, in_paragraph, beyond))
        kind = np.where((paragraphs > 1) & (sentences > 20), 31, kind)
        return kind + 32 * (head > dependent)


def _select(facts: EduFacts, chosen: np.ndarray, start: int) -> tuple[np.ndarray, ...]:
    """The length, strength and dominator of some EDUs, as if they stood together from `start`."""
    reach = facts.strength[chosen[0] : chosen[-1] + 1]
    between = np.maximum.reduceat(reach, np.append(0, chosen[:-1] + 1 - chosen[0]))
    above = facts.dominator[chosen]
    place = np.searchsorted(chosen, above).clip(max=len(chosen) - 1)
    return facts.length[chosen], between, np.where(chosen[place] == above, place + start, -1)
