"""Split a CSV or TSV file into rows of cells. `_sheets.py` makes documents of them."""

import csv
import re
from collections.abc import Iterator
from itertools import chain
from typing import IO

from ..errors import DiscourseError
from ..text import MAX_CHARACTERS
from ._messages import OnError, warn
from ._sheets import Row

_ONE_COLUMN = "\0"  # as a separator, since no text has it
_SAMPLE = 20_000  # characters
_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)  # Excel's own first line
_QUOTED_CELL = re.compile(r'(?<![^,;\t|\r\n])( ?)"(?:[^"]|"")*+(?:"|\Z)')


def read_rows(stream: IO[str], source: str, on_error: OnError) -> Iterator[Row]:
    """Yield the rows of a seekable stream. A row that cannot be read goes to `on_error`."""
    sample = stream.read(_SAMPLE).lstrip("\ufeff")
    stream.seek(0)
    # Files that were joined keep their byte-order marks, and DOS ended a file with Ctrl-Z.
    pieces = iter(lambda: stream.readline(MAX_CHARACTERS + 1), "")
    lines = (line.lstrip("\ufeff").rstrip("\x1a") for line in pieces)
    if stated := _STATED_SEPARATOR.fullmatch(re.split("[\r\n]", sample)[0]):
        next(lines)
        return _rows(chain("\n", lines), stated[1], source, on_error)
    return _rows(lines, _separator(sample), source, on_error)


def _separator(sample: str) -> str:
    """Let CleverCSV choose among the separators. In a file typed as `a, b`, it has the space.

    It takes the commas and semicolons of prose for columns, so it gets to see no quoted cell, and
    is offered only the separators of the first line and those that often have no space after them.
    """
    from clevercsv import Detector  # it takes time to load

    lines = [line for line in re.split("[\r\n]", _QUOTED_CELL.sub(r"\1x", sample)) if line.strip()]
    unspaced = {each: sum(len(_cells(line, each)) > 1 for line in lines) for each in "\t,;|"}
    offered = [s for s, n in unspaced.items() if lines and (s in lines[0] or 3 * n > len(lines))]
    if not offered:
        return _ONE_COLUMN
    dialect = Detector().detect("\n".join(lines), delimiters=offered)
    separator = dialect and dialect.delimiter or offered[0]
    return separator if unspaced[separator] else f"{separator} "


def _cells(line: str, separator: str) -> list[str]:
    """Split a line without regard to quotes, but not as in `Yes, 1,000`."""
    prose = "" if separator == "\t" else r"(?!\s|(?<=\d,)\d{3}\b)"
    return re.split(re.escape(separator) + prose, line.rstrip("\r\n"))


def _rows(lines: Iterator[str], separator: str, source: str, on_error: OnError) -> Iterator[Row]:
    # What writes tabs, or a text on each line, often quotes nothing.
    may_be_unquoted = separator in ("\t", _ONE_COLUMN)
    number, again = 1, list[str]()
    while first := again.pop() if again else next(lines, ""):
        taken: list[str] = []
        cells = _split(_noting(chain([first], lines), taken), separator)
        if cells is None and '\\"' in (text := "".join(taken)):  # as R and MySQL write a quote
            cells = _split(iter([text.replace('\\"', '""')]), separator)
        is_long = sum(map(len, taken)) > MAX_CHARACTERS
        place = f"line {number}" + f", up to line {number + len(taken) - 1}" * (len(taken) > 1)
        look_like_rows = _are_rows(taken[:99], separator[0], len(cells or ()))
        are_apart = look_like_rows and _are_alike(taken[:99], separator[0])
        if look_like_rows and (cells or are_apart):
            cells = None if are_apart else cells
            reading = "were read as one, as they are quoted" if cells else "were kept apart"
            warn(source, f"{place}: these look like rows between stray quotes, and {reading}")
        if cells is not None and not is_long:
            yield Row(number, cells)
        elif are_apart or may_be_unquoted and (not is_long or look_like_rows):
            again = [taken.pop()] if len(taken) > 1 else []  # it may open a quoted cell of its own
            for i, line in enumerate(taken, number):
                yield Row(i, line.rstrip("\r\n").split(separator))
        elif is_long:
            cause = f"this row is over the limit of {MAX_CHARACTERS:,} characters"
            on_error(DiscourseError(f"{source}: line {number}: {cause}; split its text"))
            number += _skip_row(taken, lines)
        else:
            cause = "a quoted cell does not end where it should; close it, and write each quote"
            on_error(DiscourseError(f'{source}: {place}: {cause} inside it as ""'))
        number += len(taken)


def _noting(lines: Iterator[str], taken: list[str]) -> Iterator[str]:
    """Yield lines and add them to `taken`, until they are too long for a row."""
    size = 0
    for line in lines:
        taken.append(line)
        if (size := size + len(line)) > MAX_CHARACTERS:
            return
        yield line


def _split(lines: Iterator[str], separator: str) -> list[str] | None:
    """Return the cells of the next row, or `None` if it breaks the rules of quoting."""
    limit = csv.field_size_limit(MAX_CHARACTERS)  # the whole process shares it
    try:
        spaced = len(separator) > 1
        return next(csv.reader(lines, delimiter=separator[0], skipinitialspace=spaced, strict=True))
    except (csv.Error, StopIteration):
        return None
    finally:
        csv.field_size_limit(limit)


def _are_rows(lines: list[str], separator: str, width: int) -> bool:
    """Whether each of the lines could be a whole row by itself."""
    widths = {len(_cells(line, separator)) for line in lines if line.strip()}
    return len(lines) > 1 and len(widths) == 1 and min(widths) >= max(width, 2)


def _are_alike(lines: list[str], separator: str) -> bool:
    """Whether the first or the last cells of the lines have one form, as ids and labels do."""
    forms = (re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "x", line)) for line in lines if line.strip())
    rows = [_cells(form, separator) for form in forms]
    shared = [rows[0][i] for i in (0, -1) if len({row[i] for row in rows}) == 1]
    # One line such as `However,I agree` can be prose.
    return any("0" in form or len(rows) > 2 or separator == "\t" for form in shared)


def _skip_row(taken: list[str], lines: Iterator[str]) -> int:
    """Read to the end of a row without keeping it, and return the number of further lines."""
    last, count = taken[-1], 0
    is_quoted = bool(re.search(r'(?:^|[,;\t|])"', taken[0]))
    quotes = sum(line.count('"') for line in taken)
    while last and (last[-1] not in "\r\n" or (is_quoted and quotes % 2)):
        count += last[-1] in "\r\n"
        last = next(lines, "")
        quotes += last.count('"')
    return count
