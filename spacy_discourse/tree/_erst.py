"""Convert between signal records and `meta["erst"]`, which holds an rs4 file's XML attributes.

rs4 names an arc by a node, and words by their numbers among the segments' space-separated tokens.
What it has no place for goes into further attributes, which rstWeb passes over: `confidence`,
`sense`, `sense_confidence`, and three lists of ranges of the characters that are not whitespace:
`arg1`, `arg2`, and `characters` for words that are only part of a token.
"""

import re
import tomllib
from bisect import bisect_left, bisect_right
from pathlib import Path
from typing import Any

from ._constituents import nodes_of
from ._model import Document, Tree
from ._records import (
    Characters,
    EdgeRecord,
    Enhancements,
    Range,
    Ranges,
    SignalRecord,
    runs,
    same_relation,
)

_EDGE_KEYS = {"id", "source", "target", "relname", "confidence"}
_SIGNAL_KEYS = {"source", "type", "subtype", "tokens", "confidence", "sense", "sense_confidence"}
_SIGNAL_KEYS |= {"characters", "arg1", "arg2"}
_TOKEN = re.compile(r"\S+")


class _Nodes:
    """The nodes of a document's tree, by their EDUs."""

    def __init__(self, document: Document) -> None:
        tree = document.tree or Tree([None] * len(document.edus or ()))
        self.heads: dict[Range, int] = {}
        self.relations: dict[Range, str] = {}
        #: The largest node that each EDU heads, which bears the relation of its arc.
        self.dependents: dict[int, Range] = {}
        #: The dependent of the arc that each node takes part in.
        self.arcs: dict[Range, int] = {}
        for node in nodes_of(tree):
            span = node.start, node.end
            self.heads[span], self.relations[span] = node.head, node.relation or ""
            self.dependents.setdefault(node.head, span)
            others = [child.head for child in node.children if child.head != node.head]
            for child in node.children:
                arc = others[0] if child.head == node.head else child.head
                self.arcs[child.start, child.end] = arc


def _tokens(document: Document) -> list[Range]:
    return [m.span() for edu in document.edus or () for m in _TOKEN.finditer(document.text, *edu)]


def from_erst(document: Document) -> Enhancements:
    """The records for `meta["erst"]`, without what no longer fits the tree or the tokens."""
    erst, text = document.meta["erst"], document.text
    nodes, tokens, characters = _Nodes(document), _tokens(document), Characters(text)
    spans = {id: (s, e) for id, (s, e, _) in erst["nodes"].items() if (s, e) in nodes.heads}
    edges: list[EdgeRecord] = []
    numbers = {}
    for item in erst["edges"]:
        if item.get("source") in spans and item.get("target") in spans:
            numbers[item.get("id") or f"{item['source']}-{item['target']}"] = len(edges)
            edges.append(_edge(item, spans[item["target"]], spans[item["source"]], nodes))
    signals = []
    for item in erst["signals"]:
        source = item.get("source")
        if item.get("tokens") and erst["tokens"] != len(tokens):
            continue
        signal = _signal(item, tokens, characters, text)
        if source in numbers:
            signals.append(signal._replace(edge=numbers[source]))
        elif source in spans and same_relation(
            erst["nodes"][source][2], nodes.relations[span := spans[source]]
        ):
            edu = nodes.arcs.get(span)
            is_usual = edu is not None and nodes.dependents[edu] == span
            signals.append(signal._replace(edu=edu, node=None if is_usual else span))
    return Enhancements(tuple(signals), tuple(edges))


def _edge(item: dict[str, str], head: Range, dependent: Range, nodes: _Nodes) -> EdgeRecord:
    ends = nodes.heads[head], nodes.heads[dependent]
    wide = [node if node[1] - node[0] > 1 else None for node in (head, dependent)]
    others = tuple(pair for pair in item.items() if pair[0] not in _EDGE_KEYS)
    confidence = _probability(item.get("confidence"))
    return EdgeRecord(*ends, item.get("relname", ""), confidence, wide[0], wide[1], others)


def _signal(
    item: dict[str, str], tokens: list[Range], characters: Characters, text: str
) -> SignalRecord:
    numbers = map(int, re.findall(r"\d{1,9}", item.get("tokens", "")))
    words = runs((tokens[k - 1] for k in numbers if 0 < k <= len(tokens)), text)
    exact, arg1, arg2 = (_read(item.get(key), characters) for key in ("characters", "arg1", "arg2"))
    # Somebody may have edited the tokens, and not the characters.
    if exact and runs((tokens[k] for k in _touched(exact, tokens)), text) == words:
        words = exact
    return SignalRecord(
        item.get("type", ""),
        item.get("subtype", ""),
        words,
        confidence=_probability(item.get("confidence")),
        sense=item.get("sense") or None,
        sense_confidence=_probability(item.get("sense_confidence")),
        arg1=arg1,
        arg2=arg2,
        attributes=tuple(pair for pair in item.items() if pair[0] not in _SIGNAL_KEYS),
    )


def _probability(value: str | None) -> float | None:
    return float(value) if value and re.fullmatch(r"0(\.\d+)?|1(\.0+)?", value) else None


def _read(value: str | None, characters: Characters) -> Ranges:
    pairs = [(int(s), int(e)) for s, e in re.findall(r"(\d{1,9})-(\d{1,9})", value or "")]
    return characters.offsets((s, e) for s, e in pairs if s < e <= characters.size)


def _touched(words: Ranges, tokens: list[Range]) -> list[int]:
    """The indices of the tokens that have a character of these words."""
    found: set[int] = set()
    for start, end in words:
        first = bisect_right(tokens, start, key=lambda token: token[1])
        found.update(range(first, bisect_left(tokens, end, key=lambda token: token[0])))
    return sorted(found)


def to_erst(document: Document, found: Enhancements) -> dict[str, Any]:
    """The `meta["erst"]` for these records. A signal without an arc has no place in it."""
    nodes, tokens, characters = _Nodes(document), _tokens(document), Characters(document.text)
    named: dict[str, list[Any]] = {}

    def name(span: Range | None, otherwise: Range) -> str:
        start, end = span if span is not None and span in nodes.heads else otherwise
        named[f"{start}:{end}"] = [start, end, nodes.relations[start, end]]
        return f"{start}:{end}"

    edges = []
    for number, edge in enumerate(found.edges):
        source = name(edge.dependent_node, (edge.dependent, edge.dependent + 1))
        target = name(edge.head_node, (edge.head, edge.head + 1))
        item = {"id": f"edge{number}", "source": source, "target": target, "relname": edge.relation}
        edges.append(item | _written(confidence=edge.confidence) | dict(edge.attributes))
    signals = []
    for signal in found.signals:
        if signal.edge is not None:
            source = edges[signal.edge]["id"]
        elif signal.edu is not None:
            source = name(signal.node, nodes.dependents[signal.edu])
        elif signal.node is not None and signal.node in nodes.heads:
            source = name(None, signal.node)
        else:
            continue
        signals.append({"source": source} | _item(signal, tokens, characters, document.text))
    types = _types(document.meta.get("erst", {}).get("types", []), found.signals)
    items = {"edges": edges, "signals": signals}
    return {"types": types, **items, "nodes": named, "tokens": len(tokens)}


def _item(
    signal: SignalRecord, tokens: list[Range], characters: Characters, text: str
) -> dict[str, str]:
    def ranges(offsets: Ranges) -> str | None:
        return ",".join(f"{start}-{end}" for start, end in characters.counts(offsets)) or None

    touched = _touched(signal.words, tokens)
    is_whole = runs((tokens[k] for k in touched), text) == signal.words
    return _written(
        type=signal.type,
        subtype=signal.subtype,
        tokens=",".join(str(k + 1) for k in touched),
        characters=None if is_whole else ranges(signal.words),
        confidence=signal.confidence,
        sense=signal.sense,
        sense_confidence=signal.sense_confidence,
        arg1=ranges(signal.arg1),
        arg2=ranges(signal.arg2),
    ) | dict(signal.attributes)


def _written(**values: object) -> dict[str, str]:
    return {key: str(value) for key, value in values.items() if value is not None}


def _types(declared: list[dict[str, str]], used: tuple[SignalRecord, ...]) -> list[dict[str, str]]:
    """The file's inventory, or else eRST's, with every subtype that is in use."""
    types = {item.get("type", ""): item.get("subtypes", "").split(";") for item in declared}
    types = types or tomllib.loads(Path(__file__).with_name("signal_types.toml").read_text("utf-8"))
    for signal in used:
        if signal.subtype not in types.setdefault(signal.type, []):
            types[signal.type].append(signal.subtype)
    return [{"type": name, "subtypes": ";".join(subtypes)} for name, subtypes in types.items()]
