"""Turn a file's bytes into text."""

import codecs
import re
from contextlib import suppress

import webencodings

from ..errors import DiscourseError
from ._messages import warn

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
_SIGNATURES = {b"%PDF-": "a PDF", b"PK\x03\x04": "a zip or Office file", b"\x1f\x8b": "gzipped"}
_ADVICE = "unpack it, or give it its own extension, such as .pdf, .docx or .xlsx"
_WESTERN, _AS_BROWSERS = "Windows-1252", "spacy_discourse.as_browsers"
# Of XML or HTML, outside comments and scripts. chardet misses one that follows a long head.
_DECLARATION = re.compile(
    rb"<(?:!--.*?(?:-->|\Z)|script\b[^>]*+(?<!/)>.*?(?:</script|\Z)"
    rb"|(?:\?xml\s[^<>]*?encoding|meta\s(?:[^<>]*?text/\w+;)?\s*+charset)\s*+=[\s\"']*+([\w.:-]+))",
    re.IGNORECASE | re.DOTALL,
)
_LONG_ASCII = re.compile(rb"([\0-\x7f]{30})[\0-\x7f]+([\0-\x7f]{30})")
# Python's codecs of these names are narrower than the encodings of WHATWG's standard.
_WIDER = {
    "gbk": "gb18030",
    "big5": "big5hkscs",
    "shift_jis": "cp932",
    "euc-jp": "euc_jis_2004",
    "euc-kr": "cp949",
    "iso-2022-jp": "iso2022_jp_ext",
    "x-user-defined": "cp1252",  # as HTML reads this declaration
}


def decode(data: bytes, source: str, encoding: str | None = None, first_line: int = 1) -> str:
    """Decode a file's bytes. Line ends stay as they are, and a byte-order mark is dropped.

    The mark decides first, then `encoding`, valid UTF-8, a declaration in XML or HTML, and
    last chardet. `source` is the file's name, for messages.
    """
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise DiscourseError(f"{source}: this is {kind}, not text; {_ADVICE}")
    codec = stated_codec(data, encoding) or _detected_codec(data, source)
    try:
        text = data.decode(codec, _AS_BROWSERS)
        if "\0" not in text:
            return text.lstrip("\ufeff")
        at, cause = data.index(0), "a zero byte, so this is not a text file; if it is,"
    except UnicodeError as error:
        at, cause = getattr(error, "start", 0), f"bytes that are not valid {codec}; mend it, or"
    line = first_line + data.count(b"\n", 0, at)
    raise DiscourseError(f"{source}: line {line}: {cause} name its encoding with --encoding")


def stated_codec(data: bytes, encoding: str | None) -> str | None:
    """Return the codec that a byte-order mark states, or else the user."""
    marked = (codec for codec in _MARKS if data.startswith("\ufeff".encode(codec)))
    return next(marked, check_encoding(encoding))


def check_encoding(label: str | None) -> str | None:
    """Return the codec for a label of WHATWG's Encoding Standard, or for a name of Python's."""
    if label is None:
        return None
    known = webencodings.lookup(label) if label.isascii() else None
    if known is not None and known.name != "replacement":
        return _WIDER.get(known.name, known.codec_info.name)
    with suppress(LookupError, ValueError):
        "a".encode(label)  # refuses codecs such as base64
        return codecs.lookup(label).name
    raise DiscourseError(f"unknown encoding {label!r}; try utf-8, cp1252 or gb18030")


def _detected_codec(data: bytes, source: str) -> str:
    # UTF-8 hardly arises by chance, so it outranks a declaration, which editors leave stale, and a
    # few bad bytes in it are damage. But UTF-16 and ISO-2022 would pass for it.
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd") - data.count("\ufffd".encode())
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    is_lookalike = b"\0" in data or (data.isascii() and b"\x1b$" in data)
    if 3 * damaged <= beyond_ascii and not is_lookalike:
        return "utf-8"
    for match in _DECLARATION.finditer(data if b"<" in data[:1024] else b""):
        with suppress(DiscourseError):
            if (codec := match[1] and check_encoding(match[1].decode())) and "utf" not in codec:
                return codec
    import chardet  # it takes time to load, and few files need it

    # Long runs of ASCII would drown the evidence, or push it past the part that chardet reads.
    sample = data if is_lookalike else _LONG_ASCII.sub(rb"\1\2", data)
    found = chardet.detect_all(sample, ignore_threshold=True, prefer_superset=True)
    # An accent or two fit many code pages about equally, and then the commonest is the best guess.
    close = [each["encoding"] for each in found if 2 * each["confidence"] >= found[0]["confidence"]]
    label = close[0] if close[0] and _WESTERN not in close else _WESTERN
    if not is_lookalike:
        warn(source, f"not UTF-8, so it was read as {label}; if that is wrong, use --encoding")
    return check_encoding(label) or label


def _as_browsers(error: UnicodeError) -> tuple[str, int]:
    """Read a byte that a Windows code page leaves undefined as the control of that number."""
    assert isinstance(error, UnicodeDecodeError)
    if error.encoding == "charmap" and error.object[error.start] < 0xA0:
        return chr(error.object[error.start]), error.start + 1
    raise error


codecs.register_error(_AS_BROWSERS, _as_browsers)
