"""Make a document of each row of a spreadsheet: find its header and its text column.

Nothing here knows the syntax of a file.
"""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, takewhile
from statistics import median_high
from typing import NamedTuple

from ..errors import DiscourseError
from ..text import HAN, ends_sentence
from ..tree import Document
from ._edu_text import fold
from ._messages import OnError, naming, shown, warn

_TITLE_ROWS, _SAMPLE_ROWS = 30, 300
_RESERVED = ("text", "edus", "parsed", "text_blocks", "text_pages")  # keys of the JSON format
_WORD = re.compile(rf"[{HAN}\u0e00-\u0eff]{{1,2}}|(?<!\S)\W?([^\W\d_]\S*)")
_NUMBER = re.compile(r"\s*[-+]?\d[\d\s.,:/T-]*")  # or a date
_HTML = re.compile(r"<br\s*/?>|</(?:p|div|a|b|i|em|strong|span|li)>|&(?:amp|quot|lt|gt|nbsp|#\w+);")
_TOTAL = re.compile(r"\s*(?:\w+ )?(?:totals?|sum|average|mean|median)\W*", re.IGNORECASE)
# Qualtrics and SurveyMonkey write these in the last row of a header.
_SURVEY_HEADER = re.compile(r'\{["\']ImportId["\']|Open-Ended Response\Z')


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(bool(cell.strip()) for cell in self.cells)

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def read_sheet(
    rows: Iterator[Row], source: str, name: str, text_column: str | None, on_error: OnError
) -> Iterator[Document]:
    """Yield a document for each row below the header. One that is too wide goes to `on_error`."""
    rows = (row for row in rows if row.filled)
    top = list(islice(rows, _SAMPLE_ROWS))
    with naming(source):
        header, body = _header(top, text_column, source)
        text = _text_column(header, body, text_column, source)
    fields, id_column = field_names(header), _id_column(header, body, text)
    if top[0].line < header.line:
        warn(source, f"passed over what stands above the header on line {header.line}")
    names: set[str] = set()
    blank, marked_up = [], []
    # Files that were joined repeat their header.
    rows = (row for row in chain(body, rows) if not _repeats(row, header))
    for number, row in enumerate(rows, 1):
        if any(cell.strip() for cell in row.cells[len(fields) :]):
            on_error(too_wide(row, header, source))
            continue
        if not row.cell(text).strip() and _is_total(row):
            warn(source, f"passed over the totals on line {row.line}")
            continue
        record = {
            field: row.cell(i).strip()
            for i, field in enumerate(fields)
            if i != text and (header.cells[i].strip() or row.cell(i).strip())
        }
        own = "" if id_column is None else fold(row.cell(id_column))
        names.add(own := own if own and own not in names else f"{name}-{number}")
        blank += [row.line] * (not row.cell(text).strip())
        marked_up += [row.line] * bool(_HTML.search(row.cell(text)))
        yield Document(row.cell(text), name=own, meta={"record": record} if record else {})
    if blank:
        warn(source, f"{len(blank)} row(s) have no text, such as line {blank[0]}")
    if marked_up:
        cause = f"{len(marked_up)} cell(s) hold HTML, such as that on line {marked_up[0]}"
        warn(source, f"{cause}; its tags and entities were read as text, so remove them first")


def too_wide(row: Row, header: Row, source: str) -> DiscourseError:
    cause = f"{len(row.cells)} cells under {len(header.cells)} columns"
    advice = "put quotes around a cell that has the separator in it"
    return DiscourseError(f"{source}: line {row.line}: {cause}; {advice}")


def _header(rows: list[Row], text_column: str | None, source: str) -> tuple[Row, list[Row]]:
    """Return the header, and the rows of data below it."""
    if not rows:
        raise DiscourseError("line 1: the file holds no documents")
    at = header_index(rows, text_column)
    header, body = rows[at], rows[at + 1 :]
    further = max((i for i, row in enumerate(body[:2], 1) if _extends(header, row)), default=0)
    if further:
        lines = " and ".join(f"line {row.line}" for row in body[:further])
        warn(source, f"read {lines} as part of the header")
    if not (body := body[further:]):
        raise DiscourseError(f"line {header.line}: there are no rows below this header")
    if _has_row_names(header, body, text_column):
        header = Row(header.line, ["", *header.cells])
    columns = range(len(header.cells))
    numeric = [i for i in columns if all(_NUMBER.fullmatch(row.cell(i)) for row in body[1:])]
    if len(body) > 2 and numeric and not re.search(r"\d", "".join(map(body[0].cell, numeric))):
        warn(source, f"line {body[0].line} may be part of the header, but was read as a document")
    return header, body


def header_index(rows: list[Row], text_column: str | None) -> int:
    """Pass over titles and notes, which fill fewer cells than the table's rows do."""
    usual, top = median_high(row.filled for row in rows[len(rows) // 2 :]), rows[:_TITLE_ROWS]
    full = next((i for i, row in enumerate(top) if row.filled >= usual), 0)
    # A header may leave some columns without a name, as pandas does its row numbers.
    wide = [i for i, row in enumerate(top) if 2 * row.filled >= usual and not _is_record(row)]
    labels = [i for i in wide if _is_labels(top[i])]
    # Further down, "text" is a value, unless the first full row was only a note with a date.
    further = labels if text_column or full not in labels else []
    notes = len(list(takewhile(lambda row: _is_labels(row) or _is_note(row), top)))
    possible = [i for i in wide if i <= full or i in further or (usual == 1 and i < notes)]
    if named := [i for i in possible if _named(top[i], text_column)]:
        return max(named, key=lambda i: top[i].filled)
    if full + 1 < notes < len(top) and _follows_title(rows[notes - 2 :], usual):
        return notes - 1
    is_data = _is_record(top[full]) or any(_is_prose(c) and "?" not in c for c in top[full].cells)
    return max((i for i in labels if i < full and is_data), default=full)


def _follows_title(rows: list[Row], width: int) -> bool:
    """Whether the second row is a header, though the title above it fills as many cells."""
    title, header, *body = rows
    is_apart = _is_note(title) or title.line + 1 < header.line == body[0].line - 1
    is_value = _is_prose if width == 1 else _NUMBER.fullmatch
    with_values = sum(any(map(is_value, row.cells)) for row in body)
    is_full = header.filled >= width and _is_labels(header)
    return is_apart and is_full and 5 * with_values >= 4 * len(body)


def _is_note(row: Row) -> bool:
    """As in `Teacher:`, `Ms Roe`."""
    first, *others = (cell.rstrip().endswith(":") for cell in row.cells if cell.strip())
    return first and not all(others)


def _is_labels(row: Row) -> bool:
    return not any(_is_prose(cell) or _NUMBER.fullmatch(cell) for cell in row.cells)


def _is_record(row: Row) -> bool:
    return bool(_NUMBER.fullmatch(row.cells[0]))


def _is_total(row: Row) -> bool:
    label, *others = (cell for cell in row.cells if cell.strip())
    return bool(_TOTAL.fullmatch(label)) and not any(map(str.isalpha, "".join(others)))


def _is_prose(cell: str) -> bool:
    """Whether a cell reads as a clause, and not as a name or a label."""
    words = _WORD.findall(cell[:200])
    in_small = sum(not word[:1].isupper() for word in words)
    is_sentence = len(words) > 1 and in_small > 0 and ends_sentence(cell[-20:])
    return is_sentence or len(words) > 7 or (len(words) > 3 and in_small > 1)


def _repeats(row: Row, header: Row) -> bool:
    return row.filled > 1 and row.cells == header.cells


def _extends(header: Row, row: Row) -> bool:
    """Whether the row is a further header of a survey, with `Start Date` under `StartDate`."""
    pairs = zip(header.cells, row.cells, strict=False)
    restated = sum(bool(a) and a.lower() == b.replace(" ", "").lower() for a, b in pairs)
    return (restated > 1 and not _repeats(row, header)) or any(map(_SURVEY_HEADER.match, row.cells))


def _has_row_names(header: Row, body: list[Row], text_column: str | None) -> bool:
    """Whether the header is one cell short, as R writes it, and not the texts one cell long."""
    return (
        all(len(row.cells) == len(header.cells) + 1 for row in body)
        and len({row.cells[0] for row in body}) == len(body)
        and any(row.cells[-1].strip() for row in body)
        and not all(any(cell[:1] == " " for cell in row.cells) for row in body)
        and not any(_is_prose(row.cells[i]) for row in body for i in _named(header, text_column))
    )


def _named(row: Row, text_column: str | None) -> list[int]:
    """The cells that have the text column's name: exactly, or else in another letter case."""
    wanted, names = fold(text_column or "text"), [fold(cell[:1000]) for cell in row.cells]
    exact = [i for i, name in enumerate(names) if name == wanted]
    return exact or [i for i, name in enumerate(names) if name.casefold() == wanted.casefold()]


def _text_column(header: Row, body: list[Row], text_column: str | None, source: str) -> int:
    """Return the column of that name, or else the only one with prose. Never guess."""
    rows = [row for row in body if not _repeats(row, header)]
    columns = [[c for row in rows if (c := row.cell(i)).strip()] for i in range(len(header.cells))]
    found = named = _named(header, text_column)
    problem = f"{len(found) or 'no'} columns are named {text_column or 'text'!r}"
    if not named and text_column is None:
        found = _prose_columns(columns)
        problem = "it is unclear which column holds the text"
    if not (named and text_column) and _is_data(header, columns, found, bool(named)):
        found = []
        problem = "this row may be a text, and not a header, so add a header if there is none"
    if len(found) != 1:
        listed = ", ".join(repr(fold(cell)[:200]) for cell in header.cells if cell.strip())
        raise DiscourseError(
            f"line {header.line}: {problem}; name the text's column with --text-column, or give it "
            f'the header "text". The columns are {listed}'
        )
    if not named:
        warn(source, f"read the texts from the column {shown(field_names(header)[found[0]])}")
    return found[0]


def _prose_columns(columns: list[list[str]]) -> list[int]:
    """The columns that may hold the texts."""
    found = [i for i, cells in enumerate(columns) if 10 * sum(map(_is_prose, cells)) > len(cells)]
    # A survey repeats its question in each row, beside answers that may be single words.
    if any(2 * len(set(columns[i])) <= len(columns[i]) for i in found):
        return [i for i, cells in enumerate(columns) if not all(map(_NUMBER.fullmatch, cells))]
    return [0] if len(columns) == 1 else found


def _is_data(header: Row, columns: list[list[str]], text: list[int], is_named: bool) -> bool:
    """Whether the supposed header is like the rows below it. `text` has the likely text columns."""
    if is_named and any(_is_prose(cell) for i in text for cell in columns[i]):
        return False
    pairs = list(zip(header.cells, columns, strict=True))
    if _is_record(header) or any(len(pairs) > 1 and cell in cells for cell, cells in pairs):
        return True
    # A form has its questions for a header.
    return (not is_named and any(map(_NUMBER.fullmatch, header.cells))) or any(
        (_is_prose(cell) or ends_sentence(cell))
        and any(map(_is_prose, cells))
        and not (cell.rstrip()[-1] in "?？" and 2 * sum("?" in each for each in cells) < len(cells))
        for cell, cells in pairs
    )


def _id_column(header: Row, body: list[Row], text: int) -> int | None:
    """The column that names the documents: `id` or `name`, unless it repeats a value."""
    for i in (i for key in ("id", "name") for i in _named(header, key) if i != text):
        values = [row.cell(i) for row in body if row.cell(i).strip() and not _repeats(row, header)]
        if len(set(values)) == len(values):
            return i
    return None


def field_names(header: Row) -> list[str]:
    """A name for each column that is not empty, not repeated and not one of ours."""
    fields: list[str] = []
    seen: Counter[str] = Counter()
    for number, name in enumerate(map(fold, header.cells), 1):
        name = f"source_{name}" if name in _RESERVED else name or f"column {number}"
        seen[name] += 1
        fields.append(name if seen[name] == 1 else f"{name} (column {number})")
    return fields
