"""Locate EDUs, sentences and paragraphs by counting non-space characters, so that tokens and
spacing do not matter.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from os.path import commonprefix

from ..text import ends_sentence
from ..tree import Characters, Document

Extent = tuple[int, int]
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n|\r[^\S\r\n]*\r|\u2029")


def squeeze(text: str) -> str:
    return "".join(text.split())


def edu_extents(document: Document) -> list[Extent]:
    return list(Characters(document.text).counts(document.edus or ()))


def text_difference(first: Document, second: Document) -> str | None:
    """Say where two texts part, white space aside; None if they do not."""
    one, other = squeeze(first.text), squeeze(second.text)
    if one == other:
        return None
    same = len(commonprefix([one, other]))
    quotes = [repr(_excerpt(document.text, same)) for document in (first, second)]
    return f"the texts differ at non-space character {same + 1}: {quotes[0]} against {quotes[1]}"


def _excerpt(text: str, position: int) -> str:
    characters = Characters(text)
    if position == characters.size:
        return " ".join(text[-12:].split())
    [(at, _)] = characters.offsets([(position, position + 1)])
    return " ".join(text[max(at - 12, 0) : at + 20].split())


def has_sentences(document: Document) -> bool:
    """Whether its source said which EDUs end a sentence, and the EDUs are still the same."""
    stated = document.meta.get("sentences")
    return bool(stated and stated["last"] and stated["edus"] == len(document.edus or ()))


def sentence_extents(document: Document, extents: Sequence[Extent]) -> list[Extent]:
    """Group the EDUs into sentences: the document's own, or else by punctuation."""
    ends = document.meta["sentences"]["last"] if has_sentences(document) else _stops(document)
    return _grouped(extents, ends)


def paragraph_extents(document: Document, extents: Sequence[Extent]) -> list[Extent]:
    """Group the EDUs into paragraphs, which blank lines part."""
    gaps = enumerate(pairwise(document.edus or ()))
    ends = [i for i, (one, other) in gaps if _BLANK_LINE.search(document.text, one[1], other[0])]
    return _grouped(extents, ends)


def _grouped(extents: Sequence[Extent], ends: Iterable[int]) -> list[Extent]:
    lasts = sorted({*ends, len(extents) - 1}) if extents else []
    return [(extents[a + 1][0], extents[b][1]) for a, b in pairwise([-1, *lasts])]


def _stops(document: Document) -> Iterator[int]:
    text = document.text
    for i, ((start, end), (following, _)) in enumerate(pairwise(document.edus or ())):
        stopped = ends_sentence(text[start:end])
        if (stopped and not text[following].islower()) or _BLANK_LINE.search(text, end, following):
            yield i


def enclosing(sentences: Sequence[Extent], extent: Extent) -> Extent | None:
    """The sentence that holds all of `extent`, if one does."""
    i = bisect_right(sentences, extent[0], key=lambda sentence: sentence[0]) - 1
    return sentences[i] if i >= 0 and extent[1] <= sentences[i][1] else None
