"""Write rows of plain values as CSV, TSV or JSON Lines, in a fixed amount of memory."""

import csv
import io
import json
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from tempfile import TemporaryFile, gettempdir
from typing import Any

from ._files import writing
from ._json_text import dump, whole_characters
from ._messages import warn

Row = dict[str, Any]

# A spreadsheet would run such a cell as a formula, some even after spaces or in wide letters.
_FORMULA = re.compile(r"[\t\r]|\s*[-=+@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-(?:[0-9]++(?:[.,][0-9]*+)*+|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?%?")
_EXCEL_CHARACTERS = 32_767
_EXCEL_ROWS = 1_048_575
_PIECE_CHARACTERS = 1 << 16


def table_text(
    batches: Iterable[Sequence[Row]], format: str, columns: Sequence[str] = ()
) -> Iterator[str]:
    """Yield a table's text in pieces. `columns` come first, also if there are no rows."""
    if format == "jsonl":
        return ("".join(dump(row) + "\n" for row in rows) for rows in batches)
    return _separated(batches, "\t" if format == "tsv" else ",", columns)


def _separated(
    batches: Iterable[Sequence[Row]], separator: str, columns: Sequence[str]
) -> Iterator[str]:
    # The last row may still add a column, so the rows wait on disk for their header.
    header, ours = dict.fromkeys(columns), frozenset(columns)
    n_rows = longest = 0
    with writing(f"the table, in {gettempdir()}"), TemporaryFile() as waiting:
        for rows in batches:
            cells = [{key: _cell(key, value, ours) for key, value in row.items()} for row in rows]
            for row in cells:
                header.update(dict.fromkeys(row))
                longest = max(longest, *map(len, row.values()))
            waiting.write(json.dumps(cells).encode() + b"\n")
            n_rows += len(rows)
        if n_rows > _EXCEL_ROWS:
            warn("the table", f"it has {n_rows:,} rows, and Excel opens only {_EXCEL_ROWS:,}")
        if longest > _EXCEL_CHARACTERS:
            limit = f"Excel holds only {_EXCEL_CHARACTERS:,}"
            warn("the table", f"a cell has {longest:,} characters, and {limit}")
        waiting.seek(0)
        text = io.StringIO()
        writer = csv.DictWriter(text, header, delimiter=separator)
        writer.writerow({name: _as_text(name) for name in header})
        for line in waiting:
            writer.writerows(json.loads(line))
            if text.tell() >= _PIECE_CHARACTERS:
                yield whole_characters(text.getvalue())
                text.truncate(text.seek(0))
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
    return f"'{cell}" if _FORMULA.match(cell) else cell
