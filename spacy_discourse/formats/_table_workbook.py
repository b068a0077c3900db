"""Write rows of plain values as an Excel workbook, in which no text is taken for anything else."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..errors import DiscourseError
from ._json_text import dump, whole_characters
from ._table_text import EXCEL_CHARACTERS, EXCEL_ROWS, FORMULA, Row, spooled

# Excel shows such a number as it was typed, and keeps all its digits.
_PLAIN_NUMBER = re.compile(r"(?!-0\.?0*\Z)-?(?:0|[1-9][0-9]{0,8})(?:\.([0-9]{1,6}))?|")
# XML has no way to write these characters, so Excel writes `_x000B_`.
_ESCAPED = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def table_workbook(batches: Iterable[Sequence[Row]], columns: Sequence[str] = ()) -> bytes:
    """Return the file. A user's column, which `columns` lacks, is numeric if all its cells are."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: Any, is_text: bool = True) -> Any:
        if value is None or isinstance(value, int | float) and abs(value) < 1e15:
            return value
        made = WriteOnlyCell(sheet, text := _text(value))
        if is_text:
            made.data_type, made.quotePrefix = "s", bool(FORMULA.match(text))
        elif text:
            made.value = float(text)
            made.number_format = re.sub(r"\d", "0", re.sub(r"^-?\d+", "0", text))
        return made if text else None

    with spooled(batches, columns) as (header, rows):
        texts, widths = set(columns), {name: len(name) for name in header}
        for number, row in enumerate(rows(), 2):
            for name, value in row.items():
                text = "" if value is None else _text(value)
                if number > EXCEL_ROWS + 1 or len(text.encode("utf-16-le")) > 2 * EXCEL_CHARACTERS:
                    limits = f"{EXCEL_ROWS:,} rows, and {EXCEL_CHARACTERS:,} characters in a cell"
                    raise DiscourseError(f"row {number}: Excel holds only {limits}; use --to csv")
                widths[name] = max(widths[name], len(text))
                if not _PLAIN_NUMBER.fullmatch(text):
                    texts.add(name)
        book = Workbook(write_only=True)
        sheet = book.create_sheet("table")
        sheet.freeze_panes = "A2"
        for number, width in enumerate(widths.values(), 1):
            sheet.column_dimensions[get_column_letter(number)].width = min(width + 2, 60)
        sheet.append(list(map(cell, header)))
        for row in rows():
            sheet.append([cell(row.get(name), name in texts) for name in header])
        book.save(file := io.BytesIO())
    return file.getvalue()


def _text(value: Any) -> str:
    text = whole_characters(value if isinstance(value, str) else dump(value))
    return _ESCAPED.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
