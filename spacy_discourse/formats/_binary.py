"""Tell a binary file's format from its content, and refuse one that cannot be read."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import DiscourseError
from . import _files

_PDF, _ZIP, _OLD_OFFICE = SIGNATURES = (b"%PDF-", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
DAMAGED = "it is damaged or cut short; get a new copy, or open it and save it again"
ENCRYPTED = "it is encrypted; open it with its password, and save a copy without one"
NO_TEXT = "it has no text to read, as in a scan; run OCR on it, or get the original file"
_OLD_WORD = "it is an old Word file (.doc or RTF); open it and save it as .docx"


def binary_format(data: bytes, expected: str | None) -> str:
    """Return "docx", "pdf" or "xlsx". The content decides, as people rename files."""
    if data.startswith(_OLD_OFFICE):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise DiscourseError(ENCRYPTED)
        if expected != "docx" and "Workbook".encode("utf-16-le") in data or expected == "xlsx":
            return "xlsx"
    if data.startswith((_OLD_OFFICE, b"{\\rtf")):
        raise DiscourseError(_OLD_WORD)
    if data.startswith(_ZIP):
        with as_damage():
            parts = xml_parts(data)
        if any(name.startswith("word/") for name in parts):
            return "docx"
        if "xl/workbook.xml" in parts or b"opendocument.spreadsheet" in data[:200]:
            return "xlsx"
    elif _PDF in data[:1024]:
        return "pdf"
    cause = "it is no Word file, PDF or workbook" if data else "the file is empty"
    raise DiscourseError(f"{cause}; open it, and save it as .docx, .pdf, .xlsx or .txt")


def xml_parts(data: bytes) -> dict[str, bytes]:
    """Unpack the XML of a zip file, by name. Its pictures are neither read nor counted."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [p for p in archive.infolist() if p.filename.lower().endswith((".xml", ".rels"))]
        if any(part.flag_bits & 1 for part in parts):
            raise DiscourseError(ENCRYPTED)
        check_inflated(sum(part.file_size for part in parts))
        # Given a size, `read` stops there. A part that is longer than it says fails its checksum.
        return {part.filename: archive.open(part).read(part.file_size + 1) for part in parts}


def check_inflated(size: int) -> None:
    if size > _files.MAX_BYTES:
        limit = f"{_files.MAX_BYTES // 10**6} MB"
        raise DiscourseError(f"unpacked, it is larger than the limit of {limit}; split it")


@contextmanager
def as_damage() -> Iterator[None]:
    """Report a library's failure as damage to the file. They raise errors of every type for it."""
    try:
        yield
    except (DiscourseError, MemoryError, Warning):
        raise
    except Exception as error:
        raise DiscourseError(DAMAGED) from error
