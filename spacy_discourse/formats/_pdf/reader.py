"""Join a PDF's lines to paragraphs, across columns and pages, and those to a document."""

import re
from collections.abc import Callable
from itertools import pairwise, takewhile
from statistics import median_low, mode

from ...errors import DiscourseError
from ...text import MARKER, UNSPACED, ends_sentence, find_compounds, keeps_hyphen
from ...text.blocks import META_KEY as BLOCKS
from ...text.blocks import Block, with_typed_kinds
from ...text.pages import META_KEY as PAGES
from ...tree import Document
from .._binary import NO_TEXT
from .._html.scripts import script, spaced
from .layout import NOTE, in_order, without_running_heads
from .lines import Line, read_pages

_MARKER = re.compile(rf"{MARKER}|\[\d+\] |\ufffd ")
_NOTE_NUMBER = re.compile(r"\A([\d⁰¹²³⁴-⁹]+)\.? ?")
_BROKEN = re.compile(r"(-?[^\W\d_]{1,40})[-\xad\u2010]\n([^\W\d_]+)")
_NO_SPACE = re.compile(rf"[{UNSPACED}\uff01-\uff5e]\n[{UNSPACED}]|[^\s-][-–—/]\n|\n—\S")
# These hyphenate only if asked to.
_WORD_PROCESSOR = re.compile("Microsoft|LibreOffice|OpenOffice|Skia|Quartz")
_CAPTION = re.compile(r"(?:Fig(?:ure|\.)?|Table) \d+[.:]")
_TITLE = re.compile(r"(?=.*[^\W\d]{2}).{1,200}[^.,;]")


def read(data: bytes, source: str) -> Document:
    """Return the text with its footnotes at the end. `meta` has its blocks and pages."""
    pages, producer = read_pages(data, source)
    size = mode(line.size for lines in pages for line in lines for _ in line.words)
    pages = [[line for line in lines if line.text.strip("\ufffd ")] for lines in pages]
    parts = [in_order(lines, size) for lines in without_running_heads(pages, size) if lines]
    if not parts:
        raise DiscourseError(NO_TEXT)
    body, notes = ([line for part in parts for line in part[i]] for i in (0, 1))
    paragraphs, join = _paragraphs(body, size), _joiner(body + notes, producer)
    first_note = len(paragraphs)
    for line in notes:
        if NOTE.match(line.text):
            line.text = _NOTE_NUMBER.sub(lambda n: f"{spaced(script(n[1], '^'))} ", line.text)
            paragraphs.append([])
        paragraphs[-1].append(line)
    pieces, blocks, starts, end = [], [], list[list[int]](), 0
    for i, lines in enumerate(paragraphs):
        start, texts = end, [line.text for line in lines]
        texts[0] = re.sub(r"\A\ufffd ", "• ", texts[0])  # from a font of symbols
        texts = [*map(join, texts, texts[1:]), f"{texts[-1]}\n\n"]
        for line, piece in zip(lines, texts, strict=True):
            if not starts or starts[-1][1] != line.page:
                starts.append([end, line.page])
            pieces.append(piece)
            end += len(piece)
        is_note = i >= first_note
        blocks.append(Block("item" if is_note else "paragraph", start, end - 2, int(is_note)))
    text = "".join(pieces)[:-2]
    rows = with_typed_kinds(text, blocks)
    for row, lines in zip(rows, paragraphs, strict=True):
        is_large = lines[0].size > 1.12 * size
        if is_large and row[0] != "heading" and _TITLE.fullmatch(text, *row[1:3]):
            row[0], row[3] = "heading", 2 if row[1] else 1
    return Document(text, meta={BLOCKS: rows, PAGES: starts})


def _joiner(lines: list[Line], producer: str) -> Callable[[str, str], str]:
    """Make a function that ends a line so that the next can follow. The other words of the
    document tell whether a hyphen at the end is part of the word."""
    text = "\n".join(line.text for line in lines).lower()
    words, compounds = set(re.findall(r"\w+", _BROKEN.sub(" ", text))), find_compounds(text)
    breaks = _BROKEN.findall(text)
    is_rare = 25 * len(breaks) < len(lines) and not any(a + b in words for a, b in breaks)
    is_unhyphenated = is_rare and _WORD_PROCESSOR.search(producer)

    def join(line: str, following: str) -> str:
        if not (broken := _BROKEN.search(f"{line[-42:]}\n{following}")):
            return line if _NO_SPACE.search(f"{line[-2:]}\n{following[:2]}") else f"{line} "
        stem, rest = broken.groups()
        if line[-1] == "\xad" or (stem + rest).lower() in words:
            return line[:-1]
        if rest in ("and", "or", "und", "oder"):  # as in "pre- and post-war"
            return f"{line} "
        return line if is_unhyphenated or keeps_hyphen(stem, rest, compounds) else line[:-1]

    return join


def _paragraphs(lines: list[Line], size: float) -> list[list[Line]]:
    steps = [(b.y - a.y) / a.size for a, b in pairwise(lines) if _runs_on(a, b) and b.y > a.y]
    leading = median_low(steps or [1.2])
    paragraphs, current, prose = list[list[Line]](), list[Line](), list[Line]()
    for line in lines:
        if not current or not _continues(current, line, leading, size):
            current = prose if prose and _resumes(prose[-1], line) else []
            paragraphs += [] if current else [current]
        current.append(line)
        if len(current) > 1 and line.size == size and not _CAPTION.match(current[0].text):
            prose = current
    return paragraphs


def _resumes(last: Line, line: Line) -> bool:
    """Whether a sentence goes on in the next column, after a figure or a table."""
    has_turned = line.page == last.page + 1 or (line.page == last.page and line.left > last.right)
    is_prose = line.size == last.size and (_has_ended(line) or not _ends_early(line, last))
    return has_turned and is_prose and _runs_on(last, line) and not _ends_early(last, line)


def _continues(paragraph: list[Line], line: Line, leading: float, size: float) -> bool:
    """Whether a line belongs to the paragraph before it. `leading` is the usual step, in ems."""
    last, em = paragraph[-1], line.size
    is_below = line.page == last.page and line.y > last.y and line.left < last.right
    step = (line.y - last.y) / em if is_below else 0
    is_unfinished = not _has_ended(last) and not _ends_early(last, line)
    if is_unfinished and _runs_on(last, line) and step < 2 * leading:
        return abs(last.size - em) < 0.25 * em
    if abs(last.size - em) > 0.08 * em or step > leading + 0.25:
        return False
    is_whole = len(paragraph) == 1 and _has_ended(last)  # a first line seldom ends a column
    if not is_below and (is_whole or _CAPTION.match(line.text)):
        return False
    if _MARKER.match(line.text):  # a dash or a citation can also start a line of prose
        is_doubtful = is_unfinished and line.text[0] in "-–[(123456789"
        return is_doubtful and not _MARKER.match(paragraph[0].text)
    if is_unfinished or (em > 1.12 * size and is_below and not ends_sentence(last.text)):
        return True
    # A paragraph's first line may be indented, or hang.
    indent = line.left - line.column[0]
    shift = line.left - last.left if is_below else indent - (last.left - last.column[0])
    is_first = abs(shift) > 0.6 * em if len(paragraph) > 1 else indent > 0.6 * em > abs(shift)
    return not (is_first or _ends_early(last, line))


def _ends_early(last: Line, line: Line) -> bool:
    """Whether the first word of `line` would have fitted on `last`."""
    word = [line.words[0], *takewhile(lambda part: part.text[0] != " ", line.words[1:])]
    width = line.size if re.match(f"[{UNSPACED}]", line.text) else word[-1].right - line.left
    slack = 6 if _runs_on(last, line) else 0.5 if _has_ended(last) else 1.5
    is_narrow = last.column[1] - last.column[0] < 10 * last.size and not _runs_on(last, line)
    return is_narrow or last.column[1] - last.right > width + slack * last.size


def _has_ended(line: Line) -> bool:
    return ends_sentence(line.text.rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹")) or line.text.endswith(":")


def _runs_on(last: Line, line: Line) -> bool:
    return line.text[0].islower() and not _has_ended(last) and not _MARKER.match(line.text)
