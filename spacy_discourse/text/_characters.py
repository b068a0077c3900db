"""Find grapheme clusters and count words, in any script."""

import re
from collections.abc import Iterator

import regex

#: Han, kana, Bopomofo, Yi, Thai, Lao, Tibetan, Myanmar, Khmer, the Tai scripts, Balinese, Javanese.
UNSPACED = (
    "\u0e00-\u109f\u1780-\u17ff\u1950-\u19ff\u1a20-\u1aaf\u1b00-\u1b7f\u2e80-\u312f\u3190-\ua4cf"
    "\ua980-\ua9ff\uaa60-\uaadf\uf900-\ufaff\uff66-\uff9d\U0001aff0-\U0001b16f\U00020000-\U0003ffff"
)
#: A character that joins the one before it, as a set for `regex`: also Hangul's vowels and finals.
MARK = r"[\p{M}\p{Cf}\p{GCB=Extend}\p{GCB=SpacingMark}\p{GCB=V}\p{GCB=T}]"
#: One grapheme cluster, and any format characters after it. `\X` is quadratic on a run of flags.
GRAPHEME = rf"(?:\p{{Regional_Indicator}}{{1,2}}+|\X){MARK}*+"

_CLUSTER = regex.compile(rf"(?=\p{{Regional_Indicator}}{{2}}|\S{MARK}){GRAPHEME}")
_WORD = re.compile(rf"(?=\w)[{UNSPACED}]|[^\W{UNSPACED}][^\s{UNSPACED}]*")


def grapheme_clusters(text: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each character that takes several code points.

    Examples are a letter with a combining accent, a flag, and an emoji of a family.
    """
    if not text.isascii():
        yield from (match.span() for match in _CLUSTER.finditer(text))


def count_words(text: str) -> int:
    """Count what stands between spaces, if it is more than punctuation.

    In a script without spaces, each letter counts as a word.
    """
    return len(_WORD.findall(text))
