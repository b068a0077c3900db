"""Keep our span groups valid when the `Doc` is retokenised.

A stored span has token indices and character offsets. spaCy's retokenizer updates neither, so the
indices go stale and the offsets stay true. Reading puts the indices right from the offsets.
"""

import functools
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import srsly
from spacy.attrs import IDX, LENGTH
from spacy.tokens import Doc, Span, SpanGroup

from ._metadata import EDUS, PAGE_SPANS, SIGNALS, SPEECH, refusal

# A span in `SpanGroup.to_bytes`: id, kb_id, label, start, end, start_char, end_char.
_RECORD = struct.Struct(">QQQllll")


#: The start and end character of a span, its label and its kb_id.
Row = tuple[int, int, str, str]


class Tokens:
    """Finds the tokens that a range of characters touches."""

    def __init__(self, doc: Doc) -> None:
        self.starts, self.ends = (column.tolist() for column in token_offsets(doc))

    def __call__(self, start: int, end: int) -> tuple[int, int]:
        return bisect_right(self.ends, start), bisect_left(self.starts, end)


class _Group(SpanGroup):
    """spaCy iterates over a group to copy or save it, and would stumble over stale indices."""

    def __iter__(self) -> Iterator[Span]:
        stored_bounds(self)
        return spans_of(self)


def put_group(doc: Doc, spans: Iterable[Span], attrs: dict[str, Any]) -> None:
    doc.spans[EDUS] = _Group(doc, name=EDUS, attrs=attrs, spans=spans)


def put_rows(doc: Doc, name: str, rows: Iterable[Row]) -> None:
    """Store a group of spans, each widened to whole tokens."""
    tokens, add = Tokens(doc), functools.cache(doc.vocab.strings.add)
    spans = [Span(doc, *tokens(s, e), add(label), kb_id=add(value)) for s, e, label, value in rows]
    doc.spans[name] = _Group(doc, name=name, spans=spans)


def rows_of(group: SpanGroup) -> list[Row]:
    stored_bounds(group)
    return [(s.start_char, s.end_char, s.label_, s.kb_id_) for s in spans_of(group)]


def get_group(doc: Doc) -> Any:
    """The group, safe to index, in constant time; or `()`. Only its offsets can be trusted."""
    group: Any = doc.spans.get(EDUS, ())
    if len(group):
        try:
            group[-1]
        except IndexError:
            _realign(group)
    return group


def spans_of(group: SpanGroup) -> Iterator[Span]:
    return (group[i] for i in range(len(group)))


def stored_bounds(group: SpanGroup) -> np.ndarray:
    """The start and end token of each span, as an array of shape (n, 2)."""
    try:
        spans = [(s.start, s.end, s.start_char, s.end_char) for s in spans_of(group)]
    except IndexError:
        return _realign(group)
    rows = np.array(spans, dtype=np.int64).reshape(-1, 4)
    bounds = _bounds(group, rows[:, 2:])
    return bounds if (bounds == rows[:, :2]).all() else _realign(group)


def _bounds(group: SpanGroup, offsets: np.ndarray) -> np.ndarray:
    """An EDU's edges must be those of tokens. Any other span is widened."""
    if group is group.doc.spans.get(EDUS):
        return token_bounds(group.doc, offsets)
    starts, ends = token_offsets(group.doc)
    first, last = offsets.T
    return np.column_stack([ends.searchsorted(first, "right"), starts.searchsorted(last)])


def _realign(group: Any) -> np.ndarray:
    # spaCy refuses to hand out a span that ends past the Doc, so read them as they are saved.
    records = [_RECORD.unpack(data) for data in srsly.msgpack_loads(group.to_bytes())["spans"]]
    bounds = _bounds(group, np.array([record[5:] for record in records]))
    for i, (start, end) in enumerate(bounds.tolist()):
        span_id, kb_id, label = records[i][:3]
        group[i] = Span(group.doc, start, end, label=label, kb_id=kb_id, span_id=span_id)
    if group is group.doc.spans.get(EDUS):  # then the other groups are stale too
        for name in group.doc.spans.keys() & {SIGNALS, SPEECH, PAGE_SPANS}:
            stored_bounds(group.doc.spans[name])
    return bounds


def token_offsets(doc: Doc) -> tuple[np.ndarray, np.ndarray]:
    """The character offsets at which each token starts and ends."""
    columns = doc.to_array([IDX, LENGTH]).astype(np.int64).reshape(-1, 2)
    return columns[:, 0], columns[:, 0] + columns[:, 1]


def text_of(doc: Doc) -> str:
    """`doc.text`, without the time that spaCy takes to make a `Token` of each word."""
    columns: np.ndarray = doc.to_array(["ORTH", "SPACY"])
    orths, spaces = columns.reshape(-1, 2).T.tolist()
    words = {orth: doc.vocab.strings[orth] for orth in set(orths)}
    return "".join([words[orth] + " " * space for orth, space in zip(orths, spaces, strict=True)])


def token_bounds(doc: Doc, offsets: np.ndarray) -> np.ndarray:
    """The tokens inside each pair of character offsets, none of which may fall within a token."""
    starts, ends = token_offsets(doc)
    begun = np.searchsorted(starts, offsets, side="left")
    inside = begun != np.searchsorted(ends, offsets, side="right")
    if inside.any():
        token = doc[int(begun[inside][0]) - 1]
        raise refusal(
            doc,
            f"An EDU boundary lies inside token {token.i}, {token.text[:40]!r}: the Doc was "
            "retokenised after it was segmented. Move the retokeniser (such as merge_entities) "
            "earlier in the pipeline, before edu_segmenter.",
        )
    return begun
