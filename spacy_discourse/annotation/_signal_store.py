"""Store signals and secondary edges on a `Doc`, in version 1 of the stored format.

Only a span's place, `label` and `kb_id` survive every route through spaCy. So a signal or an edge
is a run of spans in one group. The first says what it is, and the others each give one field:

    first span over      label            kb_id
    the dependent EDU    the relation     "signal1:edge:<confidence>"
    the dependent EDU    type:subtype     "signal1:arc:<confidence>"
    the edge's dependent type:subtype     "signal1:secondary:<confidence>:<edges back>"
    the first token      type:subtype     "signal1:loose:<confidence>"

    further spans        "words", "arg1", "arg2", "head", "node", "head_node", "dependent_node";
                         "sense", "sense_confidence" and "attributes", with the value as kb_id

No string holds a place in the text, so `Doc.from_docs` needs no help, and the vocabulary's strings
do not grow with the number of documents.
"""

import json
import re
from typing import Any

import numpy as np
from spacy.tokens import Doc, Span

from ..errors import DiscourseError
from ..tree import (
    Document,
    EdgeRecord,
    Enhancements,
    Range,
    Ranges,
    SignalRecord,
    filtered,
    signals_of,
)
from ._edus import edu_bounds
from ._metadata import SIGNALS, get_meta, get_name, refusal
from ._span_group import Row, put_rows, rows_of, text_of, token_offsets
from ._trees import get_tree

_VERSION = 1
_FIRST = re.compile(r"signal(\d{1,9}):(\w+):([^:]*)(?::(\d{1,9}))?")
_RANGES = ("words", "arg1", "arg2")
_NODES = ("node", "head_node", "dependent_node")


def has_signals(doc: Doc) -> bool:
    """Whether a file or `discourse_signals` gave the `Doc` its signals. It may then have none."""
    return SIGNALS in doc.spans or "erst" in get_meta(doc)


def get_enhancements(doc: Doc) -> Enhancements | None:
    """Return the signals and secondary edges as plain data; `None` if nobody looked for any."""
    if SIGNALS in doc.spans or "erst" not in (meta := get_meta(doc)):
        return stored(doc)
    # Earlier releases kept an rs4 file's signals only there.
    edus = tuple(edu_offsets(doc))
    return signals_of(Document(text_of(doc), edus, get_tree(doc), get_name(doc), meta))


def edu_offsets(doc: Doc, bounds: np.ndarray | None = None) -> list[Range]:
    """The first and the end character of each EDU."""
    first, last = (edu_bounds(doc) if bounds is None else bounds).T
    starts, ends = token_offsets(doc)
    return list(zip(starts[first].tolist(), ends[last - 1].tolist(), strict=True))


def store(doc: Doc, found: Enhancements | None, bounds: np.ndarray | None = None) -> None:
    """Put signals and secondary edges on the `Doc`, in place of any that it has.

    bounds: its `edu_bounds`, if they are at hand.
    """
    if found is None:
        doc.spans.pop(SIGNALS, None)
        return
    edus = edu_offsets(doc, bounds)
    rows: list[Row] = []
    for edge in found.edges:
        rows.append((*edus[edge.dependent], edge.relation, _code("edge", edge.confidence)))
        rows += [(*edus[edge.head], "head", ""), *_further_rows(edge, rows[-1][:2], edus)]
    for signal in found.signals:
        if signal.edge is not None:
            place = edus[found.edges[signal.edge].dependent]
            code = f"{_code('secondary', signal.confidence)}:{len(found.edges) - signal.edge}"
        elif signal.edu is not None:
            place, code = edus[signal.edu], _code("arc", signal.confidence)
        else:
            place, code = (0, 1), _code("loose", signal.confidence)
        rows.append((*place, f"{signal.type}:{signal.subtype}", code))
        rows += [(s, e, name, "") for name in _RANGES for s, e in getattr(signal, name)]
        if signal.sense is not None:
            rows.append((*place, "sense", signal.sense))
        if signal.sense_confidence is not None:
            rows.append((*place, "sense_confidence", str(signal.sense_confidence)))
        if signal.node or signal.attributes:
            rows += _further_rows(signal, place, edus)
    put_rows(doc, SIGNALS, rows)


def _code(kind: str, confidence: float | None) -> str:
    return f"signal{_VERSION}:{kind}:{'' if confidence is None else confidence}"


def _further_rows(record: SignalRecord | EdgeRecord, place: Range, edus: list[Range]) -> list[Row]:
    """The rows for what only an rs4 file gives."""
    nodes = [(name, node) for name in _NODES if (node := getattr(record, name, None))]
    rows = [(edus[start][0], edus[end - 1][1], name, "") for name, (start, end) in nodes]
    if record.attributes:
        rows.append((*place, "attributes", json.dumps(record.attributes)))
    return rows


def stored(doc: Doc) -> Enhancements | None:
    """Return what `store` was given, with each word widened to whole tokens."""
    if SIGNALS not in doc.spans:
        return None
    try:
        return _decode(rows_of(doc.spans[SIGNALS]), edu_offsets(doc))
    except DiscourseError as error:
        raise refusal(doc, str(error)) from None
    except (KeyError, IndexError, TypeError, ValueError):
        cause = f"doc.spans['{SIGNALS}'] does not fit the EDUs, as one of them was edited by hand"
        advice = "delete that group, and run discourse_signals again"
        raise refusal(doc, f"{cause}; {advice}.") from None


def _decode(rows: list[Row], edus: list[Range]) -> Enhancements:
    firsts = {start: i for i, (start, _) in enumerate(edus)}
    lasts = {end: i for i, (_, end) in enumerate(edus)}
    signals: list[dict[str, Any]] = []
    edges: list[dict[str, Any]] = []
    fields: Any = None
    for start, end, label, value in rows:
        if label in _RANGES and not value:
            fields[label] = (*fields.get(label, ()), (start, end))
        elif first := _FIRST.fullmatch(value):
            fields = _first_fields(first, label, firsts.get(start), len(edges))
            (edges if first[2] == "edge" else signals).append(fields)
        elif label in _NODES:
            fields[label] = firsts[start], lasts[end] + 1
        elif label == "head":
            fields[label] = firsts[start]
        elif label == "attributes":
            fields[label] = tuple(map(tuple, json.loads(value)))
        else:
            fields[label] = float(value) if label == "sense_confidence" else value
    records = tuple(SignalRecord(**each) for each in signals)
    return Enhancements(records, tuple(EdgeRecord(**each) for each in edges))


def _first_fields(code: re.Match[str], label: str, edu: int | None, edges: int) -> dict[str, Any]:
    version, kind, confidence, back = code.groups()
    if int(version) > _VERSION:
        cause = f"The signals are stored in format {version}, and this release reads up to"
        raise DiscourseError(f"{cause} {_VERSION}; upgrade spacy-discourse.")
    if (edu is None and kind != "loose") or int(back or 0) > edges:
        raise ValueError(code)
    fields: dict[str, Any] = {"confidence": float(confidence) if confidence else None}
    if kind == "edge":
        return fields | {"dependent": edu, "relation": label}
    fields["type"], _, fields["subtype"] = label.partition(":")
    if kind == "secondary":
        return fields | {"edge": edges - int(back)}
    return fields | {"edu": edu if kind == "arc" else None}


def copy_signals(source: Span, first: int, last: int, target: Doc) -> None:
    """Give `target`, a copy of the EDUs from `first` up to `last`, the signals within them."""
    if (found := get_enhancements(source.doc)) is None:
        return
    start, end, tree = source.start_char, source.end_char, get_tree(target)

    def inside(ranges: Ranges) -> bool:
        return all(start <= s and e <= end for s, e in ranges)

    def has_arc(edu: int | None) -> bool:
        return edu is None or (first <= edu < last and bool(tree and tree[edu - first]))

    def moved(ranges: Ranges) -> Ranges:
        return tuple((s - start, e - start) for s, e in ranges) if inside(ranges) else ()

    def keeps(s: SignalRecord) -> bool:
        return inside(s.words) and has_arc(s.edu) and bool(s.words or s.edu is not None)

    kept = filtered(found, keeps, lambda edge: first <= min(edge[:2]) and max(edge[:2]) < last)
    signals = tuple(
        s.moved(moved)._replace(edu=None if s.edu is None else s.edu - first, node=None)
        for s in kept.signals
    )
    edges = (EdgeRecord(e.head - first, e.dependent - first, *e[2:4]) for e in kept.edges)
    store(target, Enhancements(signals, tuple(edges)))
