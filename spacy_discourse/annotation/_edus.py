"""Get and set the EDUs of a `Doc`."""

from bisect import bisect_right
from collections.abc import Iterable
from operator import attrgetter, index
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from spacy.attrs import IS_SPACE
from spacy.tokens import Doc, Span, Token

from ._metadata import (
    BOUNDARY_CONFIDENCE,
    EDUS,
    UNFIXED,
    Confidence,
    checked_confidence,
    drop_stale_meta,
    get_confidence,
    refusal,
    set_note,
)
from ._span_group import get_group, put_group, stored_bounds
from ._speech import register as register_speech
from ._speech import store_speech


def word_mask(doc: Doc) -> np.ndarray:
    """Return a boolean array, true for each token that is not whitespace. EDUs cover these."""
    if len(doc) and IS_SPACE in (getattr(doc.vocab, "lex_attr_getters", None) or ()):
        return doc.to_array(IS_SPACE) == 0
    # A bare `Vocab()`, as people use to open a `DocBin`, sets no lexical flags.
    return np.array([not token.text.isspace() for token in doc], dtype=bool)


def has_edus(doc: Doc) -> bool:
    """Whether the `Doc` has been segmented. An empty text can be, and then has zero EDUs."""
    return EDUS in doc.spans and (len(doc.spans[EDUS]) > 0 or not word_mask(doc).any())


def check_segmented(doc: Doc) -> None:
    if not has_edus(doc) and doc.text.strip():
        raise refusal(doc, "The Doc has no EDUs; run edu_segmenter or set doc._.edus first.")


def edu_bounds(doc: Doc) -> np.ndarray:
    """Return the start and end token of each EDU, as an array of shape (n, 2)."""
    register_speech()
    if not len(doc.spans.get(EDUS, ())):
        return np.zeros((0, 2), dtype=np.int64)
    return _trimmed(doc, stored_bounds(doc.spans[EDUS]))[0]


def get_edus(doc: Doc) -> list[Span]:
    """Return the EDUs as spans, in text order. The list is empty if there are none."""
    return [Span(doc, start, end) for start, end in edu_bounds(doc).tolist()]


def get_boundary_confidence(doc: Doc) -> list[float | None] | None:
    """Return for each EDU the segmenter's confidence in its start; `None` if not stored."""
    return get_confidence(doc, BOUNDARY_CONFIDENCE)


def edu_index(doc: Doc, offset: int) -> int:
    """The last EDU that starts at or before a character, by binary search; or -1."""
    return bisect_right(get_group(doc), offset, key=attrgetter("start_char")) - 1


def edu_of(token: Token) -> Span | None:
    """The EDU that holds a token; `None` for space between EDUs."""
    register_speech()
    doc = token.doc
    group = get_group(doc)
    if (i := edu_index(doc, token.idx)) >= 0 and token.idx < (stored := group[i]).end_char:
        if (span := doc.char_span(stored.start_char, stored.end_char)) is not None:
            start = next((t.i for t in span if not t.text.isspace()), span.end)
            end = next((t.i + 1 for t in reversed(span) if not t.text.isspace()), start)
            return Span(doc, start, end) if start <= token.i < end else None
    elif not len(group) or token.text.isspace():
        return None
    # The store looks broken here. A full read says how.
    return next((edu for edu in get_edus(doc) if edu.start <= token.i < edu.end), None)


def set_edus(
    doc: Doc, edus: Iterable[Span | tuple[int, int]], confidence: Confidence = None
) -> None:
    """Set the EDUs of a `Doc`, and remove any tree that it had.

    edus: Spans of this `Doc`, or pairs of token indices, that hold each non-space token once.
        Outer space is trimmed, and spans of nothing else are left out.
    confidence: For each of `edus`, the probability that an EDU starts there.
    """
    bounds = np.array([_pair(doc, edu) for edu in edus], dtype=np.int64).reshape(-1, 2)
    values = checked_confidence(doc, confidence, len(bounds))
    order = np.argsort(bounds[:, 0], kind="stable")
    bounds, kept = _trimmed(doc, bounds[order])
    _store(doc, bounds, values and [values[i] for i in order[kept].tolist()])


def set_edu_starts(doc: Doc, starts: ArrayLike, confidence: Confidence = None) -> None:
    """Start an EDU at each of these sorted token indices, and remove any tree of the `Doc`.

    The first word starts an EDU whether or not it is listed.
    """
    first = np.asarray(starts, dtype=np.int64).reshape(-1)
    values = checked_confidence(doc, confidence, len(first))
    edges = np.concatenate([[0], first, [len(doc)]])
    if (edges[1:] < edges[:-1]).any():
        raise refusal(doc, f"EDU starts must be sorted token indices below {len(doc)}.")
    bounds, kept = _trimmed(doc, np.column_stack([edges[:-1], edges[1:]]))
    _store(doc, bounds, values and [values[i - 1] if i else None for i in kept.tolist()])


def assign_edus(doc: Doc, edus: Iterable[Span | tuple[int, int]] | None) -> None:
    if edus is not None:
        set_edus(doc, edus)
    elif doc.spans.pop(EDUS, None) is not None:
        drop_stale_meta(doc)
        set_note(doc, UNFIXED, None)


def edu_confidence(doc: Doc) -> list[float | None]:
    return get_boundary_confidence(doc) or [None] * len(edu_bounds(doc))


def _store(doc: Doc, bounds: np.ndarray, confidence: list[float | None] | None) -> None:
    assign_edus(doc, None)
    store_speech(doc)
    attrs = {} if confidence is None else {BOUNDARY_CONFIDENCE: confidence}
    put_group(doc, [Span(doc, start, end) for start, end in bounds.tolist()], attrs)


def _pair(doc: Doc, edu: Any) -> tuple[int, int]:
    if isinstance(edu, Span):
        if edu.doc is not doc:
            raise refusal(doc, "An EDU is a span of another Doc; give (start, end) token indices.")
        span = doc.char_span(edu.start_char, edu.end_char) if edu.start < edu.end else edu
        if span is None:
            raise refusal(doc, "An EDU was made before the Doc was retokenised; make it anew.")
        return span.start, span.end
    try:
        start, end = map(index, edu)
    except (TypeError, ValueError):
        raise refusal(doc, f"An EDU is a Span or (start, end) tokens, not {edu!r:.40}.") from None
    if not 0 <= start <= end <= len(doc):
        raise refusal(doc, f"The EDU ({start}, {end}) is not a range of the {len(doc)} tokens.")
    return start, end


def _trimmed(doc: Doc, bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bounds without outer space, checked to cover each word once; and which rows had words."""
    words = np.flatnonzero(word_mask(doc))
    ranks = np.searchsorted(words, bounds)
    kept = np.flatnonzero(ranks[:, 0] < ranks[:, 1])
    ranks = ranks[kept]
    found = np.append(ranks[:, 0], len(words))
    expected = np.append(0, ranks[:, 1])
    if (found < expected).any():
        token = doc[int(words[found[found < expected][0]])]
        cause = f"The EDUs overlap or are out of order at token {token.i}, {token.text[:40]!r}"
        raise refusal(doc, f"{cause}; give them in text order, with each token in one.")
    if (found > expected).any():
        token = doc[int(words[expected[found > expected][0]])]
        raise refusal(
            doc,
            f"Token {token.i}, {token.text[:40]!r}, is in no EDU; cover every token that is not "
            "space, and segment every Doc before merging them with Doc.from_docs.",
        )
    return np.column_stack([words[ranks[:, 0]], words[ranks[:, 1] - 1] + 1]), kept
