"""Write and check the signals and secondary edges of a JSON record."""

from collections.abc import Iterator
from typing import Any

from ..errors import DiscourseError
from ..tree import (
    META_KEY,
    Document,
    EdgeRecord,
    Enhancements,
    SignalRecord,
    runs,
    signals_of,
    with_signals,
    words_of,
)
from ._json_text import whole_characters
from ._messages import naming, shown
from ._rs3.signals import is_element


def own_signals(document: Document) -> Enhancements | None:
    """The signals, unless they are an rs4 file's as it was read, which formats keep as they are."""
    return signals_of(document) if META_KEY in document.meta else None


def signal_fields(document: Document) -> dict[str, Any]:
    """The fields that a document's JSON record gets for its signals."""
    if (found := own_signals(document)) is None:
        return {}
    signals = [{"text": words_of(s, document.text)} | _fields(s) for s in found.signals]
    return {META_KEY: {"signals": signals, "secondary_edges": list(map(_fields, found.edges))}}


def _fields(record: SignalRecord | EdgeRecord) -> dict[str, Any]:
    fields = record._asdict() | {"attributes": dict(record.attributes) or None}
    return {key: _lists(value) for key, value in fields.items() if value not in (None, ())}


def _lists(value: Any) -> Any:
    return list(map(_lists, value)) if isinstance(value, tuple) else value


def with_signal_fields(document: Document, value: Any) -> Document:
    """Check the value of a record's `META_KEY`, if it has one, and add it to the document."""
    match value:
        case None:
            return document
        case {"signals": list(signals), "secondary_edges": list(edges)}:
            found = Enhancements(
                tuple(_records(SignalRecord, "signals", signals, document, len(edges))),
                tuple(_records(EdgeRecord, "secondary_edges", edges, document, len(edges))),
            )
            return with_signals(document, found)
    raise DiscourseError(f'"{META_KEY}" must have the lists "signals" and "secondary_edges"')


def _is_range(value: Any, size: int) -> bool:
    is_pair = isinstance(value, list) and list(map(type, value)) == [int, int]
    return is_pair and 0 <= value[0] < value[1] <= size


def _records(
    record: Any, name: str, items: list[Any], document: Document, n_edges: int
) -> Iterator[Any]:
    required = [key for key in record._fields if key not in record._field_defaults]
    for number, item in enumerate(items):
        with naming(f"{META_KEY}.{name}[{number}]"):
            if not isinstance(item, dict):
                raise DiscourseError("it must be an object")
            keys = [key for key in record._fields if key in required or item.get(key) is not None]
            values = {key: _checked(key, item.get(key), document, n_edges) for key in keys}
            if "edu" in values and "edge" in values:
                raise DiscourseError('give either "edu" or "edge"')
        yield record(**values)


def _checked(key: str, value: Any, document: Document, n_edges: int) -> Any:
    """Return the value of a key as a record holds it."""
    kept: Any  # or False
    text, size = document.text, n_edges if key == "edge" else len(document.edus or ())
    if key in ("edu", "head", "dependent", "edge"):
        wanted, kept = f"an index below {size}", type(value) is int and 0 <= value < size and value
    elif key.endswith("confidence"):
        wanted, kept = "from 0 to 1", type(value) in (int, float) and 0 <= value <= 1 and value
    elif key.endswith("node"):
        wanted, kept = "a first EDU and an end", _is_range(value, size) and tuple(value)
    elif key == "attributes":
        wanted, kept = "XML attributes", is_element(value) and tuple(value.items())
    elif key in ("words", "arg1", "arg2"):
        wanted = "a list of the [start, end] of words in the text"
        fits = isinstance(value, list) and all(_is_range(pair, len(text)) for pair in value)
        kept = fits and all(text[a:b].strip() for a, b in value) and runs(map(tuple, value), text)
    else:
        wanted, kept = "a string", isinstance(value, str) and whole_characters(value)
    if kept is False:
        raise DiscourseError(f'"{key}" must be {wanted}, not {shown(value)}')
    return kept
