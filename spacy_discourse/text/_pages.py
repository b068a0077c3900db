"""Mend what the pages of a PDF leave in its text: form feeds, page numbers and soft hyphens."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ._sentences import ends_sentence

#: Characters without width. The last two are what some PDF readers write for a soft hyphen.
INVISIBLE = "\xad\u200b\u200c\u200e\u200f\u2060\ufeff\x02\ufffe"

_SOFT_HYPHEN = re.compile(
    r"(?<=[^\W\d_])(?:\s++[\xad\x02\ufffe]\s*?[\r\n]\s*+"
    r"|[\xad\x02\ufffe]\s*?[\r\n]\s*+|[ \r]*+\n\xad)(?=[^\W\d_])"
)
_BLANK_LINE = re.compile(rf"(?<![^\r\n\x0c])[ \t]*+[{INVISIBLE}][ \t{INVISIBLE}]*+(?![^\r\n\x0c])")
_LINE = re.compile(r"\S[^\r\n]*+")
PAGE_NUMBER = re.compile(
    r"[-–—\[( ]*+(?:(?i:page|seite|página|p\.|стр\.) ?|第 ?)?(?:\d{1,4}|[ivx]{1,5})"
    r"(?: ?(?:/|of|von|de) ?\d{1,4})?[-–—\]) 页]*+"
)
_DIGITS = re.compile(r"\d++")
_EDGE_LINES = 3  # at the top and at the bottom of a page, which may be no part of its text
_LONGEST_RUNNING_HEAD = 120  # characters

_Range = tuple[int, int]


def mend_pages(text: str) -> str:
    """Return a text of the same length, in which sentences and words run on across pages.

    Page numbers, running heads and lines that show nothing become spaces.
    """
    if "\x0c" in text:
        text = replaced(text, _page_breaks(text))
    if any(character in text for character in INVISIBLE):
        hyphens = (m.span() for m in _SOFT_HYPHEN.finditer(text) if text[m.end()].islower())
        text = replaced(text, ((a, b, "\xad" + "\n".rjust(b - a - 1)) for a, b in hyphens))
        text = _BLANK_LINE.sub(lambda match: " " * len(match[0]), text)
    return text


def replaced(text: str, edits: Iterable[tuple[int, int, str]]) -> str:
    """The text with a new string in place of each of these ranges, which are in order."""
    parts, done = [], 0
    for start, end, new in edits:
        parts += [text[done:start], new]
        done = end
    return "".join([*parts, text[done:]])


def _page_breaks(text: str) -> Iterator[tuple[int, int, str]]:
    """Yield what lies between the last line of each page's text and the first of the next."""
    previous: _Range | None = None
    for first, last in _page_bodies(text):
        start, end = previous[1] if previous else 0, first[0]
        if previous and _runs_on(text[previous[0] : start], text[end : first[1]]):
            # After a line break, a capital could pass for the start of a paragraph.
            is_name = text[end].isupper() and text[start - 1].isalnum()
            yield start, end, (" " if is_name else "\n").rjust(end - start)
        elif previous:
            yield start, end, re.sub(r"\S", " ", text[start:end])
        previous = last
    if previous:
        yield previous[1], len(text), " " * (len(text) - previous[1])


def _page_bodies(text: str) -> Iterator[tuple[_Range, _Range]]:
    """Yield the first and the last line of each page, apart from its number and running heads."""
    pages = [
        [(m.start(), m.start() + len(m[0].rstrip())) for m in _LINE.finditer(text, *page.span())]
        for page in re.finditer(r"[^\x0c]++", text)
    ]
    pages = [lines for lines in pages if lines]

    def pattern(line: _Range) -> str:
        return _DIGITS.sub("0", " ".join(text[line[0] : line[1]].split()))

    edges = [{*map(pattern, lines[:_EDGE_LINES] + lines[-_EDGE_LINES:])} for lines in pages]
    counts = Counter(line for page in edges for line in page)
    # Left and right pages may have different heads, and the first page none.
    often = max(2, len(pages) // 4)

    def is_furniture(line: _Range) -> bool:
        shown = text[line[0] : line[1]]
        if len(shown) > _LONGEST_RUNNING_HEAD:
            return False
        is_head = counts[pattern(line)] >= often and not shown[0].islower()
        is_text = ends_sentence(shown) or re.fullmatch(r"\S+ \d+", shown)  # as "Chapter 2" is
        return bool(PAGE_NUMBER.fullmatch(shown)) or is_head and not is_text

    for number, lines in enumerate(pages):
        first, last = 0, len(lines) - 1
        while number and first < min(last, _EDGE_LINES) and is_furniture(lines[first]):
            first += 1
        while last > max(first, len(lines) - 1 - _EDGE_LINES) and is_furniture(lines[last]):
            last -= 1
        yield lines[first], lines[last]


def _runs_on(before: str, after: str) -> bool:
    """Whether a sentence goes on from the last line of a page to the first of the next."""
    if ends_sentence(before.rstrip("0123456789")) or before[-1] in ":：":
        return after[0].islower() and not re.match(r"\w[.)]\s", after)
    words = before.split()
    last = words[-1]
    is_prose = len(words) > 5 and last[0].islower() or last.islower() and len(last) < 4
    is_unspaced = after[0].isalpha() and after[0].lower() == after[0].upper() and len(before) > 15
    is_item = re.match(r"[-*•#]|\(?\w{1,2}[.)]\s", after)
    return not is_item and (after[0].islower() or is_prose or is_unspaced or before[-1] in ",;-–")
