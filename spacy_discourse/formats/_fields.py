"""Find each document's row in a sheet of fields, such as grades, by the name of its file."""

import io
import re
import unicodedata
from collections.abc import Collection
from operator import eq
from pathlib import Path, PurePosixPath
from typing import Any

from boltons.iterutils import bucketize

from ..errors import DiscourseError
from ._binary import SIGNATURES, binary_format
from ._csv import read_rows
from ._decoding import decode
from ._edu_text import fold
from ._files import read_bytes
from ._messages import naming, warn
from ._registry import format_of
from ._sheets import Row, field_names, header_index, too_wide
from ._workbook import read_workbook

#: A document's file, and its own name if the file has others.
Place = tuple[Path, str]

_FILE_HEADER = re.compile(r"\s*(?:file|document)(?:[ _-]?name)?\s*", re.IGNORECASE)
_OTHER_EXTENSIONS = (".doc", ".odt", ".pages", ".rtf")  # of files that were converted since
_LISTED = 20


def read_fields(
    path: Path, places: Collection[Place], sheet: str | None, encoding: str | None
) -> dict[Place, dict[str, str]]:
    """Return the fields of each document that has a row, and warn of all that does not match."""
    source = str(path)
    header, *body = _table(path, sheet, encoding)
    names = field_names(header)
    column, matches = _key_column(header, body, places, source)
    if any(own and not matches[p] for p, own in _matches([header], column, places).items()):
        raise DiscourseError(f"{source}: line {header.line} names a document; add a header above")

    def label(place: Place) -> str:
        return place[1] or str(place[0])

    def key(row: Row) -> str:
        return f"{fold(row.cell(column))} (line {row.line})"

    def fields(row: Row) -> dict[str, str]:
        cells = ((name, row.cell(i).strip(), header.cell(i)) for i, name in enumerate(names))
        return {name: cell for name, cell, heading in cells if cell or heading.strip()}

    users = bucketize([(r.line, p) for p, own in matches.items() for r in own], lambda x: x[0])
    reports = {
        "document(s) have no row": [label(p) for p, own in matches.items() if not own],
        "row(s) have no document": [key(row) for row in body if row.line not in users],
        "name(s) come twice; where the rows differ, the document gets neither": [
            " and ".join(map(key, own)) for own in matches.values() if own[1:]
        ],
        "row(s) fit several files, which all get them; add the folder or the extension": [
            " and ".join(dict.fromkeys(map(label, (place for _, place in own))))
            for own in users.values()
            if len({file for _, (file, _) in own}) > 1
        ],
    }
    for problem, found in reports.items():
        if found:
            more = f", and {len(found) - _LISTED} more" * (len(found) > _LISTED)
            warn(source, f"{len(found)} {problem}: {', '.join(found[:_LISTED])}{more}")
    unkeyed = {names[column]: ""}
    return {
        place: fields(own[0])
        for place, own in matches.items()
        if own and all(fields(row) | unkeyed == fields(own[0]) | unkeyed for row in own)
    }


def with_record(meta: dict[str, Any], row: dict[str, str]) -> dict[str, Any]:
    """Add a row to a document's fields. Another value that one had stays, as `source_grade`."""
    own = meta.get("record", {})
    earlier = {f"source_{k}": own[k] for k in row if k in own and str(own[k]) not in ("", row[k])}
    return meta | {"record": own | earlier | row} if row else meta


def _table(path: Path, sheet: str | None, encoding: str | None) -> list[Row]:
    """The header, and the rows below it. A damaged row is an error."""
    source, data, errors = str(path), read_bytes(path), list[DiscourseError]()
    if data.startswith(SIGNATURES):
        with naming(source):
            if binary_format(data, "xlsx") != "xlsx":
                raise DiscourseError("--fields takes a workbook or a CSV file")
        rows = list(read_workbook(data, source, sheet))
    else:
        text = io.StringIO(decode(data, source, encoding), newline="")
        rows = [row for row in read_rows(text, source, errors.append) if row.filled]
    if errors or len(rows) < 2:
        raise errors[0] if errors else DiscourseError(f"{source}: it has no rows below a header")
    named = next((c for row in rows[:30] for c in row.cells if _FILE_HEADER.fullmatch(c)), None)
    header = rows[at := header_index(rows, named)]
    for row in rows[at:]:
        if "".join(row.cells[len(header.cells) :]).strip():
            raise too_wide(row, header, source)
    return [header, *(row for row in rows[at:] if row.cells != header.cells)]


def _key_column(
    header: Row, body: list[Row], places: Collection[Place], source: str
) -> tuple[int, dict[Place, list[Row]]]:
    """The column headed `file` or `id`, or else that names the most documents; and their rows."""
    found = [_matches(body, i, places) for i in range(len(header.cells))]
    # Where files are numbered, a column of grades also seems to name some, but many times each.
    counts = [sum(1 / len(own) ** 2 for own in each.values() if own) for each in found]
    likely = [i for i, count in enumerate(counts) if 2 * count > max(counts)]
    named = [i for i, cell in enumerate(header.cells) if counts[i] and _FILE_HEADER.fullmatch(cell)]
    ids = [i for i in likely if fold(header.cell(i)).lower() == "id"]
    best = named[:1] or ids[:1] or sorted(likely, key=lambda i: -counts[i])
    if not any(counts):
        example = next(name or file.name for file, name in places)
        raise DiscourseError(f"{source}: no column has the documents' names, such as {example}")
    if any(own and own != found[best[0]][p] for i in best for p, own in found[i].items()):
        columns = " and ".join(repr(header.cell(i)) for i in best)
        advice = 'give the right one the header "file"'
        raise DiscourseError(f"{source}: {columns} may each name the documents; {advice}")
    return best[0], found[best[0]]


def _matches(rows: list[Row], column: int, places: Collection[Place]) -> dict[Place, list[Row]]:
    """Each document's rows: by its own name, or else by its file's."""
    keyed = [(_parts(row.cell(column)), row) for row in rows if row.cell(column).strip()]
    by_stem = bucketize(keyed, lambda pair: pair[0][0][0])

    def rows_of(name: str) -> list[Row]:
        path, extension = _parts(name)
        # Excel saves 007 as 7.
        named = by_stem.get(path[0]) or by_stem.get(re.sub(r"\A0+(?=\d+\Z)", "", path[0]), ())
        fitting = [(e, row) for (own, e), row in named if all(map(eq, own[1:], path[1:]))]
        # The extension tells ann.pdf from ann.docx, but either row also fits ann.json.
        exact = [row for suffix, row in fitting if suffix in ("", extension)]
        return exact or [row for _, row in fitting]

    return {(f, name): (name and rows_of(name)) or rows_of(str(f.absolute())) for f, name in places}


def _parts(name: str) -> tuple[list[str], str]:
    """A name without its extension, followed by its folders from the inside; and the extension."""
    name = unicodedata.normalize("NFC", fold(name).casefold()).replace("\\", "/")
    path, extension = PurePosixPath(name), ""
    while format_of(Path(path.name)) or path.suffix in _OTHER_EXTENSIONS:
        path, extension = path.with_suffix(""), extension or path.suffix
    return [path.name.strip(), *path.parent.parts[::-1]], extension
