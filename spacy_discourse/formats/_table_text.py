"""Write rows of plain values as CSV, TSV or JSON Lines, in a fixed amount of memory."""

import csv
import io
import json
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from tempfile import TemporaryFile, gettempdir
from typing import Any

from ._files import writing
from ._json_text import dump, whole_characters
from ._messages import warn

Row = dict[str, Any]

# A spreadsheet would run such a cell as a formula, some even after spaces or in wide letters.
FORMULA = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-(?:[0-9]++(?:[.,][0-9]*+)*+|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?%?")
EXCEL_CHARACTERS = 32_767
EXCEL_ROWS = 1_048_575
_PIECE_CHARACTERS = 1 << 16


def table_text(
    batches: Iterable[Sequence[Row]], format: str, columns: Sequence[str] = ()
) -> Iterator[str]:
    """Yield a table's text in pieces. `columns` come first, also if there are no rows."""
    if format == "jsonl":
        return ("".join(dump(row) + "\n" for row in rows) for rows in batches)
    return _separated(batches, "\t" if format == "tsv" else ",", columns)


@contextmanager
def spooled(
    batches: Iterable[Sequence[Row]], columns: Sequence[str]
) -> Iterator[tuple[list[str], Callable[[], Iterator[Row]]]]:
    """Give the header, and a function that reads the rows.

    The last row may still add a column, so the rows wait on disk for their header.
    """

    def rows() -> Iterator[Row]:
        waiting.seek(0)
        return (row for line in waiting for row in json.loads(line))

    header = dict.fromkeys(columns)
    with writing(f"the table, in {gettempdir()}"), TemporaryFile() as waiting:
        for batch in batches:
            header.update((name, None) for row in batch for name in row)
            waiting.write(json.dumps(batch).encode() + b"\n")
        yield list(header), rows


def _separated(
    batches: Iterable[Sequence[Row]], separator: str, columns: Sequence[str]
) -> Iterator[str]:
    ours, text = frozenset(columns), io.StringIO()
    n_rows = longest = 0
    with spooled(batches, columns) as (header, rows):
        writer = csv.DictWriter(text, header, delimiter=separator)
        writer.writerow({name: _as_text(name) for name in header})
        for row in rows():
            writer.writerow(cells := {key: _cell(key, value, ours) for key, value in row.items()})
            n_rows, longest = n_rows + 1, max(longest, *map(len, cells.values()))
            if text.tell() >= _PIECE_CHARACTERS:
                yield whole_characters(text.getvalue())
                text.truncate(text.seek(0))
    if n_rows > EXCEL_ROWS:
        warn("the table", f"it has {n_rows:,} rows, and Excel opens only {EXCEL_ROWS:,}")
    if longest > EXCEL_CHARACTERS:
        limit = f"Excel holds only {EXCEL_CHARACTERS:,}"
        warn("the table", f"a cell has {longest:,} characters, and {limit}")
    yield whole_characters(text.getvalue())


def _cell(column: str, value: Any, ours: Collection[str]) -> str:
    if value is None:
        return ""
    if type(value) in (int, float):
        return str(value)
    if not isinstance(value, str):
        return dump(value)
    # A number in the user's own column was read as a string, and goes back as it came.
    return value if column not in ours and _NEGATIVE_NUMBER.fullmatch(value) else _as_text(value)


def _as_text(cell: str) -> str:
    return f"'{cell}" if FORMULA.match(cell) else cell
