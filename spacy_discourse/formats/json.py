"""Read and write this package's JSON: the unchanged text, with each EDU's offsets and arc."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..errors import DiscourseError
from ..text.blocks import META_KEY as BLOCKS
from ..text.blocks import stored_blocks
from ..text.pages import META_KEY as PAGES
from ..text.pages import page_at, stored_pages
from ..text.speech import META_KEY as UTTERANCES
from ..text.speech import edu_speech, stored_utterances
from ..tree import (
    FIXES,
    RELATION_PROBABILITIES,
    Attachment,
    Characters,
    Document,
    EdgeRecord,
    Enhancements,
    Fixes,
    SignalRecord,
    Tree,
    fixes_of,
    is_distribution,
    runs,
    with_signals,
    words_of,
)
from ..tree import META_KEY as SIGNALS
from . import _rsd
from ._arcs import Arc, build_tree, edu_confidences, integer, is_nucleus, with_confidences
from ._edu_text import fold
from ._json_speech import speech_meta, with_segments
from ._json_text import dump, values, whole_characters
from ._messages import naming, shown, warn
from ._rs3 import signals as rs4
from ._rs3.writer import current_signals

__all__ = ["VERSION", "from_record", "to_record"]

VERSION = 1

_OURS = ("version", "text", "edus", "parsed")
# Each function returns its key's rows, if they fit the text.
_LAYOUT: dict = {BLOCKS: stored_blocks, UTTERANCES: stored_utterances, PAGES: stored_pages}


def to_record(document: Document) -> dict[str, Any]:
    """Return the document as plain data, with the other fields of the record that it came from.

    Raw text has no "edus". EDUs without a tree have null heads, and "parsed" is false.
    """
    record: dict[str, Any] = {"version": VERSION, **document.meta.get("record", {})}
    record["text"] = document.text
    for key, stored_rows in _LAYOUT.items():
        if rows := stored_rows(document.text, document.meta):
            record[key] = list(map(list, rows))
    if FIXES in document.meta:
        record[FIXES] = fixes_of(document).moved(Characters(document.text).offset).to_lists()
    record |= (own_signals := _signal_fields(document))
    if document.edus is None:
        return record
    if record["version"] != VERSION:
        record |= {"version": VERSION, "source_version": record["version"]}
    if document.tree is None and document.edus:
        record["parsed"] = False
    edus: list[dict[str, Any]] = []
    pages = stored_pages(document.text, document.meta)
    confidences = edu_confidences(document, nulls=True)
    for i, (start, end) in enumerate(document.edus):
        arc = None if document.tree is None else document.tree[i]
        link = arc._asdict() if arc else dict.fromkeys(Attachment._fields)
        span = {"start": start, "end": end, "text": document.text[start:end]}
        span |= {"page": page_at(pages, start)} if pages else {}
        edus.append(span | link | confidences[i])
    if len(stored := document.meta.get(RELATION_PROBABILITIES) or ()) == len(edus):
        for edu, pairs in zip(edus, stored, strict=True):
            edu[RELATION_PROBABILITIES] = [list(pair) for pair in pairs] if pairs else None
    for edu, speech in zip(edus, edu_speech(document), strict=False):
        edu |= speech._asdict()
    erst = None if own_signals else current_signals(document)
    kept = {"erst": erst, "rsd": _rsd.current_rows(document)}
    return record | {key: value for key, value in kept.items() if value} | {"edus": edus}


def from_record(record: Any, source: str = "record") -> Document:
    """Check a record and return its document. `source` says in messages where it came from."""
    with naming(source):
        return _from_record(record, source)


def _from_record(record: Any, source: str) -> Document:
    record = with_segments(record, source)
    if not isinstance(record, dict) or not isinstance(record.get("text"), str):
        raise DiscourseError('a document must be a JSON object with a string "text"')
    text = whole_characters(record["text"])
    if text != record["text"]:
        warn(source, "half of a surrogate pair in the text became U+FFFD")
    name = next((record[k] for k in ("name", "id") if type(record.get(k)) in (str, int)), "")
    name = whole_characters(str(name))
    items = record.get("edus")
    # In raw text from elsewhere, "version" is somebody else's field.
    foreign = items is None and record.get("version") != VERSION
    others = {k: v for k, v in record.items() if k not in (("text", "edus") if foreign else _OURS)}
    # A field of one of these names that has another shape is the user's own.
    checks = {"erst": rs4.is_valid, "rsd": _rsd.is_valid} if items is not None else {}
    meta = {key: others.pop(key) for key, fits in checks.items() if fits(others.get(key))}
    meta |= {key: others.pop(key) for key, stored in _LAYOUT.items() if stored(text, others)}
    if (fixes := others.pop(FIXES, None)) is not None:
        meta[FIXES] = _fixes(fixes, text).to_lists()
    found_signals = others.pop(SIGNALS, None)
    meta |= {"record": others} if others else {}
    if items is None:
        return _with_signals(Document(text, name=name, meta=meta), found_signals)
    if record.get("version", VERSION) not in (VERSION, str(VERSION)):
        raise DiscourseError(
            f"it has version {shown(record['version'])} of the JSON format, and this "
            f"release reads version {VERSION}; upgrade spacy-discourse"
        )
    if not isinstance(items, list) or not all(isinstance(item, dict | str) for item in items):
        raise DiscourseError('"edus" must be a list of objects, or of strings')
    items = [{"text": item} if isinstance(item, str) else item for item in items]
    edus = _offsets(items, text)
    if any(RELATION_PROBABILITIES in item for item in items):
        meta[RELATION_PROBABILITIES] = [item.get(RELATION_PROBABILITIES) for item in items]
    for i, pairs in enumerate(meta.get(RELATION_PROBABILITIES, ())):
        if pairs is not None and not is_distribution(pairs):
            wanted = "pairs of a relation and a probability"
            raise DiscourseError(f'edus[{i}]: "{RELATION_PROBABILITIES}" must be {wanted}')
    meta = speech_meta(items, text, meta, edus)
    parsed = record.get("parsed") is not False and any("head" in item for item in items)
    tree = _tree(items, source) if parsed or not items else None
    places = [(f"edus[{i}]", item) for i, item in enumerate(items)]
    document = with_confidences(Document(text, edus, tree, name, meta), places)
    return _with_signals(document, found_signals)


def _fixes(lists: Any, text: str) -> Fixes:
    def place(offset: Any) -> int:
        if type(offset) is not int or not 0 <= offset <= len(text):
            raise ValueError(offset)
        return characters.count(offset)

    characters = Characters(text)
    with suppress(AttributeError, TypeError, ValueError):
        if (fixes := Fixes.from_lists(lists).moved(place)).is_valid(characters.size):
            return fixes
    raise DiscourseError(f'"{FIXES}" is damaged, or does not fit the text; mend or remove it')


def _read(text: str, source: str, name: str) -> Iterator[Document]:
    """Read one record, a list of records, or one record after another."""
    found = list(values(text))
    records = [item for value in found for item in (value if isinstance(value, list) else [value])]
    if not records:
        raise DiscourseError("line 1: the file holds no JSON document")
    for number, record in enumerate(records, 1):
        if len(records) == 1:
            yield replace(_from_record(record, source), name=name)
        else:
            with naming(f"document {number}"):
                document = _from_record(record, f"{source}: document {number}")
            yield replace(document, name=document.name or f"{name}-{number}")


def _write_line(document: Document) -> str:
    """Write a line of JSON Lines. It includes the name, as no file name can give that."""
    record = to_record(document)
    if document.name and "name" not in record and "id" not in record:
        record = {"version": record["version"], "name": document.name} | record
    return dump(record) + "\n"


def _write(document: Document) -> str:
    """Write one EDU on each line, so that files are easy to read, search and compare."""
    record = to_record(document)
    edus = record.pop("edus") if record.get("edus") else None
    lines = [f"  {dump(key)}: {dump(value)}" for key, value in record.items()]
    if edus:
        lines.append('  "edus": [\n' + ",\n".join(f"    {dump(edu)}" for edu in edus) + "\n  ]")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _offsets(items: list[dict[str, Any]], text: str) -> tuple[tuple[int, int], ...]:
    """Each EDU's offsets, trimmed. Together they must cover the text, in order."""
    edus, done = [], 0
    for i, item in enumerate(items):
        place, stated = f"edus[{i}]", item.get("text")
        stated = whole_characters(stated) if isinstance(stated, str) else None
        if stated is not None and "start" not in item and "end" not in item:
            start = text.find(stated.strip(), done)
            end = start + len(stated.strip())
            if start < 0:
                raise DiscourseError(f'{place}: {shown(stated)} is not next in "text"')
        else:
            start, end = (integer(item.get(k), f'"{k}"', place) for k in ("start", "end"))
        found = text[start:end]
        if not done <= start < end <= len(text) or not found.strip():
            cause = "is empty, overlaps the EDU before it, or lies outside the text"
            raise DiscourseError(f"{place}: {start} to {end} {cause}")
        if stated is not None and fold(stated) != fold(found):
            cause = f"its offsets give {shown(found)}, but its text is {shown(stated)}"
            raise DiscourseError(f"{place}: {cause}; offsets count Unicode characters")
        if skipped := text[done:start].strip():
            raise DiscourseError(f"{place}: {shown(skipped)} before it is in no EDU")
        done = start + len(found.rstrip())
        edus.append((end - len(found.lstrip()), done))
    if skipped := text[done:].strip():
        raise DiscourseError(f"the end of the text, {shown(skipped)}, is in no EDU")
    return tuple(edus)


def _tree(items: list[dict[str, Any]], source: str) -> Tree:
    arcs = []
    for i, item in enumerate(items):
        place, relation = f"edus[{i}]", item.get("relation")
        head, order = (
            None if item.get(key) is None else integer(item[key], f'"{key}"', place)
            for key in ("head", "order")
        )
        stated = item.get("nuclearity")
        nucleus = head is not None and stated and is_nucleus(stated, i < head, place)
        relation = whole_characters(relation) if isinstance(relation, str) else ""
        arcs.append(Arc(place, i, head, relation, bool(nucleus), order))
    return build_tree(arcs, source)


def _signal_fields(document: Document) -> dict[str, Any]:
    """The fields that a document's JSON record gets for its signals."""
    if (found := rs4.own_signals(document)) is None:
        return {}
    signals = [{"text": words_of(s, document.text)} | _fields(s) for s in found.signals]
    return {SIGNALS: {"signals": signals, "secondary_edges": list(map(_fields, found.edges))}}


def _fields(record: SignalRecord | EdgeRecord) -> dict[str, Any]:
    fields = record._asdict() | {"attributes": dict(record.attributes) or None}
    return {key: _lists(value) for key, value in fields.items() if value not in (None, ())}


def _lists(value: Any) -> Any:
    return list(map(_lists, value)) if isinstance(value, tuple) else value


def _with_signals(document: Document, value: Any) -> Document:
    """Check the value of a record's `SIGNALS`, if it has one, and add it to the document."""
    match value:
        case None:
            return document
        case {"signals": list(signals), "secondary_edges": list(edges)}:
            own = _records(SignalRecord, "signals", signals, document, len(edges))
            linked = _records(EdgeRecord, "secondary_edges", edges, document, len(edges))
            return with_signals(document, Enhancements(tuple(own), tuple(linked)))
    raise DiscourseError(f'"{SIGNALS}" must have the lists "signals" and "secondary_edges"')


def _is_range(value: Any, size: int) -> bool:
    is_pair = isinstance(value, list) and list(map(type, value)) == [int, int]
    return is_pair and 0 <= value[0] < value[1] <= size


def _records(
    record: Any, name: str, items: list[Any], document: Document, n_edges: int
) -> Iterator[Any]:
    required = [key for key in record._fields if key not in record._field_defaults]
    for number, item in enumerate(items):
        with naming(f"{SIGNALS}.{name}[{number}]"):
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
        wanted, kept = "XML attributes", rs4.is_element(value) and tuple(value.items())
    elif key in ("words", "arg1", "arg2"):
        wanted = "a list of the [start, end] of words in the text"
        fits = isinstance(value, list) and all(_is_range(pair, len(text)) for pair in value)
        kept = fits and all(text[a:b].strip() for a, b in value) and runs(map(tuple, value), text)
    else:
        wanted, kept = "a string", isinstance(value, str) and whole_characters(value)
    if kept is False:
        raise DiscourseError(f'"{key}" must be {wanted}, not {shown(value)}')
    return kept
