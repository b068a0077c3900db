"""Signals and secondary edges as plain data (Zeldes et al. 2025), and ranges of characters."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple

from ._relations import coarse_label

#: The types of a connective: of an arc of the tree, and of a secondary edge.
DM, ORPHAN = "dm", "orphan"

Range = tuple[int, int]
Ranges = tuple[Range, ...]


class SignalRecord(NamedTuple):
    """A signal of the arc of `edu`, or of a secondary `edge`. A connective may have neither."""

    type: str
    subtype: str
    words: Ranges = ()
    """The start and end in the text of each run of words."""
    edu: int | None = None
    """The dependent of the arc."""
    edge: int | None = None
    confidence: float | None = None
    sense: str | None = None
    sense_confidence: float | None = None
    arg1: Ranges = ()
    arg2: Ranges = ()
    node: Range | None = None
    """The EDUs of the node that an rs4 file named, if that is not the arc's dependent."""
    attributes: tuple[tuple[str, str], ...] = ()
    """An rs4 file's further attributes."""

    @property
    def is_connective(self) -> bool:
        return self.type in (DM, ORPHAN) and bool(self.words)

    def moved(self, move: Callable[[Ranges], Ranges]) -> "SignalRecord":
        if self.arg1 or self.arg2:
            return self._replace(words=move(self.words), arg1=move(self.arg1), arg2=move(self.arg2))
        return self._replace(words=move(self.words))


class EdgeRecord(NamedTuple):
    """A secondary edge between two nodes, which are known by their head EDUs."""

    head: int
    dependent: int
    relation: str
    confidence: float | None = None
    head_node: Range | None = None
    """The EDUs of the node, if it is more than its head."""
    dependent_node: Range | None = None
    attributes: tuple[tuple[str, str], ...] = ()


class Enhancements(NamedTuple):
    """What Enhanced RST adds to a tree."""

    signals: tuple[SignalRecord, ...] = ()
    edges: tuple[EdgeRecord, ...] = ()


class Characters:
    """Converts offsets in a text to counts of the characters that are not whitespace, and back."""

    def __init__(self, text: str) -> None:
        spans = [found.span() for found in re.finditer(r"\S+", text)]
        self._starts = [start for start, _ in spans]
        # How many characters come before each of these words, and then how many there are.
        self._before = [0, *accumulate(end - start for start, end in spans)]
        self.size, self._end = self._before[-1], len(text)

    def counts(self, ranges: Iterable[Range]) -> Ranges:
        return tuple([(self.count(start), self.count(end)) for start, end in ranges])

    def offsets(self, ranges: Iterable[Range]) -> Ranges:
        return tuple([(self.offset(start), self.offset(end - 1) + 1) for start, end in ranges])

    def count(self, offset: int) -> int:
        i = bisect_right(self._starts, offset) - 1
        return 0 if i < 0 else min(self._before[i] + offset - self._starts[i], self._before[i + 1])

    def offset(self, count: int) -> int:
        i = bisect_right(self._before, count) - 1
        return self._starts[i] + count - self._before[i] if count < self.size else self._end


def runs(ranges: Iterable[Range], text: str) -> Ranges:
    """Sort ranges of the text, and join those that only whitespace keeps apart."""
    joined: list[Range] = []
    for start, end in sorted(ranges):
        if joined and not text[joined[-1][1] : start].strip():
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return tuple(joined)


def same_relation(old: str, new: str) -> bool:
    """Whether a signal of the relation `old` still holds, as it does for the relation's class."""
    return new == old or (bool(old) and new == coarse_label(old))
