"""Escape users' text for a terminal or for markup."""

import html
import re

_UNPRINTABLE = "\x00-\x1f\x7f-\x9f\u202d\u202e\ud800-\udfff\ufffe\uffff"
_DIRECTIONAL = "\u061c\u200e\u200f\u202a-\u202c\u2066-\u2069"
_IN_TERMINAL = re.compile(f"[{_UNPRINTABLE}{_DIRECTIONAL}]")
_IN_LINES = re.compile(f"(?![\t\n]|\r\n){_IN_TERMINAL.pattern}")
_IN_PICTURE = re.compile(f"[{_UNPRINTABLE}]")
_AS_REFERENCE = re.compile(f"[{_DIRECTIONAL}]")


def for_terminal(text: str) -> str:
    """One line, with control and direction characters spelt out as Python escapes."""
    return _IN_TERMINAL.sub(_spell, " ".join(text.split()))


def lines_for_terminal(text: str, *, as_json: bool = False) -> str:
    """Spell out control and direction characters, but keep tabs and line breaks.

    With `as_json`, use JSON's escapes, so that the text stays valid and means the same.
    """
    return _IN_LINES.sub((lambda found: f"\\u{ord(found[0]):04x}") if as_json else _spell, text)


def visible(text: str) -> str:
    """One line for a picture, which keeps the direction marks that right-to-left text needs."""
    return _IN_PICTURE.sub(_spell, " ".join(text.split()))


def for_markup(text: str) -> str:
    """Text for an element or a quoted attribute. Markup may be printed to a terminal too."""
    escaped = html.escape(visible(text))
    return _AS_REFERENCE.sub(lambda found: f"&#{ord(found[0])};", escaped)


def keeping_spaces(text: str) -> str:
    """As `for_markup`, for an element that may show its spaces and line breaks."""
    return re.sub(r"\S+|[^ \t\n]", lambda found: for_markup(found[0]) or " ", text)


def _spell(found: re.Match[str]) -> str:
    return found[0].encode("unicode_escape").decode("ascii")
