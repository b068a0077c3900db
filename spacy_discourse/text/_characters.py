"""Sort characters into classes, so that short patterns find words and graphemes in any script.

`classes(text)` has one character for each of the text's:

    l  lower-case letter    h  letter of a script without spaces    e  emoji or other symbol
    u  upper-case letter    m  mark that joins the character before r  half of a flag
    o  other letter         v  virama, which also joins the next    p  other punctuation
    d  digit                z  zero-width joiner                    s  whitespace

ASCII punctuation stands for itself.
"""

import re
import unicodedata
from collections.abc import Iterator

#: Han, kana, Bopomofo, Yi, Thai, Lao, Tibetan, Myanmar, Khmer, the Tai scripts, Balinese, Javanese.
UNSPACED = (
    "\u0e00-\u109f\u1780-\u17ff\u1950-\u19ff\u1a20-\u1aaf\u1b00-\u1b7f\u2e80-\u312f\u3190-\ua4cf"
    "\ua980-\ua9ff\uaa60-\uaadf\uf900-\ufaff\uff66-\uff9d\U0001aff0-\U0001b16f\U00020000-\U0003ffff"
)
#: One grapheme cluster, as a pattern over classes.
GRAPHEME = r"(?:rr|.)(?:zm*+e|v[zm]*+[oh]|[mvz])*+"

_UNSPACED = re.compile(f"[{UNSPACED}]")
# Not marks by their category: Thai and Lao AM, Hangul's vowels and finals, voicing, skin tones.
_JOINING = re.compile("[\u0e33\u0eb3\u1160-\u11ff\ud7b0-\ud7ff\uff9e\uff9f\U0001f3fb-\U0001f3ff]")
_LIKE_ASCII = {"’": "'", "\u2010": "-", "\u2011": "-", "\u066b": ",", "\u066c": ","}
_BY_CATEGORY = {"Ll": "l", "Lu": "u", "Lt": "u", "So": "e", "Cn": "e", "Cf": "m"}
_CLUSTER = re.compile(rf"(?=rr|[^s][mvz]){GRAPHEME}")


class _Classes(dict[int, str]):
    """A table for `str.translate` that fills itself."""

    def __missing__(self, code: int) -> str:
        return self.setdefault(code, _class_of(chr(code)))


_CLASSES = _Classes()


def _class_of(character: str) -> str:
    category = unicodedata.category(character)
    if character.isspace():
        return "s"
    if character == "\u200d":
        return "z"
    if "\U0001f1e6" <= character <= "\U0001f1ff":
        return "r"
    if category[0] == "M" or _JOINING.match(character):
        return "v" if unicodedata.combining(character) == 9 else "m"
    if category == "Nd":
        return "d"
    if category[0] in "LN":
        return "h" if _UNSPACED.match(character) else _BY_CATEGORY.get(category, "o")
    if character.isascii():
        return character
    return _LIKE_ASCII.get(character) or _BY_CATEGORY.get(category, "p")


def classes(text: str) -> str:
    """The class of each character."""
    return text.translate(_CLASSES)


def grapheme_clusters(text: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each character that takes several code points.

    Examples are a letter with a combining accent, a flag, and an emoji of a family.
    """
    if not text.isascii():
        kinds = classes(text)
        if any(kind in kinds for kind in "mvzr"):
            yield from (match.span() for match in _CLUSTER.finditer(kinds))
