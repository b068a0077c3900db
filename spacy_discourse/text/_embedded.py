"""Find the display formulas and HTML tables in a Markdown text, whose lines are not Markdown."""

import re
from itertools import pairwise
from typing import NamedTuple

_LONGEST_FORMULA = 10_000  # characters
_ENVIRONMENTS = (
    "(?:equation|align|alignat|aligned|flalign|gather|gathered|multline|eqnarray|split|cases"
    r"|displaymath|array|[pbvBV]?matrix)\*?"
)
#: What may open a display formula.
FORMULA_OPENING = rf"\$\$|\\\[|\\begin\{{{_ENVIRONMENTS}\}}"
_SCAN = re.compile(
    rf"""(?=[`~<\\$])(?:
        (?P<fence>`{{3,}}+(?![^`\r\n]*+`)|~{{3,}}+)
      | (?P<ticks>`++)(?:[^\r\n]{{1,500}}?(?<!`)(?P=ticks)(?!`))?
      | <!--[\s\S]*?(?:-->|\Z)
      | (?i:<(?P<raw>pre|script|style|textarea)[\s>])
      | (?i:(?P<table><table(?=[\s>]))|(?P<table_end></table\s*+>))
      | \\[\\$`] | \${{3,}}+
      | (?P<formula>{FORMULA_OPENING})
    )""",
    re.VERBOSE,
)
_CLOSING = {"$$": re.compile(r"(?<!\\)\$\$"), "\\[": re.compile(r"(?<!\\)\\[\[\]]")}
_CONTAINERS = re.compile(r"(?:[ \t>\ufeff]|[-*+][ \t]|\d{1,9}[.)][ \t])*+")
_BLANK_LINE = re.compile(r"(?:\r\n|\n|\r(?!\n))[ \t>]*+[\r\n]")
_MARKDOWN_LINE = re.compile(r"[\r\n][ \t>]*+(?:```|~~~|#{1,6} )")
_TEX = re.compile(r"[\\=^_{]")
# Punctuation, a number or a label may follow a formula on its line.
_TRAILER = re.compile(r"[ \t]*+[.,;，。]?[ \t]*+(?:\([\w.:-]{1,30}\)|\{#[^{}\s]*+\})?[ \t]*+")
_LINE_END = re.compile(r"[\r\n]|\Z")
_DEEPEST = 8  # a table inside more tables than this is only a part of theirs
_LONGEST_PREFIX = 400  # how far back the start of a line is sought

_TABLE_OPENING = re.compile(r"[>\s]*+(?:(?:[-*+]|\d++[.)])\s++)?<[a-z/!]", re.IGNORECASE)
_TAG = re.compile(r"<!--.*?(?:-->|\Z)|<(/?)(table|tr)(?=[\s>])", re.IGNORECASE | re.DOTALL)


class Embedded(NamedTuple):
    """A formula, whose kind of block is "code", or a table."""

    start: int
    end: int
    kind: str


def find_embedded(text: str, start: int = 0) -> list[Embedded]:
    """Return them in order. Those in code, and formulas in the middle of a line, are left out."""
    tables: list[int] = []  # where the open ones start
    found: list[Embedded] = []
    while match := _SCAN.search(text, start):
        start = match.end()
        if not match.lastgroup or match["ticks"]:
            continue
        before = _line_before(text, match.start())
        if match["fence"] or match["raw"]:
            start = _code_end(text, match) if _CONTAINERS.fullmatch(before) else start
        elif match["table"]:
            tables.append(match.start())
        elif match["table_end"]:
            first = tables.pop() if tables else None
            if first is not None and len(tables) < _DEEPEST and _holds_data(text, first, start):
                while found and found[-1].start > first:
                    found.pop()
                found.append(Embedded(first, start, "table"))
        elif end := _formula_end(text, match, before):
            trailer = _TRAILER.match(text, end)
            ends_line = trailer is not None and _LINE_END.match(text, trailer.end())
            has_lines = "\n" in text[start:end] or "\r" in text[start:end]
            start = trailer.end() if trailer and ends_line else end
            if has_lines or (ends_line and _CONTAINERS.fullmatch(before)):
                found.append(Embedded(match.start(), start, "code"))
    return found


def _line_before(text: str, place: int) -> str:
    return text[max(place - _LONGEST_PREFIX, 0) : place].rpartition("\n")[2].rpartition("\r")[2]


def _is_in_heading_or_row(before: str) -> bool:
    return before.lstrip(" \t>").startswith(("#", "|"))


def _code_end(text: str, opening: re.Match[str]) -> int:
    if fence := opening["fence"]:
        closing = rf"[\r\n][ \t>]*+{fence}{fence[0]}*+[ \t]*+(?![^\r\n])"
    else:
        closing = rf"(?i)</{opening['raw']}>"
    match = re.compile(closing).search(text, opening.end())
    return match.end() if match else len(text)


def _holds_data(text: str, start: int, end: int) -> bool:
    """A table around Markdown's code or headings only lays out the page."""
    return not (
        _is_in_heading_or_row(_line_before(text, start)) or _MARKDOWN_LINE.search(text, start, end)
    )


def _formula_end(text: str, opening: re.Match[str], before: str) -> int | None:
    """Where the formula ends. None for a price, a shell's `$$` or an escaped bracket."""
    sign, start = opening[0], opening.end()
    pattern = _CLOSING.get(sign) or re.compile(re.escape(sign.replace("begin", "end", 1)))
    closing = pattern.search(text, start, start + _LONGEST_FORMULA)
    if closing is None or closing[0] == "\\[":
        return None
    body = text[start : closing.start()]
    if not body.strip() or _MARKDOWN_LINE.search(body):
        return None
    opens_line = bool(_CONTAINERS.fullmatch(before))
    is_alone = opens_line and body.lstrip(" \t")[0] in "\r\n"
    has_tex = bool(_TEX.search(body))
    if _BLANK_LINE.search(body):
        is_formula = (is_alone or "begin" in sign) and has_tex
    else:
        is_formula = is_alone or (opens_line and sign == "$$") or has_tex
    is_cut_off = _is_in_heading_or_row(before) and ("\n" in body or "\r" in body)
    return closing.end() if is_formula and not is_cut_off else None


def html_rows(text: str, start: int, end: int) -> list[tuple[int, int]]:
    """Return the range of each row, wherever the lines break, or nothing if there is no `<tr>`.

    The tags around the rows go with the first and the last. A table in a cell is part of its row.
    """
    if not _TABLE_OPENING.match(text, start, end):
        return []
    starts: list[int] = []
    depth = 0
    for tag in _TAG.finditer(text, start, end):
        name = (tag[2] or "").lower()
        if name == "table":
            depth = max(depth - 1, 0) if tag[1] else depth + 1
        elif name == "tr" and not tag[1] and depth <= 1:
            starts.append(tag.start() if starts else start)
    return [(a, a + len(text[a:b].rstrip())) for a, b in pairwise([*starts, end])]
