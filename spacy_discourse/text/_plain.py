"""Find where the blocks of plain text start: paragraphs, list items, titles and table rows."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from ._abbreviations import word_lists
from ._formulas import DISPLAY_FORMULA
from ._inline import ESCAPE
from ._paragraphs import Line, find_lines, paragraph_lines
from ._sentences import ends_sentence

#: A block's first character, its kind and its level.
Start = tuple[int, str, int]

_NUMBER = r"(?:\d{1,3}(?:\.\d{1,2}){0,4}|[a-z]|[ivx]{2,5}|[IVX]{2,5})"
#: The marker of a list item, with the space after it.
MARKER = (
    rf"(?:[-*+–]|{_NUMBER}[.)]|\((?:{_NUMBER}|[A-Z])\)|[A-Z]\))(?:\s++|\Z)"
    r"|(?:[•◦▪▫‣⁃·●○■□◆➢➤►▶✓✔☐☑・①-⑳\uf0a7\uf0b7]|[\d一二三四五六七八九十]{1,2}、|（\w{1,2}）)\s*+"
)

_MARKER = re.compile(MARKER)
_ITEM = re.compile(rf"{MARKER}|(?:—|#{{1,6}})\s")
_ESCAPE = re.compile(ESCAPE)
_WIKI_HEADING = re.compile(r"(=(?: ?=){0,5}+) ?[^=\s](?:[^=]*+)\1")
_CELL_BORDER = re.compile(r"(?:^| )[|│](?: |$)")
_RULE = re.compile(r"[-+=|:* ─-╿]{3,}")
_BROKEN_WORD = re.compile(r"[^\W\d_][-\xad\u2010]$")
_CODE_SIGNS = re.compile(r"[=_{}<>\\|$#@/]|\w[(\[]|\w\.\w\w")
_WIDEST_LINE = 130  # of text that was wrapped

_Blocks = Sequence[tuple[str, int, int, int]]  # kind, start, end and level

_NUMBERED = re.compile(r"(\d{1,2}(?:\.\d{1,2}){0,4})\.?\s++(?=\w)")
_CHAPTER = re.compile(r"\w++ (?:\d++|[IVX]++|One)\b|第.{1,3}[章节]")
_NOT_IN_A_TITLE = re.compile(
    r"[\r\n\t=@{}<>|\\;。；]|://|[a-z]{3}[.!?](?![a-z])|\A\w\.?(?:\Z|(?<=\.) )"
)
# Captions, bylines, greetings and dates look like titles.
_OTHER_LINE = re.compile(
    r"(?:Fig(?:ure|\.)?|Table|Image|Photo|Source|Note|Keywords)\b[ .]*+[\d:]"
    r"|(?:By|Dear|Hi|Hello|Oh|Thanks|Yours|Best regards|Kind regards|Sincerely)\b"
    r"|(?:\w++, )?(?:[A-Z]\w++\.? \d\d?,|\d\d?\.? [A-Z]\w++) \d{4}\Z"
)
_MINOR_WORDS = word_lists("titles").minor_words
_LONGEST_TITLE = 100  # characters
_MOST_WORDS, _MOST_WORDS_OF_A_SECTION = 14, 7


def is_prose(text: str) -> bool:
    """Whether the text reads as words and sentences, and not as code."""
    words = text[:2000].strip("`~").split()
    return 12 * sum(bool(_CODE_SIGNS.search(word)) for word in words) < len(words) and (
        len(words) > 12 or not text.islower()
    )


def plain_starts(text: str, ranges: Sequence[tuple[int, int]] | None = None) -> list[Start]:
    """Return the start of each block, in the whole text or in some ranges of it."""
    lines = find_lines(text)
    if ranges is not None:
        lines = list(_within(lines, ranges))
    if "\x1b" in text or not unicodedata.is_normalized("NFC", text):
        lines = list(_as_shown(lines))
    lines = _single_spaced(lines)
    opening = set(paragraph_lines(lines, _ITEM))
    rows = _table_rows(lines)
    starts: list[Start] = []
    indents: list[int] = []  # of the list items that are open
    for i, line in enumerate(lines):
        kind = starts[-1][1] if starts else ""
        if i in rows:
            if kind != "table" or line.opens_block:
                starts.append((line.start, "table", 0))
        elif line.text[0] == "=" and (title := _WIKI_HEADING.fullmatch(line.text)):
            starts.append((line.start, "heading", title[1].count("=")))
        elif kind in ("", "table", "heading") or (
            i in opening and not _continues(lines[i - 1], line, i - 1 in opening)
        ):
            if _MARKER.match(line.text) and not _is_rule(line):
                outer = [n for n in indents if n < line.indent - 1] if kind == "item" else []
                indents = [*outer, line.indent]
                starts.append((line.start, "item", len(indents)))
            else:
                starts.append((line.start, "paragraph", 0))
    return starts


def _within(lines: list[Line], ranges: Sequence[tuple[int, int]]) -> Iterator[Line]:
    place, after_gap = 0, True
    for line in lines:
        while place < len(ranges) and ranges[place][1] <= line.start:
            place += 1
        is_inside = place < len(ranges) and ranges[place][0] <= line.start
        if is_inside:
            yield line._replace(blanks=2) if after_gap else line
        after_gap = not is_inside


def _as_shown(lines: list[Line]) -> Iterator[Line]:
    """The lines without colour codes and with composed accents, which changes their widths."""
    blanks = 0
    for line in lines:
        shown = unicodedata.normalize("NFC", _ESCAPE.sub("", line.text)).rstrip()
        if text := shown.lstrip():
            yield Line(line.start, text, line.indent + len(shown) - len(text), line.blanks + blanks)
        blanks = 0 if text else blanks + line.blanks + 1


def _single_spaced(lines: list[Line]) -> list[Line]:
    """Remove the blank line after each line of a passage that is double-spaced."""
    lines = list(lines)

    def is_apart(i: int) -> bool:
        follows = i + 1 == len(lines) or lines[i + 1].opens_block
        return lines[i].opens_block and follows and lines[i].width <= _WIDEST_LINE

    for run in [list(run) for apart, run in groupby(range(len(lines)), is_apart) if apart]:
        widest = max(lines[i].width for i in run)
        broken = [j for i, j in pairwise(run) if _breaks_off(lines[i], lines[j], widest)]
        if len(broken) > 1 and 4 * len(broken) >= len(run):
            spacing = min(lines[j].blanks for j in broken)
            for i, j in pairwise(run):
                # The short last line of a paragraph keeps its blank line.
                is_full = lines[i].width + len(lines[j].text.split()[0]) >= 0.7 * widest
                if lines[j].blanks <= spacing and is_full:
                    lines[j] = lines[j]._replace(blanks=0)
    return lines


def _breaks_off(line: Line, following: Line, widest: int) -> bool:
    """Whether the line is nearly full, and its sentence goes on in the next one."""
    goes_on = following.text[0].islower() and not _MARKER.match(following.text)
    return goes_on and line.width >= max(0.7 * widest, 25) and not ends_sentence(line.text)


def _continues(before: Line, line: Line, before_opens: bool) -> bool:
    """Whether the line before ends inside a word, or is a list marker that waits for its item."""
    if line.text[0].islower() and _BROKEN_WORD.search(before.text[-2:]):
        return not _MARKER.match(line.text)
    is_marker = before_opens and _MARKER.fullmatch(before.text) and not before.text.isupper()
    return bool(is_marker) and not _MARKER.match(line.text)


def _table_rows(lines: list[Line]) -> set[int]:
    """The lines in runs of two or more that have as many cells, between bars or tabs."""

    def cells(i: int) -> int:
        text = lines[i].text
        if "\t" in text and len(text) < 400:
            return 0 if _MARKER.match(text) else text.count("\t")
        return len(_CELL_BORDER.findall(text)) if "|" in text or "│" in text else 0

    counts = {i: count for i in range(len(lines)) if (count := cells(i))}
    rows: set[int] = set()
    for i, j in pairwise(counts):
        between = lines[i + 1 : j + 1] if j - i < 3 else None
        adjacent = between and not any(line.opens_block for line in between)
        if adjacent and counts[i] == counts[j] and (j == i + 1 or _is_rule(lines[i + 1])):
            rows.update(range(i, j + 1))
    for i in sorted(rows):
        if i and not lines[i].opens_block and _is_rule(lines[i - 1]):
            rows.add(i - 1)
        if i + 1 < len(lines) and not lines[i + 1].opens_block and _is_rule(lines[i + 1]):
            rows.add(i + 1)
    return rows


def _is_rule(line: Line) -> bool:
    return bool(_RULE.fullmatch(line.text))


def with_titles(text: str, blocks: _Blocks) -> Iterator[Start]:
    """In a text that marks no headings, a line that looks like a title and heads prose is one."""
    kinds = [kind for kind, _, _, _ in blocks]
    bodies = [text[start:end] for _, start, end, _ in blocks]
    first = next((i for i, kind in enumerate(kinds) if kind != "markup"), 0)
    first_turn = kinds.index("turn") if "turn" in kinds else len(kinds)

    def stands_alone(i: int) -> bool:
        """A paragraph does, and so does "2. Methods" with no other item beside it."""
        if kinds[i] == "item" and bodies[i][0].isdigit():
            return kinds[max(i - 1, 0) : i + 2].count("item") == 1 and blocks[i][3] == 1
        return kinds[i] == "paragraph" and not blocks[i][3]

    def is_speech(i: int) -> bool:
        """Among turns, only a capitalised line between two of them is not."""
        if i < first_turn:
            return False
        is_between = kinds[i + 1 : i + 2] == ["turn"] and ends_sentence(bodies[i - 1])
        return not (is_between and " " in bodies[i] and _is_capitalised(bodies[i]))

    titles = {
        i
        for i in range(0 if "heading" in kinds else len(blocks))
        if stands_alone(i) and _looks_like_title(bodies[i], i == first) and not is_speech(i)
    }

    def is_text(i: int) -> bool:
        if i >= len(blocks) or i in titles or kinds[i] == "markup" or bodies[i][0].islower():
            return False
        if bodies[i].startswith(DISPLAY_FORMULA):  # which a sentence leads up to
            return False
        is_long = len(bodies[i]) > _LONGEST_TITLE
        return kinds[i] != "paragraph" or ends_sentence(bodies[i]) or is_long

    for i, (kind, start, _, level) in enumerate(blocks):
        # A subtitle, a byline or a date may come between the first title and the text.
        if i in titles and (
            is_text(i + 1) or i == first and is_text(i + 2) and kinds[i + 1] == "paragraph"
        ):
            kind, level = "heading", _title_level(bodies[i], i == first)
        yield start, kind, level


def _looks_like_title(line: str, opens_text: bool) -> bool:
    """Whether a paragraph is one short line that starts with a capital and ends without a stop."""
    if len(line) > _LONGEST_TITLE or _OTHER_LINE.match(line):
        return False
    number = _NUMBERED.match(line)
    title = line[number.end() :] if number else line
    if not title[0].isalpha() or title[0].islower() or _NOT_IN_A_TITLE.search(title):
        return False
    words = title.split()
    if len(words) > _MOST_WORDS or title.lower() == title.upper() and len(title) > 40:
        return False
    if not (opens_text or number or _CHAPTER.match(title)):
        is_long = len(words) > _MOST_WORDS_OF_A_SECTION and not _is_capitalised(title)
        if is_long or "," in title or "，" in title:
            return False
    return title[-1].isalnum() or title[-1] in ")）》+#'’\"”" and not ends_sentence(title)


def _is_capitalised(line: str) -> bool:
    """Whether each word has a capital, apart from those that a title leaves without."""
    return all(not word[0].islower() or word in _MINOR_WORDS for word in line.split())


def _title_level(line: str, opens_text: bool) -> int:
    """1 for the title of the text, 2 for that of a section, and more for "2.1" and "2.1.1"."""
    if number := _NUMBERED.match(line):
        return min(2 + number[1].count("."), 6)
    return 1 if opens_text and not _CHAPTER.match(line) else 2
