"""Parse and escape XML, and repair the faults that RST editors leave in it."""

import re
from html import escape
from typing import Any

from lxml import etree

from ...errors import DiscourseError
from .._edu_text import split_lines
from .._messages import warn

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_DOCTYPE = re.compile(r"<!DOCTYPE[^\[<>]*+(?:\[[^\]]*+\]\s*)?>", re.IGNORECASE)
_PROLOG = re.compile(r"(?:(?!<rst[\s>]).)*+", re.DOTALL | re.IGNORECASE)
_SEGMENT = re.compile(
    r"(<segment\b[^<>]*+(?<!/)>)((?:[^<]++|<(?!/?segment\b|group\b|!\[CDATA\[|!--))*+)(?=</segment)",
    re.IGNORECASE,
)
_AMPERSAND = re.compile(
    r"(<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z))"
    r"|&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)",
    re.DOTALL,
)
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def parse(text: str, source: str) -> Any:
    """Return the root element. No entity is ever defined, so none is expanded or fetched."""
    text = "\n".join(split_lines(text))
    prolog = _PROLOG.match(text)[0]  # type: ignore[index]
    if (at := prolog.upper().find("<!ENTITY")) >= 0:
        line = text.count("\n", 0, at) + 1
        cause = "declares an XML entity, and those are never expanded; write its text out"
        raise DiscourseError(f"line {line}: {cause}")
    bare = _DOCTYPE.sub(_blank, _DECLARATION.sub(_blank, prolog), count=1)
    text = legal(_escape_strays(bare + text[len(prolog) :], source), source)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        return etree.fromstring(text.encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+$", "", " ".join(str(error.msg).split()))
        raise DiscourseError(f"line {error.lineno}: broken XML: {cause}") from None


def attributes(values: dict[str, Any]) -> str:
    quoted = (escape(str(value), False).replace('"', "&quot;") for value in values.values())
    return "".join(map(' {}="{}"'.format, values, quoted))


def legal(text: str, source: str) -> str:
    """Replace the control characters that XML cannot hold, even when escaped."""
    if odd := [char for char in _FORBIDDEN.findall(text) if not char.isspace()]:
        warn(source, f"XML cannot hold U+{ord(odd[0]):04X}: {len(odd)} character(s) became U+FFFD")
    return _FORBIDDEN.sub(lambda match: " " if match[0].isspace() else "\ufffd", text)


def _escape_strays(text: str, source: str) -> str:
    """Escape an & that starts no built-in entity, and any < in a segment's text."""
    repaired = _AMPERSAND.sub(lambda match: match[1] or "&amp;", text)
    repaired = _SEGMENT.sub(lambda match: match[1] + match[2].replace("<", "&lt;"), repaired)
    if repaired != text:
        pairs = zip(text.split("\n"), repaired.split("\n"), strict=True)
        line = next(number for number, (old, new) in enumerate(pairs, 1) if old != new)
        warn(source, f"line {line}: a bare & or < was read as text")
    return _SEGMENT.sub(lambda match: match[1] + match[2].replace("]]>", "]]&gt;"), repaired)


def _blank(match: re.Match[str]) -> str:
    return "\n" * match[0].count("\n")
