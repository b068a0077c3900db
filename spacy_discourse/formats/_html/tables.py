"""Write a table with a line for each row and a tab between cells, each cell in its column."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...errors import DiscourseError
from ...text import MAX_CHARACTERS
from .scripts import spaced
from .tags import BLOCKS, HEADINGS
from .visible import Part, walk

_LONGEST_CELL = 1000  # characters; a table with a longer cell only lays out the page
_MOST_COLUMNS, _MOST_ROWS = 1000, 65534  # that a cell can span, by the standard
_NUMBER = re.compile(r"\s*+\+?0*(\d{1,6})")


class _Cell(NamedTuple):
    text: str
    columns: int
    rows: int


def holds_data(table: Part) -> bool:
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


def read_table(table: Part) -> tuple[str, str]:
    """Return the caption and the rows."""
    caption, pieces = "", []
    cells: list[_Cell] = []
    rows: list[list[_Cell] | None] = []
    for event, item in walk(table):
        if event in ("text", "formula"):
            pieces.append(item if event == "text" else item.inline())
        elif event == "close" and item.tag in ("td", "th", "caption"):
            text = " ".join(spaced("".join(pieces)).split())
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
    return caption.strip(), "\n".join(_lines(rows))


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
            raise DiscourseError(
                f"a table's merged cells would fill more than {MAX_CHARACTERS:,} characters; "
                "repair the page, or give its text"
            )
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
