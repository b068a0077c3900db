"""Read a sheet of an .xlsx, .xls or .ods workbook as rows of the texts that its cells show."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from ..errors import DiscourseError
from ._binary import ENCRYPTED, as_damage, check_inflated, xml_parts
from ._edu_text import fold
from ._messages import naming, shown, warn
from ._number_formats import formatted
from ._sheets import Row

# Each sheet's name, whether it is visible, and its rows, which are read on demand.
_Sheets = list[tuple[str, bool, Iterator[Row]]]
# The last line of each merged cell, by its first line and its column, which counts from 0.
_Merged = dict[tuple[int, int], int]

# The look of these built-in formats depends on the computer, so ISO 8601 stands for it.
_LOCAL_DATES = dict.fromkeys((14, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd")
_LOCAL_DATES[22] = "yyyy-mm-dd hh:mm"
_CONTROL_CHARACTER = re.compile(r"_x(00[01][0-9A-F])_")
_UNCALCULATED = re.compile(rb'<c (?:(?!t="str")[^<>])*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb"mergeCell ref=.([A-Z]{1,3})(\d+):[A-Z]+(\d+)")
_TABLE, _TEXT, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "text", "office", "style")
)
_COVER_ROWS = 4
_ROW_BYTES = 100  # what a row counts towards the size limit, besides its cells


def read_workbook(data: bytes, source: str, sheet: str | None) -> Iterator[Row]:
    """Return the rows of the named sheet, or else of the first visible one with a table."""
    with naming(source), as_damage(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it would not save
        parts = xml_parts(data) if data.startswith(b"PK") else {}
        is_ods = "content.xml" in parts
        sheets = _ods(parts) if is_ods else _xlsx(data, parts) if parts else _xls(data)
        found = [
            (name, top, rows)
            for name, is_visible, rows in sheets
            if (fold(name).casefold() == fold(sheet).casefold() if sheet else is_visible)
            and (top := list(islice(rows, _COVER_ROWS + 1)))
        ]
        if not found:
            cause = f"no sheet named {shown(sheet)} has" if sheet else "no visible sheet has"
            names = ", ".join(repr(name) for name, *_ in sheets)
            raise DiscourseError(f"{cause} any cells; the sheets are {names}")
        found.sort(key=lambda each: _is_cover(each[1]))
        name, top, rest = found[0]
        rows, size, width = list[Row](), 0, 0
        for row in chain(top, rest):
            size, width = size + sum(map(len, row.cells)), max(width, len(row.cells))
            rows.append(row)
            check_inflated(size + len(rows) * (width + _ROW_BYTES))
    if others := ", ".join(repr(other) for other, *_ in found[1:]):
        warn(source, f"read the sheet {name!r}, and not {others}; choose with --sheet")
    if any(map(_UNCALCULATED.search, parts.values())):
        warn(source, "some formulas have no stored result, and are empty; open it and save it")
    return (Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows)


def _is_cover(top: list[Row]) -> bool:
    """Whether a sheet has only a few lines of titles or notes."""
    lines = [fold("".join(row.cells)).lower() for row in top if row.filled == 1]
    return len(lines) == len(top) <= _COVER_ROWS and "text" not in lines


def _filled(rows: Iterator[Row], merged: _Merged) -> Iterator[Row]:
    """Leave out the empty rows, and repeat a merged cell in each other row that it spans."""
    above: dict[int, tuple[str, int]] = {}  # by column: a text, and its last line
    for line, own in (row for row in rows if row.filled):
        cells = dict(enumerate(own)) | {i: text for i, (text, end) in above.items() if line <= end}
        above |= {i: (text, merged[line, i]) for i, text in enumerate(own) if (line, i) in merged}
        width = max((i + 1 for i, text in cells.items() if text), default=0)
        yield Row(line, [cells.get(i, "") for i in range(width)])


def _shown(value: Any, format_id: int, code: str) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return _CONTROL_CHARACTER.sub(lambda match: chr(int(match[1], 16)), value)
    return formatted(value, _LOCAL_DATES.get(format_id, code))


def _xlsx(data: bytes, parts: dict[str, bytes]) -> _Sheets:
    from openpyxl import load_workbook
    from openpyxl.utils import column_index_from_string as column
    from openpyxl.utils.datetime import to_excel

    def text(cell: Any) -> str:
        if cell.value is None:
            return ""
        value = to_excel(cell.value) if cell.data_type == "d" else cell.value
        return _shown(value, cell.style_array.numFmtId, cell.number_format)

    def rows(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs state wrong ones
        # In read-only mode, openpyxl does not list the merged cells.
        found = _MERGED.findall(parts[sheet._worksheet_path])
        merged = {(int(top), column(left.decode()) - 1): int(end) for left, top, end in found}
        lines = enumerate(sheet.iter_rows(max_row=2**20), 1)
        return _filled((Row(i, list(map(text, cells))) for i, cells in lines), merged)

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return [(each.title, each.sheet_state == "visible", rows(each)) for each in book.worksheets]


def _xls(data: bytes) -> _Sheets:
    import xlrd

    def text(cell: Any) -> str:
        value, key = cell.value, book.xf_list[cell.xf_index or 0].format_key
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[value]
        if cell.ctype == xlrd.XL_CELL_DATE and book.datemode:
            value += 1462  # from 1904, as on old Macs, to 1900
        value = bool(value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else value
        return _shown(value, key, book.format_map[key].format_str or "")

    def rows(sheet: Any) -> Iterator[Row]:
        merged = {(top + 1, left): end for top, end, left, _ in sheet.merged_cells}
        lines = enumerate(sheet.get_rows(), 1)
        return _filled((Row(i, list(map(text, cells))) for i, cells in lines), merged)

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        raise DiscourseError(ENCRYPTED) if "encrypted" in str(error) else error from None
    return [(each.name, not each.visibility, rows(each)) for each in book.sheets()]


def _ods(parts: dict[str, bytes]) -> _Sheets:
    from lxml import etree

    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise DiscourseError(ENCRYPTED)
    root = etree.fromstring(parts["content.xml"], etree.XMLParser(resolve_entities=False))
    hiding = root.iterfind(f".//{_STYLE}table-properties[@{_TABLE}display='false']/..")
    hidden = {style.get(f"{_STYLE}name") for style in hiding}
    # A run of spaces, a tab and a line break are elements.
    for blank in root.iter(f"{_TEXT}s"):
        blank.text = " " * min(int(blank.get(f"{_TEXT}c", 1)), _ROW_BYTES)
    for blank in root.iter(f"{_TEXT}tab", f"{_TEXT}line-break"):
        blank.text = "\t" if blank.tag == f"{_TEXT}tab" else "\n"
    sheets: _Sheets = []
    for table in root.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table"):
        merged: _Merged = {}
        is_visible = table.get(f"{_TABLE}style-name") not in hidden
        rows = _filled(_ods_rows(table, merged), merged)
        sheets.append((table.get(f"{_TABLE}name"), is_visible, rows))
    return sheets


def _ods_rows(table: Any, merged: _Merged) -> Iterator[Row]:
    """Yield rows, and add to `merged`. The file stores equal cells, and equal rows, only once."""
    line = 1
    for row in table.iter(f"{_TABLE}table-row"):
        cells, column = list[str](), 0
        for cell in row:
            lines = ["".join(each.itertext()) for each in cell.iterfind(f"{_TEXT}p")]
            stored = (cell.get(_OFFICE + key) for key in ("value", "date-value", "string-value"))
            times = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if text := "\n".join(lines) or next(filter(None, stored), ""):
                check_inflated((column + times) * _ROW_BYTES)
                cells += [""] * (column - len(cells)) + [text] * times
            if spanned := cell.get(f"{_TABLE}number-rows-spanned"):
                merged[line, column] = line + int(spanned) - 1
            column += times
        times = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if "".join(cells).strip():
            check_inflated(times * _ROW_BYTES)
            yield from (Row(line + i, cells) for i in range(times))
        line += times
