"""Score connectives, their senses and arguments, other signals, and secondary edges.

Words are known by their characters, and an edge by the head EDUs of its two ends, so the two sides
may differ in tokens and EDUs. All scores are micro-averaged.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from ..tree import (
    META_KEY,
    Characters,
    Document,
    Enhancements,
    Ranges,
    SignalRecord,
    coarse_label,
    signals_of,
)
from ._counts import match, total
from ._extents import edu_extents, squeeze

_Words = frozenset[int]
_KEYS = {META_KEY, "erst"}  # a document with signals has one of these in its `meta`


class Side:
    """One document's signals, in terms that can be compared with another's."""

    def __init__(self, document: Document) -> None:
        characters = Characters(document.text)
        signals, self.edges = signals_of(document) or Enhancements()
        self.signals = [signal.moved(characters.counts) for signal in signals]
        self.tree, self.edus = document.tree, edu_extents(document)
        self.text = squeeze(document.text)
        #: The connectives by their words. One with several senses or arcs has several records.
        self.connectives: dict[_Words, list[SignalRecord]] = defaultdict(list)
        for signal in self.signals:
            if signal.is_connective:
                self.connectives[characters_of(signal.words)].append(signal)

    def ends(self, signal: SignalRecord) -> Hashable | None:
        """The dependent and the head of the signal's edge."""
        if signal.edge is not None:
            edge = self.edges[signal.edge]
            return self.edus[edge.dependent], self.edus[edge.head]
        if signal.edu is None or not self.tree or (link := self.tree[signal.edu]) is None:
            return None
        return self.edus[signal.edu], self.edus[link.head]

    def subtypes(self) -> set[tuple[str, str, Hashable]]:
        """The subtypes that each edge has. Several signals of one subtype count once."""
        return {(s.type, s.subtype, ends) for s in self.signals if (ends := self.ends(s))}

    def words(self) -> set[tuple[str, Hashable, _Words]]:
        """All the words of each subtype on each edge."""
        found: dict[tuple[str, Hashable], _Words] = defaultdict(frozenset)
        for signal in self.signals:
            if ends := self.ends(signal):
                found[signal.subtype, ends] |= characters_of(signal.words)
        return {(*key, words) for key, words in found.items()}

    def parts(self) -> set[tuple[int, int]]:
        return {run for records in self.connectives.values() for run in records[0].words}

    def secondary_ends(self) -> set[frozenset[tuple[int, int]]]:
        return {frozenset((self.edus[e.dependent], self.edus[e.head])) for e in self.edges}

    def secondary_edges(self) -> set[Hashable]:
        return {(self.edus[e.dependent], self.edus[e.head], _class(e.relation)) for e in self.edges}

    def argument(self, ranges: Ranges, connective: _Words) -> _Words:
        """An argument's letters and digits, without the connective."""
        return frozenset(i for i in characters_of(ranges) - connective if self.text[i].isalnum())


def characters_of(ranges: Ranges) -> _Words:
    return frozenset(i for start, end in ranges for i in range(start, end))


def second_level(sense: str) -> str:
    """`Contingency.Cause` for `Contingency.Cause.Reason`."""
    return ".".join(sense.split(".")[:2])


def score_signals(gold: Sequence[Document], predicted: Sequence[Document]) -> dict[str, Any] | None:
    """Score documents paired by position, in percent; `None` unless both sides have signals.

    A gold document without signals is left out. So is a score for which gold has nothing.
    """
    pairs = [pair for pair in zip(gold, predicted, strict=True) if _KEYS & pair[0].meta.keys()]
    if not any(_KEYS & found.meta.keys() for _, found in pairs):
        return None
    sides = [(Side(right), Side(found)) for right, found in pairs]

    def scored(units: Callable[[Side], Any]) -> dict[str, Any]:
        return total([match(units(right), units(found)) for right, found in sides]).with_sizes()

    result: dict[str, Any] = {
        "connectives": scored(lambda side: side.connectives.keys()),
        "connective_parts": scored(Side.parts),
        **_accuracies(sides),
    }
    subtypes = {side: side.subtypes() for pair in sides for side in pair}

    def of_type(name: str) -> dict[str, Any]:
        return scored(lambda side: [unit for unit in subtypes[side] if unit[0] == name])

    if any(subtypes[right] for right, _ in sides):
        types = sorted({unit[0] for units in subtypes.values() for unit in units})
        result |= {
            "subtypes": scored(Side.subtypes),
            "subtypes_and_words": scored(Side.words),
            "secondary_ends": scored(Side.secondary_ends),
            "secondary_edges": scored(Side.secondary_edges),
            "types": {name: of_type(name) for name in types},
        }
        if marked := [outcome for pair in sides for outcome in _marked_classes(*pair)]:
            result["marked_arcs"] = _accuracy(marked)
    return result


def _class(relation: str) -> str:
    return coarse_label(relation).lower() if relation else ""


def _accuracy(outcomes: list[bool]) -> dict[str, Any]:
    return {"accuracy": 100 * sum(outcomes) / len(outcomes), "count": len(outcomes)}


def _accuracies(sides: list[tuple[Side, Side]]) -> dict[str, Any]:
    """Senses and arguments of the connectives that both sides have. Any gold sense counts."""
    outcomes: dict[str, list[bool]] = defaultdict(list)
    for right, found in sides:
        for words in right.connectives.keys() & found.connectives.keys():
            answers, guess = right.connectives[words], found.connectives[words][0]
            if senses := [answer.sense for answer in answers if answer.sense]:
                outcomes["sense"].append(
                    second_level(guess.sense or "") in map(second_level, senses)
                )
                outcomes["full_sense"].append(guess.sense in senses)
            ours = [found.argument(ranges, words) for ranges in (guess.arg1, guess.arg2)]
            if theirs := [
                [right.argument(ranges, words) for ranges in (answer.arg1, answer.arg2)]
                for answer in answers
                if answer.arg1 and answer.arg2
            ]:
                outcomes["arg1"].append(any(each[0] == ours[0] for each in theirs))
                outcomes["arg2"].append(any(each[1] == ours[1] for each in theirs))
                outcomes["both_arguments"].append(ours in theirs)
    return {name: _accuracy(each) for name, each in outcomes.items()}


def _marked_classes(right: Side, found: Side) -> list[bool]:
    """For each gold arc with a connective, whether its dependent has the right relation class.

    A dependent that the prediction does not have as an EDU is left out.
    """
    if not (right.tree and found.tree):
        return []
    links = dict(zip(found.edus, found.tree, strict=True))
    marked = sorted({s.edu for s in right.signals if s.is_connective and s.edu is not None})
    pairs = [(right.tree[i], links[right.edus[i]]) for i in marked if right.edus[i] in links]
    return [bool(b and _class(a.relation) == _class(b.relation)) for a, b in pairs if a]
