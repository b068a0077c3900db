"""Show the stored tree and signals as arcs, signals and connectives, and set a tree from arcs."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from spacy.tokens import Doc, Span, Token

from ..tree import (
    Attachment,
    Enhancements,
    Pairs,
    Ranges,
    SignalRecord,
    Tree,
    alternatives,
    distribution,
    is_multinuclear,
    nuclearity,
    words_of,
)
from ._cache import DocCache
from ._edus import check_segmented, edu_index, get_edus
from ._fixes import is_fixed
from ._metadata import ARC_CONFIDENCE, EDUS, SIGNALS, get_confidence, refusal
from ._signal_store import edu_offsets, get_enhancements
from ._span_group import Tokens, text_of
from ._trees import get_relation_probabilities, get_tree, set_tree


class Arc(NamedTuple):
    """A relation from a head EDU to a dependent EDU: an item of `doc._.discourse_arcs`."""

    head: Span
    dependent: Span
    relation: str
    nuclearity: str | None = None
    """`NS`, `SN` or `NN`: the roles of the two EDUs, in text order."""
    order: int | None = None
    """1 for the dependent that joins its head first, 2 for the next, and so on."""
    confidence: float | None = None

    @property
    def alternatives(self) -> list[tuple[str, float]]:
        """The other relations that it may have, with their probabilities, likeliest first."""
        return alternatives(self.relation, distribution(self.relation, _stored_pairs(self)))

    @property
    def is_fixed(self) -> bool:
        """Whether a person fixed its head and relation, so that it is not the model's."""
        is_stored = isinstance(self.dependent, Span) and self.order is not None
        return is_stored and is_fixed(self.dependent.doc, self.dependent.start_char)

    @property
    def signals(self) -> list["Signal"]:
        """What marks the relation in the text."""
        return _signals_of(self)


class Signal(NamedTuple):
    """Something in the text that marks a relation: an item of `doc._.discourse_signals`."""

    type: str
    subtype: str
    tokens: list[Token]
    """Empty for a signal that has no words, such as the layout."""
    arc: Arc | None
    """An arc of the tree, or a secondary one. `None` for a connective that is tied to neither."""
    confidence: float | None = None


class Connective(NamedTuple):
    """An explicit connective, such as "because" or "if … then": an item of `doc._.connectives`."""

    tokens: list[Token]
    text: str
    sense: str | None
    """Its PDTB 3 sense, such as `Contingency.Cause.Reason`."""
    arc: Arc | None
    arg1: Span | None
    arg2: Span | None
    confidence: float | None = None
    sense_confidence: float | None = None


def _stored_pairs(arc: Arc) -> Pairs | None:
    if not isinstance(arc.dependent, Span) or arc.order is None:  # as in a secondary arc
        return None
    stored = get_relation_probabilities(arc.dependent.doc)
    return stored[edu_index(arc.dependent.doc, arc.dependent.start_char)] if stored else None


def get_arcs(doc: Doc) -> list[Arc]:
    if (tree := get_tree(doc)) is None:
        return []
    edus = get_edus(doc)
    confidence = get_confidence(doc, ARC_CONFIDENCE) or [None] * len(edus)
    rows = zip(tree, edus, confidence, strict=True)
    return [Arc(edus[a.head], edu, a.relation, a.nuclearity, a.order, p) for a, edu, p in rows if a]


def set_arcs(doc: Doc, arcs: Iterable[Any] | None) -> None:
    """Set the tree from arcs, or tuples of their fields, between EDUs or their indices."""
    if arcs is None:
        set_tree(doc, None)
        return
    check_segmented(doc)
    edus = get_edus(doc)
    indices: dict[Any, int] = {(e.start_char, e.end_char): i for i, e in enumerate(edus)}
    indices.update({i: i for i in range(len(edus))})

    def find(edu: Any) -> int:
        key = (edu.start_char, edu.end_char) if isinstance(edu, Span) else edu
        if key not in indices:
            raise refusal(doc, f"{str(edu)[:40]!r} is not one of doc._.edus, nor the index of one.")
        return indices[key]

    rows: list[tuple[int, Arc] | None] = [None] * len(edus)
    for fields in arcs:
        try:
            arc = Arc(*fields)
            head, i = find(arc.head), find(arc.dependent)
        except TypeError:
            cause = f"An arc is (head, dependent, relation), not {fields!r:.40}."
            raise refusal(doc, cause) from None
        if rows[i] is not None:
            raise refusal(doc, f"EDU {i} is the dependent of two arcs; give it one head.")
        rows[i] = head, arc
    confidence = [row and row[1].confidence for row in rows]
    # An arc without a confidence is the user's own, whatever the parser thought of its EDU.
    pairs = [row and row[1].confidence is not None and _stored_pairs(row[1]) for row in rows]
    rated = confidence if set(confidence) - {None} else None
    set_tree(doc, _completed(rows), rated, [each or None for each in pairs] if any(pairs) else None)


def _completed(rows: list[tuple[int, Arc] | None]) -> Tree:
    """The tree of these arcs, with the heuristics' nuclearity and order where they have none."""
    heads, relations = [row and row[0] for row in rows], [row and row[1].relation for row in rows]
    guess = Tree.from_arcs(heads, relations, [bool(row and _joins_nuclei(row[1])) for row in rows])
    # Given orders and guessed ones cannot be compared, so a head has either kind.
    unordered = {row[0] for row in rows if row and row[1].order is None}
    result: list[Attachment | None] = list(guess)
    for i, (row, guessed) in enumerate(zip(rows, guess, strict=True)):
        if row and guessed:
            head, arc = row
            order = guessed.order if arc.order is None or head in unordered else arc.order
            result[i] = Attachment(head, arc.relation, arc.nuclearity or guessed.nuclearity, order)
    return Tree(result)


def _joins_nuclei(arc: Arc) -> bool:
    return arc.nuclearity == "NN" if arc.nuclearity else is_multinuclear(str(arc.relation))


def get_secondary_arcs(doc: Doc) -> list[Arc]:
    return _secondary_arcs(doc, get_enhancements(doc) or Enhancements())


def _secondary_arcs(doc: Doc, found: Enhancements) -> list[Arc]:
    edus, arcs = get_edus(doc) if found.edges else [], []
    for head, dependent, relation, confidence, *_ in found.edges:
        roles = nuclearity(head, dependent, is_multinuclear(relation))
        arcs.append(Arc(edus[head], edus[dependent], relation, roles, None, confidence))
    return arcs


def _with_arcs(doc: Doc) -> list[tuple[SignalRecord, Arc | None]]:
    found = get_enhancements(doc)
    if found is None or not found.signals:
        return []
    dependents = [i for i, link in enumerate(get_tree(doc) or ()) if link]
    primary: dict[int | None, Arc] = dict(zip(dependents, get_arcs(doc), strict=True))
    secondary = _secondary_arcs(doc, found)
    return [(s, primary.get(s.edu) if s.edge is None else secondary[s.edge]) for s in found.signals]


def _words(doc: Doc, ranges: Ranges, tokens: Tokens) -> list[Token]:
    found = (doc[i] for run in ranges for i in range(*tokens(*run)))
    return [token for token in found if not token.text.isspace()]


def _signal(doc: Doc, record: SignalRecord, arc: Arc | None, tokens: Tokens) -> Signal:
    words = _words(doc, record.words, tokens)
    return Signal(record.type, record.subtype, words, arc, record.confidence)


def get_signals(doc: Doc) -> list[Signal]:
    tokens = Tokens(doc)
    return [_signal(doc, record, arc, tokens) for record, arc in _with_arcs(doc)]


def get_connectives(doc: Doc) -> list[Connective]:
    tokens, text = Tokens(doc), text_of(doc)

    def span(ranges: Ranges) -> Span | None:
        return Span(doc, *tokens(ranges[0][0], ranges[-1][1])) if ranges else None

    def connective(s: SignalRecord, arc: Arc | None) -> Connective:
        words, arguments = _words(doc, s.words, tokens), (span(s.arg1), span(s.arg2))
        rated = s.confidence, s.sense_confidence
        return Connective(words, words_of(s, text), s.sense, arc, *arguments, *rated)

    found = sorted(_with_arcs(doc), key=lambda pair: pair[0].words)
    return [connective(signal, arc) for signal, arc in found if signal.is_connective]


#: A `Doc`'s signals by their arcs, so that a loop over the arcs of a book stays cheap.
_Index = dict[tuple[Any, ...], list[SignalRecord]]
_indices: DocCache[tuple[_Index, Tokens]] = DocCache()


def _index(doc: Doc) -> tuple[_Index, Tokens]:
    found, edus = get_enhancements(doc) or Enhancements(), edu_offsets(doc)
    signals: _Index = defaultdict(list)
    for signal in found.signals:
        if signal.edge is not None:
            edge = found.edges[signal.edge]
            signals[edus[edge.dependent], edus[edge.head], edge.relation].append(signal)
        elif signal.edu is not None:
            signals[edus[signal.edu],].append(signal)
    return signals, Tokens(doc)


def _signals_of(arc: Arc) -> list[Signal]:
    """The value of `arc.signals`. A secondary arc is one without an order."""
    if not isinstance(arc.dependent, Span):
        return []
    doc = arc.dependent.doc
    groups = doc.spans.get(SIGNALS), doc.spans.get(EDUS)
    index, tokens = _indices.fetch(doc, groups, lambda: _index(doc))
    key: tuple[Any, ...] = ((arc.dependent.start_char, arc.dependent.end_char),)
    if arc.order is None:
        key += (arc.head.start_char, arc.head.end_char), arc.relation
    return [_signal(doc, record, arc, tokens) for record in index.get(key, ())]
