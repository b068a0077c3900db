"""Extract the lines of a PDF's pages with PDFium, each word with its place."""

import ctypes
import io
import math
import re
from dataclasses import dataclass
from statistics import median_high, mode
from threading import Lock
from typing import Any, NamedTuple

from ...errors import DiscourseError
from ...text import check_length
from .._binary import DAMAGED, ENCRYPTED, NO_TEXT, as_damage
from .._html.scripts import script, spaced
from .._messages import warn
from .streams import check_streams

_PDFIUM = Lock()  # it is not thread-safe
# PDFium writes \x02 for a hyphen that ends a line. Digits stand apart, as they may be raised.
_WORD = re.compile(r"\d++(?:,\d++)*+|[^\s\d\x02]++\x02?|\x02")
_UNMAPPED = re.compile(r"[\0-\x1f\x7f-\x9f\ue000-\uf8ff\ufffe\uffff]")
_FEW_WORDS = 12  # which a scanner may stamp on a page


class Word(NamedTuple):
    """Places are in points, and grow to the right and downwards. `y` is that of the baseline."""

    text: str  # with the space before it
    left: float
    right: float
    y: float
    size: float
    offset: int  # among the page's characters


@dataclass(eq=False)
class Line:
    words: list[Word]
    page: int
    is_artifact: bool  # a tagged PDF marks its running heads so
    column: tuple[float, float] = (0, 0)  # the left and right edges of the text around it

    def __post_init__(self) -> None:
        self.text = "".join(word.text for word in self.words).strip()
        self.left = min(word.left for word in self.words)
        self.right = max(word.right for word in self.words)
        self.size, self.y = median_high((w.size, w.y) for w in self.words for _ in w.text)


def read_pages(data: bytes, source: str) -> tuple[list[list[Line]], str]:
    """Return each page's lines in the order of drawing, and the program that made the file."""
    from pypdfium2 import PdfDocument, PdfiumError, raw

    is_damaged = check_streams(data)
    pages, scans, length = [], [], 0
    with _PDFIUM, as_damage():
        try:
            document = PdfDocument(data)
        except PdfiumError as error:
            is_locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
            raise DiscourseError(ENCRYPTED if is_locked else DAMAGED) from None
        with document:
            if b"/Encrypt" in data:  # it opens without a password, so check a decrypted copy
                document.save(copy := io.BytesIO(), flags=raw.FPDF_REMOVE_SECURITY)
                is_damaged = check_streams(copy.getvalue())
            for page in document:  # counting is much quicker than reading
                check_length(length := length + page.get_textpage().count_chars())
                page.close()
            for number, page in enumerate(document, 1):
                pages.append(lines := _lines(raw, page.get_textpage(), number))
                if sum(len(line.words) for line in lines) < _FEW_WORDS and _is_picture(raw, page):
                    scans.append(number)
                page.close()
            producer = document.get_metadata_value("Producer")
    shown = "".join(line.text for lines in pages for line in lines if line.page not in scans)
    if 2 * shown.count("\ufffd") >= len(shown):  # a font need not say what its shapes mean
        raise DiscourseError(DAMAGED if is_damaged else NO_TEXT)
    if is_damaged:
        warn(source, "parts of it are damaged, so text may be missing; get a new copy")
    if scans:
        warn(source, f"{len(scans)} page(s) are pictures, such as page {scans[0]}; they need OCR")
    return pages, producer


def _is_picture(raw: Any, page: Any) -> bool:
    boxes = [image.get_bounds() for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE])]
    return 3 * sum((x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in boxes) > math.prod(page.get_size())


def _lines(raw: Any, page: Any, number: int) -> list[Line]:
    """Text that runs across the page's main direction, such as a watermark, is left out."""
    codes = (raw.FPDFText_GetUnicode(page.raw, i) for i in range(page.count_chars()))
    text = "".join(chr(code) if code < 0x110000 else "\ufffd" for code in codes)
    found = [_placed(raw, page.raw, match) for match in _WORD.finditer(text)]
    upright = mode([angle for angle, _ in found] or [0])
    rows: list[list[Word]] = [[]]
    for word in (word for angle, word in found if angle == upright and word.size):
        ends = rows[-1][:1] + rows[-1][-1:]
        if all(abs(word.y - end.y) > 0.7 * max(word.size, end.size) for end in ends):
            rows.append([])
        rows[-1].append(word)
    return [Line(_raised(row), number, _is_artifact(raw, page.raw, row[0])) for row in rows[1:]]


def _placed(raw: Any, page: Any, match: re.Match[str]) -> tuple[int, Word]:
    """A word's direction, and its place on a page that is turned so that the word is upright."""
    first, matrix, box = match.start(), raw.FS_MATRIX(), raw.FS_RECTF()
    raw.FPDFText_GetMatrix(page, first, matrix)
    raw.FPDFText_GetCharOrigin(page, first, x := ctypes.c_double(), y := ctypes.c_double())
    angle = math.atan2(matrix.b, matrix.a)
    cos, sin, edges = math.cos(angle), math.sin(angle), []
    for i in (first, match.end() - 1):
        raw.FPDFText_GetLooseCharBox(page, i, box)
        edges += [box.left * cos + box.top * sin, box.right * cos + box.bottom * sin]
    size = abs(raw.FPDFText_GetFontSize(page, first)) * math.hypot(matrix.c, matrix.d)
    text = match[0].encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    text = _UNMAPPED.sub("\ufffd", text.replace("\x02", "-"))
    space = " " * match.string[first - 1 : first].isspace()
    place = min(edges), max(edges), x.value * sin - y.value * cos
    return round(math.degrees(angle) / 15) % 24, Word(space + text, *place, round(size, 1), first)


def _raised(words: list[Word]) -> list[Word]:
    """Write raised numbers as such, and close the gaps that PDFium leaves around them."""
    size, y = median_high((word.size, word.y) for word in words for _ in word.text)
    for i, word in enumerate(words):
        is_close = word.y != words[i - 1].y and abs(word.left - words[i - 1].right) < 0.1 * size
        text = word.text.lstrip() if is_close else word.text
        if y - word.y > 0.2 * size and text[-1].isdigit():
            text = spaced(script(text, "^"))
        words[i] = word._replace(text=text)
    return words


def _is_artifact(raw: Any, page: Any, word: Word) -> bool:
    mark = raw.FPDFPageObj_GetMark(raw.FPDFText_GetTextObject(page, word.offset), 0)
    raw.FPDFPageObjMark_GetName(mark, name := (raw.FPDF_WCHAR * 32)(), 64, ctypes.c_ulong())
    return bytes(name).startswith("Artifact".encode("utf-16-le"))
