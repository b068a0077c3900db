"""Give chunks as plain text with offsets, splitting any token that is too long for a chunk."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import Any, NamedTuple

from spacy.tokens import Doc

from ..annotation import get_pages, get_utterances
from ..text import grapheme_clusters
from ..text.pages import page_at
from ..text.speech import overlapping, speech_of
from ._arguments import Length, check_number, measure
from .chunking import _chunk
from .context import chunk_context

__all__ = ["Passage", "passages"]

# Where a long token is split, best first: after a sentence, a clause, or a part of an address.
_BREAKS = [
    re.compile(rf"(?s).*{mark}") for mark in ("[。！？][”」』）]*", "[，；：、]", "[-/&?_.,;]")
]


class Passage(NamedTuple):
    """A chunk as plain data. `text` is `doc.text[start:end]`."""

    start: int
    end: int
    text: str
    context: str = ""
    """The result of `chunk_context`, if it was asked for."""


def passages(
    doc: Doc,
    max_tokens: int,
    length: Length | None = None,
    overlap: int = 0,
    *,
    max_overlap: int | None = None,
    max_context: int = 0,
) -> list[Passage]:
    """Return the chunks of `chunk` as plain data. A token over the budget is split.

    max_overlap: The greatest length of the repeated EDUs. By default, half of `max_tokens`.
    max_context: The budget for each passage's `context`, measured by `length`. 0 leaves it empty.
    """
    budget = check_number("max_tokens", max_tokens)
    overlap = check_number("overlap", overlap, least=0)
    repeated = budget // 2 if max_overlap is None else check_number("max_overlap", max_overlap, 0)
    check_number("max_context", max_context, least=0)
    ranges, ruler = _chunk(doc, budget, length, overlap, repeated)
    result = []
    for first, last in ranges:
        context = chunk_context(doc[first:last], max_context, length) if max_context else ""
        start = int(ruler.starts[first])
        texts = [ruler.text[start : ruler.ends[last - 1]]]
        if length is not None and ruler(first, last) > budget:
            texts = list(_split_token(texts[0], budget, length))
        for text in texts:
            result.append(Passage(start, start + len(text), text, context))
            start += len(text)
    return result


def speech_fields(doc: Doc, passage: Passage) -> dict[str, Any]:
    """Return a passage's `speakers` in order, its times and its pages, where it has them."""
    found = overlapping(get_utterances(doc), passage.start, passage.end)
    speakers = list(dict.fromkeys(each.speaker for each in found if each.speaker))
    _, start, end = speech_of(found, passage.start, passage.end)
    fields = {"speakers": speakers or None, "start_time": start, "end_time": end}
    pages = get_pages(doc)
    fields |= {"page": page_at(pages, passage.start), "last_page": page_at(pages, passage.end - 1)}
    return {key: value for key, value in fields.items() if value is not None}


def _split_token(token: str, budget: int, length: Length) -> Iterator[str]:
    """Yield parts that fit. Each has at least one code point, even if that is over the budget."""
    cluster_start = {i: a for a, b in grapheme_clusters(token) for i in range(a + 1, b)}
    start = 0
    while start < len(token):
        end = start + _longest_fit(token, start, budget, length)
        if end < len(token):
            breaks = (pattern.match(token, (start + end) // 2, end) for pattern in _BREAKS)
            better = next((found.end() for found in breaks if found), end)
            better = cluster_start.get(better, better)
            if better > start and measure(length, token[start:better]) <= budget:
                end = better
        yield token[start:end]
        start = end


def _longest_fit(token: str, start: int, budget: int, length: Length) -> int:
    def size(count: int) -> int:
        return measure(length, token[start : start + count])

    # Doubling first means that a huge token is never measured whole.
    limit = budget
    while start + limit < len(token) and size(limit) <= budget:
        limit *= 2
    return max(bisect_right(range(1, min(limit, len(token) - start) + 1), budget, key=size), 1)
