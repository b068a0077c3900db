"""Keep the span group of the EDUs valid when the `Doc` is retokenised.

A stored span has token indices and character offsets. spaCy's retokenizer updates neither, so the
indices go stale and the offsets stay true. Reading puts the indices right from the offsets.
"""

import struct
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import srsly
from spacy.attrs import IDX, LENGTH
from spacy.tokens import Doc, Span, SpanGroup

from ._metadata import EDUS, refusal

# A span in `SpanGroup.to_bytes`: id, kb_id, label, start, end, start_char, end_char.
_RECORD = struct.Struct(">QQQllll")


class _EduGroup(SpanGroup):
    """spaCy iterates over a group to copy or save it, and would stumble over stale indices."""

    def __iter__(self) -> Iterator[Span]:
        stored_bounds(self)
        return spans_of(self)


def put_group(doc: Doc, spans: Iterable[Span], attrs: dict[str, Any]) -> None:
    doc.spans[EDUS] = _EduGroup(doc, name=EDUS, attrs=attrs, spans=spans)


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
    bounds = token_bounds(group.doc, rows[:, 2:])
    return bounds if (bounds == rows[:, :2]).all() else _realign(group)


def _realign(group: Any) -> np.ndarray:
    # spaCy refuses to hand out a span that ends past the Doc, so read them as they are saved.
    records = [_RECORD.unpack(data) for data in srsly.msgpack_loads(group.to_bytes())["spans"]]
    bounds = token_bounds(group.doc, np.array([record[5:] for record in records]))
    for i, (start, end) in enumerate(bounds.tolist()):
        span_id, kb_id, label = records[i][:3]
        group[i] = Span(group.doc, start, end, label=label, kb_id=kb_id, span_id=span_id)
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
