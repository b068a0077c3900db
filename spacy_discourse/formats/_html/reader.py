"""Parse a page, and gather its visible text into blocks."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...errors import DiscourseError
from ...text import MAX_CHARACTERS
from ...text.blocks import META_KEY, Block
from ...tree import Document
from .._edu_text import fold
from .._messages import warn
from .scripts import spaced
from .source import BLOCKS, CODE, HEADINGS, as_html5, check_limits
from .visible import MAYBE_HIDDEN, Part, walk

_CONTROLS = {"button", "input"}  # boxes in a line, which keep their words apart
_LINE_ENDS = {("open", "br"), ("close", "div")}
_SPACE = re.compile(r"[ \t\n\r\f]+")
_LONGEST_CELL = 1000  # characters; a table with a longer cell only lays out the page
_MOST_COLUMNS, _MOST_ROWS = 1000, 65534  # that a cell can span, by the standard
_NUMBER = re.compile(r"\s*+\+?0*(\d{1,6})")


def read(text: str, source: str) -> Document:
    """Return the page's visible text, with a blank line between blocks, which `meta` lists."""
    from selectolax.lexbor import LexborHTMLParser

    page = as_html5(text.removeprefix("\ufeff"), source.lower().endswith(".xhtml"))
    check_limits(page)
    root: Any = LexborHTMLParser(page).root
    if len(page) > MAX_CHARACTERS:  # a lower bound on its visible text can refuse it quickly
        whole, *hidden = (len(fold(node.text())) for node in (root, *root.css(MAYBE_HIDDEN)))
        _check_length(whole - sum(hidden) - len(hidden))
    parts, blocks, start = [], [], 0
    for kind, level, body in _blocks(root):
        parts.append(body)
        first = start + len(body) - len(body.lstrip())
        blocks.append(list(Block(kind, first, start + len(body), level)))
        _check_length(start + len(body))
        start += len(body) + 2
    if page.strip() and not parts:
        warn(source, "the page has no visible text; a script may write it, or a tag be left open")
    return Document("\n\n".join(parts), meta={META_KEY: blocks})


def _check_length(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        cause = f"its visible text is over the limit of {MAX_CHARACTERS:,} characters"
        raise DiscourseError(f"{cause}; cut it into chapters or articles")


def _is_whole(part: Part) -> bool:
    return part.node.tag in CODE or (part.node.tag == "table" and _holds_data(part))


def _blocks(root: Any) -> Iterator[tuple[str, int, str]]:
    """Yield the kind, level and text of each block."""
    pieces: list[str] = []
    inside: Counter[str] = Counter()
    heading, opens_item = 0, False
    for event, item in walk(Part(root), _is_whole):
        tag = item.tag if event in ("open", "close") else None
        if event == "text":
            pieces.append(_SPACE.sub(" ", item))
        elif event == "formula" and (heading or not item.is_display):
            pieces.append(item.inline())
        elif tag == "br" and event == "open":
            pieces.append("\n")
        elif tag in _CONTROLS or (heading and tag == "div"):
            pieces.append(" ")
        elif tag is None or tag in BLOCKS:
            depth = inside["li"] + inside["blockquote"]
            for body in _paragraphs(spaced("".join(pieces))) if pieces else ():
                if heading and not depth:
                    yield "heading", heading, body
                else:
                    quote = "quote" if inside["blockquote"] else "paragraph"
                    yield "item" if opens_item else quote, depth, body
                heading, opens_item = 0, False
            pieces.clear()
            if tag is None:
                found = _whole(item) if event == "whole" else [("code", f"$${item.text}$$")]
                yield from ((kind, depth, body) for kind, body in found if body.strip())
                continue
            inside[tag] += 1 if event == "open" else -1
            if tag == "li":
                opens_item = event == "open"
            elif tag in HEADINGS:
                heading = int(tag[1]) * (event == "open")


def _paragraphs(text: str) -> list[str]:
    """One `<br>` breaks a line, and two end a paragraph."""
    lines = "\n".join(_SPACE.sub(" ", line).strip() for line in text.split("\n"))
    return [body for part in lines.split("\n\n") if (body := part.strip())]


def _whole(part: Part) -> list[tuple[str, str]]:
    """The kind and text of the blocks that a table or a piece of code gives."""
    if part.node.tag == "table":
        return _table(part)
    pieces = []
    for event, item in walk(part):
        if event in ("text", "formula"):
            pieces.append(item if event == "text" else item.inline())
        elif (event, item.tag) in _LINE_ENDS:
            pieces.append("\n")
    return [("code", spaced("".join(pieces)).lstrip("\n").rstrip())]


class _Cell(NamedTuple):
    text: str
    columns: int
    rows: int


def _holds_data(table: Part) -> bool:
    """Whether a table is one of data, and does not merely lay out the page."""
    cells = size = 0
    for event, item in walk(table):
        if event == "text":
            size += len(item.strip())
        elif event == "open" and item.tag in ("td", "th"):
            cells, size = cells + 1, 0
        elif event == "open" and cells and (item.tag in HEADINGS or item.tag in ("pre", "table")):
            return False
        if size > _LONGEST_CELL:
            return False
    return cells > 1 and table.node.attributes.get("role") not in ("presentation", "none")


def _table(table: Part) -> list[tuple[str, str]]:
    """The caption; and a line for each row, with a tab between cells."""
    caption, pieces = "", []
    cells: list[_Cell] = []
    rows: list[list[_Cell] | None] = []
    for event, item in walk(table):
        if event in ("text", "formula"):
            pieces.append(item if event == "text" else item.inline())
        elif event == "close" and item.tag in ("td", "th", "caption"):
            text = fold(spaced("".join(pieces)))
            pieces.clear()
            if item.tag == "caption":
                caption += f" {text}"
            else:
                columns = min(_span(item, "colspan") or 1, _MOST_COLUMNS)
                cells.append(_Cell(text, columns, _span(item, "rowspan") or _MOST_ROWS))
        elif event == "close" and item.tag == "tr":
            rows.append(cells)
            cells = []
        elif event == "close" and item.tag in ("thead", "tbody", "tfoot"):
            rows.append(None)
        elif item.tag in BLOCKS or item.tag == "br":
            pieces.append(" ")
    return [("paragraph", caption.strip()), ("table", "\n".join(_lines(rows)))]


def _span(cell: Any, name: str) -> int:
    number = _NUMBER.match(cell.attributes.get(name) or "")
    return int(number[1]) if number else 1


def _lines(rows: list[list[_Cell] | None]) -> Iterator[str]:
    """A cell that spans columns stands in the first. One that spans rows is repeated in each,
    so that a row can be read alone, but only up to the end of its group of rows: a `None`."""
    row: dict[int, tuple[str, int]] = {}  # by column: a text, and its rows to come
    size = 0
    for cells in rows:
        if cells is None:
            row = {}
            continue
        size += sum(cell.columns for cell in cells) + sum(len(text) + 1 for text, _ in row.values())
        if size > MAX_CHARACTERS:
            cause = f"a table's merged cells would fill more than {MAX_CHARACTERS:,} characters"
            raise DiscourseError(f"{cause}; repair the page, or give its text")
        column = 0
        for cell in cells:
            while column in row:
                column += 1
            for i in range(cell.columns):
                row.setdefault(column + i, ("" if i else cell.text, cell.rows))
        if any(cell.text for cell in cells):
            last = max(i for i, (text, _) in row.items() if text)
            yield "\t".join(row[i][0] if i in row else "" for i in range(last + 1))
        row = {i: (text, left - 1) for i, (text, left) in row.items() if left > 1}
