"""Write signals and secondary edges in JSON and rs4, and say which of them a format loses."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import DiscourseError
from ..tree import (
    META_KEY,
    Document,
    EdgeRecord,
    Enhancements,
    SignalRecord,
    runs,
    signals_of,
    to_erst,
    with_signals,
    words_of,
)
from ._json_text import whole_characters
from ._messages import shown
from ._rs3.signals import describe, is_element

#: The field of a JSON record.
FIELD = "discourse_signals"


def _own(document: Document) -> Enhancements | None:
    """The signals, unless they are an rs4 file's as it was read, which formats keep as they are."""
    return signals_of(document) if META_KEY in document.meta else None


def with_erst(document: Document) -> Document:
    """Return the document with its signals as the rs4 writer takes them."""
    if (found := _own(document)) is None:
        return document
    return replace(document, meta=document.meta | {"erst": to_erst(document, found)})


def signal_losses(document: Document, format: str) -> list[str]:
    if format in ("json", "jsonl") or (found := _own(document)) is None:
        return []
    if format == "rs4":
        loose = sum(s.edu is None and s.edge is None and s.node is None for s in found.signals)
        return [f"{loose} connective(s) without an arc"] * bool(loose)
    if format in ("tok", "conllu"):  # they are written for the connectives' words
        return [describe(sum(not s.is_connective for s in found.signals), len(found.edges))]
    return [describe(len(found.signals), len(found.edges))]


def signal_fields(document: Document) -> dict[str, Any]:
    """The fields that a document's JSON record gets for its signals."""
    if (found := _own(document)) is None:
        return {}
    signals = [{"text": words_of(s, document.text)} | _fields(s) for s in found.signals]
    return {FIELD: {"signals": signals, "secondary_edges": list(map(_fields, found.edges))}}


def _fields(record: SignalRecord | EdgeRecord) -> dict[str, Any]:
    fields = record._asdict() | {"attributes": dict(record.attributes) or None}
    return {key: _lists(value) for key, value in fields.items() if value not in (None, ())}


def _lists(value: Any) -> Any:
    return list(map(_lists, value)) if isinstance(value, tuple) else value


def with_signal_fields(document: Document, value: Any) -> Document:
    """Check the value of a record's `FIELD`, if it has one, and add it to the document."""
    match value:
        case None:
            return document
        case {"signals": list(signals), "secondary_edges": list(edges)}:
            kinds = _kinds(document, len(edges))
            found = Enhancements(
                tuple(_records(SignalRecord, "signals", signals, kinds)),
                tuple(_records(EdgeRecord, "secondary_edges", edges, kinds)),
            )
            return with_signals(document, found)
    raise DiscourseError(f'"{FIELD}" must have the lists "signals" and "secondary_edges"')


class _Kind(NamedTuple):
    """A kind of value in a signal or an edge."""

    wanted: str
    fits: Callable[[Any], bool]
    convert: Callable[[Any], Any] = lambda value: value


def _kinds(document: Document, n_edges: int) -> dict[str, _Kind]:
    """The kind of value that each key takes."""
    text, n_edus = document.text, len(document.edus or ())

    def index(size: int) -> _Kind:
        return _Kind(f"an index below {size}", lambda v: type(v) is int and 0 <= v < size)

    def is_words(pair: Any) -> bool:
        return _is_range(pair, len(text)) and not text[pair[0] : pair[1]].isspace()

    name = _Kind("a string", lambda v: isinstance(v, str), whole_characters)
    probability = _Kind("from 0 to 1", lambda v: type(v) in (int, float) and 0 <= v <= 1)
    node = _Kind("a first EDU and an end", lambda v: _is_range(v, n_edus), tuple)
    words = _Kind(
        "a list of the [start, end] of words in the text",
        lambda v: isinstance(v, list) and all(map(is_words, v)),
        lambda v: runs(map(tuple, v), text),
    )
    return {
        **dict.fromkeys(("type", "subtype", "sense", "relation"), name),
        **dict.fromkeys(("edu", "head", "dependent"), index(n_edus)),
        **dict.fromkeys(("confidence", "sense_confidence"), probability),
        **dict.fromkeys(("node", "head_node", "dependent_node"), node),
        **dict.fromkeys(("words", "arg1", "arg2"), words),
        "edge": index(n_edges),
        "attributes": _Kind("XML attributes", is_element, lambda v: tuple(v.items())),
    }


def _is_range(value: Any, size: int) -> bool:
    is_pair = isinstance(value, list) and list(map(type, value)) == [int, int]
    return is_pair and 0 <= value[0] < value[1] <= size


def _records(record: Any, name: str, items: list[Any], kinds: dict[str, _Kind]) -> Iterator[Any]:
    for number, item in enumerate(items):
        place = f"{FIELD}.{name}[{number}]"
        if not isinstance(item, dict):
            raise DiscourseError(f"{place}: it must be an object")
        values = {key: item.get(key) for key in record._fields}
        values = {
            k: v for k, v in values.items() if v is not None or k not in record._field_defaults
        }
        for key, value in values.items():
            if not (kind := kinds[key]).fits(value):
                raise DiscourseError(f'{place}: "{key}" must be {kind.wanted}, not {shown(value)}')
        if "edu" in values and "edge" in values:
            raise DiscourseError(f'{place}: give either "edu" or "edge"')
        yield record(**{key: kinds[key].convert(value) for key, value in values.items()})
