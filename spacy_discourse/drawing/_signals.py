"""Put a document's signals into words, and mark them in the running text."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

from ..tree import Document, Enhancements, SignalRecord, signals_of, words_of
from ._text import Mark

_LONGEST_QUOTE = 40


class ShownSignals:
    """The signals by what they belong to. An arc's key is "a" and the index of its dependent, and
    a secondary edge's is "s" and its own index. A connective of neither has "in" and its EDU's."""

    def __init__(self, document: Document) -> None:
        self._text = document.text
        self.signals, self.edges = signals_of(document) or Enhancements()
        self._by_key: dict[str, list[SignalRecord]] = defaultdict(list)
        starts = [start for start, _ in document.edus or ()]
        for signal in self.signals:
            self._by_key[_key(signal)].append(signal)
            if signal.is_connective and not _key(signal):
                self._by_key[f"in{bisect_right(starts, _place(signal)) - 1}"].append(signal)

    def connectives(self, key: str) -> list[str]:
        found = sorted((s for s in self._by_key.get(key, ()) if s.is_connective), key=_place)
        return list(dict.fromkeys(words_of(signal, self._text) for signal in found))

    def describe(self, key: str) -> str:
        """A sentence for a tooltip; empty if there are no signals."""
        found = [self._name(signal, quoted=True) for signal in self._by_key.get(key, ())]
        return f"Signals: {'; '.join(found)}" if found else ""

    def _name(self, signal: SignalRecord, *, quoted: bool = False) -> str:
        parts = ["connective" if signal.is_connective else signal.subtype.replace("_", " ")]
        if quoted and (words := words_of(signal, self._text)):
            parts.append(f"“{words[:_LONGEST_QUOTE]}{'…' * (len(words) > _LONGEST_QUOTE)}”")
        parts += [f"({signal.sense})"] if signal.sense else []
        parts += [] if signal.confidence is None else [f"· {signal.confidence:.0%} sure"]
        return " ".join(parts)

    def marks(self) -> Iterator[Mark]:
        """A signal's classes include its key, such as "of-a3", and its number."""
        for i, signal in enumerate(self.signals):
            classes = f"signal of-{_key(signal)} signal-{i}" + " connective" * signal.is_connective
            yield from ((*words, classes, self._name(signal)) for words in signal.words)


def _key(signal: SignalRecord) -> str:
    if signal.edge is not None:
        return f"s{signal.edge}"
    return "" if signal.edu is None else f"a{signal.edu}"


def _place(signal: SignalRecord) -> int:
    return signal.words[0][0]
