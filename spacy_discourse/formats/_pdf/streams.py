"""Check a PDF's streams, as PDFium inflates one of any size and passes over damage in silence."""

import base64
import re
import zlib

from ...errors import DiscourseError
from .. import _files
from .._binary import DAMAGED, check_inflated

_STREAM = re.compile(rb">>\s*+stream\r?\n?")
_CLEAR, _END = 256, 257  # LZW's codes


def check_streams(data: bytes) -> bool:
    """Refuse a file that is cut short or inflates too far. Return whether a stream is damaged."""
    if data.rfind(b"%%EOF") <= data.rfind(b"endobj"):
        raise DiscourseError(DAMAGED)
    size, is_damaged = 0, False
    for start in filter(None, map(_STREAM.search, data.split(b"endstream"))):
        head, stream = start.string[: start.start()], start.string[start.end() :]
        head = head.rpartition(b"endobj")[2]
        if re.search(rb"/Subtype\s*/Image|/EmbeddedFile", head):
            continue
        try:
            for name in re.findall(rb"/(ASCII85|Flate|LZW)Decode", head):
                if name == b"Flate":
                    stream = zlib.decompressobj().decompress(stream, _files.MAX_BYTES + 1)
                elif name == b"LZW":
                    stream = _lzw(stream, early=not re.search(rb"/EarlyChange\s+0", head))
                else:
                    stream = base64.a85decode(stream.strip(), adobe=True)
                size += len(stream)
        except (zlib.error, ValueError):
            is_damaged = True
        check_inflated(size)
    return is_damaged


def _lzw(data: bytes, early: bool) -> bytes:
    """Decode up to the size limit. With `early`, the codes grow wider one code sooner."""
    table, text, last = [bytes([i % 256]) for i in range(_END + 1)], bytearray(), b""
    bits = n_bits = 0
    for byte in data:
        bits, n_bits = bits << 8 | byte, n_bits + 8
        if n_bits >= (width := min((len(table) + early).bit_length(), 12)):
            n_bits -= width
            code, bits = divmod(bits, 1 << n_bits)
            if code == _END or len(text) > _files.MAX_BYTES:
                break
            entry = table[code] if code < len(table) else last + last[:1]
            if code == _CLEAR:
                table, entry = table[: _END + 1], b""
            elif last:
                table.append(last + entry[:1])
            text += (last := entry)
    return bytes(text)
