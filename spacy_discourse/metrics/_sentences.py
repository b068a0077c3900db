"""The sentences of a gold document, for the scores that stay inside them."""

import re
from bisect import bisect_right
from collections.abc import Sequence

from ..tree import Document
from ._offsets import Extent

_STOPS = tuple(".!?…。！？؟۔।")
_CLOSERS = " \t\r\n\"'”’“‘»«)]}）」』】"
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n|\r[^\S\r\n]*\r|\u2029")


def has_sentences(document: Document) -> bool:
    return bool(document.meta.get("sentence_starts"))


def sentence_extents(document: Document, extents: Sequence[Extent]) -> list[Extent]:
    """Group the EDUs into sentences: the document's own, or else by punctuation."""
    text, edus = document.text, document.edus or ()
    given = sorted(document.meta.get("sentence_starts") or ())
    sentences = list(extents[:1])
    for i in range(1, len(edus)):
        (before, gap), (start, _) = edus[i - 1], edus[i]
        if given:
            opens = bisect_right(given, start) > bisect_right(given, gap - 1)
        else:
            stopped = text[before:gap].rstrip(_CLOSERS).endswith(_STOPS)
            opens = bool(_BLANK_LINE.search(text, gap, start)) or (
                stopped and not text[start].islower()
            )
        if opens:
            sentences.append(extents[i])
        else:
            sentences[-1] = (sentences[-1][0], extents[i][1])
    return sentences


def enclosing(sentences: Sequence[Extent], extent: Extent) -> Extent | None:
    """The sentence that holds all of `extent`, if one does."""
    i = bisect_right(sentences, extent[0], key=lambda sentence: sentence[0]) - 1
    return sentences[i] if i >= 0 and extent[1] <= sentences[i][1] else None
