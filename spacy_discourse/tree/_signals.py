"""Store signals and secondary edges in a `Document`, and read them back.

`meta[META_KEY]` counts only non-space characters, so it stays true when a text is respaced.
"""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..errors import warn
from ._erst import from_erst
from ._model import Document
from ._records import Characters, EdgeRecord, Enhancements, Range, SignalRecord, same_relation

META_KEY = "discourse_signals"


def signals_of(document: Document) -> Enhancements | None:
    """Return the signals and secondary edges, or `None` if nobody has looked for any."""
    if META_KEY in document.meta:
        return _stored(document, document.meta[META_KEY])
    return from_erst(document) if document.meta.get("erst") else None


def with_signals(document: Document, found: Enhancements) -> Document:
    """Return the document with these signals and secondary edges in place of its own."""
    characters = Characters(document.text)
    stored = {
        "characters": characters.size,
        "relations": _relations(document),
        "signals": [signal.moved(characters.counts) for signal in found.signals],
        "edges": list(found.edges),
    }
    meta = document.meta | {META_KEY: stored}
    if erst := meta.get("erst"):  # the file's inventory of types still holds
        meta["erst"] = erst | {"signals": [], "edges": [], "nodes": {}}
    return replace(document, meta=meta)


def carry_signals(old: Document, new: Document, arcs: dict[int, int] | None = None) -> Document:
    """Give `new`, which has the same text, the signals and secondary edges of `old`.

    arcs: For the dependent of each arc that lasts, its dependent in `new`. By default those last
        that join the same two EDUs. Any other's signals stay without an arc, unless a model's.
    """
    if (found := signals_of(old)) is None:
        return new
    starts = [start for start, _ in new.edus or ()]
    now = [[bisect_right(starts, at) - 1 for at in (s, e - 1)] for s, e in old.edus or ()]
    if arcs is None:
        pairs = {frozenset((i, arc.head)): i for i, arc in enumerate(new.tree or ()) if arc}
        was = {i: frozenset((now[i][0], now[a.head][0])) for i, a in enumerate(old.tree or ()) if a}
        arcs = {i: pairs[pair] for i, pair in was.items() if pair in pairs}

    def node(edus: Range | None) -> Range | None:
        return edus and (now[edus[0]][0], now[edus[1] - 1][1] + 1)

    edges = [
        EdgeRecord(now[head][0], now[dependent][0], name, p, node(above), node(below), attributes)
        for head, dependent, name, p, above, below, attributes in found.edges
    ]
    signals = []
    for s in found.signals:
        if s.edge is not None and edges[s.edge].head == edges[s.edge].dependent:
            signals.append(s._replace(edge=None))
        elif s.edu is None:
            signals.append(s._replace(node=node(s.node)))
        elif s.edu in arcs or s.is_connective or s.confidence is None:
            signals.append(s._replace(edu=arcs.get(s.edu), node=None))
    moved = Enhancements(tuple(signals), tuple(edges))
    return with_signals(new, filtered(moved, bool, lambda edge: edge.head != edge.dependent))


def words_of(signal: SignalRecord, text: str) -> str:
    """A signal's words, with an ellipsis for each gap: "if … then"."""
    return " … ".join(" ".join(text[start:end].split()) for start, end in signal.words)


def filtered(
    found: Enhancements,
    keeps_signal: Callable[[SignalRecord], bool],
    keeps_edge: Callable[[EdgeRecord], bool],
) -> Enhancements:
    """Keep some signals and edges. The signals of an edge go with it."""
    kept = [i for i, edge in enumerate(found.edges) if keeps_edge(edge)]
    numbers: dict[int | None, int | None] = {None: None, **{i: k for k, i in enumerate(kept)}}
    signals = [s for s in found.signals if s.edge in numbers and keeps_signal(s)]
    renumbered = tuple(signal._replace(edge=numbers[signal.edge]) for signal in signals)
    return Enhancements(renumbered, tuple(found.edges[i] for i in kept))


def _relations(document: Document) -> list[str]:
    if document.tree is None:
        return [""] * len(document.edus or ())
    return [link.relation if link else "" for link in document.tree]


def _stored(document: Document, stored: dict[str, Any]) -> Enhancements:
    characters = Characters(document.text)
    old, new = stored["relations"], _relations(document)
    same_text, same_edus = stored["characters"] == characters.size, len(old) == len(new)

    def fits(signal: SignalRecord) -> bool:
        i = signal.edu
        return same_text and (i is None or (same_edus and same_relation(old[i], new[i])))

    signals = tuple(_typed(SignalRecord, row) for row in stored["signals"])
    given = Enhancements(signals, tuple(_typed(EdgeRecord, row) for row in stored["edges"]))
    found = filtered(given, fits, lambda _: same_edus)
    if lost := sum(map(len, given)) - sum(map(len, found)):
        what = f"{lost} signal(s) or secondary edge(s) whose arcs or words have changed"
        warn(f"{document.name or 'The document'}: dropped {what}")
    return found._replace(signals=tuple(s.moved(characters.offsets) for s in found.signals))


def _typed(kind: Any, row: Any) -> Any:
    """A record, also from the lists that it becomes when `meta` travels as JSON."""
    return row if isinstance(row, kind) else kind(*_tuples(row))


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
