"""Break lines and find the writing direction. SVG wraps no text, so widths are estimated."""

import tomllib
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

_WIDTHS = tomllib.loads(Path(__file__).with_name("widths.toml").read_text("utf-8"))
_LATIN = {character: width for characters, width in _WIDTHS.items() for character in characters}
_NEVER_FIRST = "，。、；：？！）》〉」』】”’…％,.;:?!)"
_NEVER_LAST = "（《〈「『【“‘("


def text_width(text: str, size: float) -> float:
    return size * sum(map(_width, text))


def wrap(text: str, size: float, limit: float) -> list[str]:
    """Break a line of text at spaces and between ideographs; inside a word only if it must."""
    lines, line, used = [], "", 0.0
    for word in _words(text):
        too_long = text_width(word.rstrip(), size) > limit
        for piece in word if too_long else [word]:
            needed = text_width(piece.rstrip(), size)
            if line and needed and used + needed > limit:
                lines.append(line.rstrip())
                line, used = "", 0.0
            line += piece
            used += text_width(piece, size)
    return [*lines, line.rstrip()]


def is_right_to_left(text: str, default: bool = False) -> bool:
    """Whether most letters run from right to left. Text without letters takes the default."""
    balance = sum(map(_direction, text))
    return balance < 0 if balance else default


def _words(text: str) -> Iterator[str]:
    start = 0
    for i in range(1, len(text)):
        before, after = text[i - 1], text[i]
        has_ideograph = _is_wide(before) or _is_wide(after)
        between_ideographs = has_ideograph and _width(before) and _width(after)
        forbidden = after == " " or after in _NEVER_FIRST or before in _NEVER_LAST
        if (before == " " or between_ideographs) and not forbidden:
            yield text[start:i]
            start = i
    yield text[start:]


@lru_cache(maxsize=8192)
def _direction(character: str) -> int:
    return {"L": 1, "R": -1, "AL": -1}.get(unicodedata.bidirectional(character), 0)


def _is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in ("W", "F")


@lru_cache(maxsize=8192)
def _width(character: str) -> float:
    category = unicodedata.category(character)
    if category in ("Mn", "Me", "Cf"):
        return 0.0
    if category == "So":
        return 1.3
    if _is_wide(character):
        return 1.0
    plain = unicodedata.normalize("NFD", character)[0]
    if plain in _LATIN:
        return _LATIN[plain]
    if _direction(character) < 0:
        return 0.6
    return 0.78 if category == "Lu" or ord(character) > 0x8FF else 0.68
