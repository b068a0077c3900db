"""Guess the code page of bytes that are not UTF-8.

The bytes are read in each known page, and each reading gets a cost: roughly the bits that a reader
of that page's languages would need for it. Frequent letters are cheap. Rare characters, capitals
inside words and changes of script are dear. The cheapest reading wins, if it wins clearly.
"""

import re
import unicodedata
from functools import lru_cache

from ..errors import DiscourseError

_CYRILLIC = "оеаинтсрвлкмдп"
_CHINESE = (
    "的一是不了在人有我他这這个個们們中来來上大为為和国國地到以说說时時要就出会會可也你对對生能而子"
)
# The most frequent letters of each page's languages.
_FREQUENT = {
    "cp1251": _CYRILLIC,
    "koi8_r": _CYRILLIC,
    "cp866": _CYRILLIC,
    "cp1253": "αοετινσςρπκημάέίό",
    "cp1255": "יוהלארתבמשנם",
    "cp1256": "اليمونرتبهدةعس",
    "cp874": "านรอกเงมยลวดัิี่้",
    "gb18030": _CHINESE,
    "cp950": _CHINESE,
    "cp932": "",
    "euc_jp": "",
    "cp949": "이다는의에을를하가고한지로기서은사도리자있시수대어인나해그들니습요것스합",
}
# The national standards put everyday characters first: a codec, and their first and last code.
_EVERYDAY = {
    "gb18030": ("gb2312", b"\xb0\xa1", b"\xd7\xf9"),
    "cp950": ("big5", b"\xa4\x40", b"\xc6\x7e"),
    "cp932": ("euc_jp", b"\xb0\xa1", b"\xcf\xd3"),
    "euc_jp": ("euc_jp", b"\xb0\xa1", b"\xcf\xd3"),
    "cp949": ("euc_kr", b"\xb0\xa1", b"\xc8\xfe"),
}
_LATIN = ("cp1252", "mac_roman", "cp850", "cp1250", "latin-1")
_ODD_IN_WORD = re.compile(
    r"[^\W\d_][^\x00-\x7fÀ-ÖØ-öø-ſ’‘´–—…“”„«»·\xa0\xad]+[^\W\d_]"  # a symbol inside a word
    r"|[a-z][À-ÖØ-ÞŠŒŽŸ]"  # a capital after a small letter
    r"|[\x80-\x9f³¹¼½¾][a-z]|[a-z][ƒ‚ˆ˜¤¦¨¯¸]"
)
_PUNCTUATION = "’‘“”„«»–—…•°¿¡€£§©®\xa0，。、：；？！（）「」《》・\u3000،؛؟\u200c"
_LONG_ASCII = re.compile(rb"([\0-\x7f]{4})[\0-\x7f]+([\0-\x7f]{4})")
_SAMPLE = 2000  # bytes
_CLEAR_LEAD = 6  # bits
# Head starts for the commoner pages. A stray accent is far likelier than a word in another script.
_HEAD_STARTS = dict.fromkeys(_LATIN, 11) | {"cp1251": 4, "cp1256": 3, "gb18030": 3, "cp932": 3}


def guess_code_page(data: bytes) -> str:
    """Return the likeliest code page, or raise an error that shows the two likeliest readings."""
    sample = _LONG_ASCII.sub(rb"\1\2", data)[:_SAMPLE]
    readings: dict[str, tuple[float, str]] = {}
    for page in (_latin_page(data), *_FREQUENT):
        text = sample.decode(page, "replace")
        readings.setdefault(text, (_cost(text, page) - _HEAD_STARTS.get(page, 0), page))
    (cost, page), *others = sorted(readings.values())
    if others and others[0][0] - cost < _CLEAR_LEAD:
        raise DiscourseError(
            f"not UTF-8, and it may be {_shown(data, page)} or {_shown(data, others[0][1])}; "
            "name its encoding with --encoding"
        )
    return page


def _latin_page(data: bytes) -> str:
    oddities = {}
    for page in _LATIN:
        if "\ufffd" not in (text := data.decode(page, "replace")):
            oddities[page] = len(_ODD_IN_WORD.findall(text[:200_000]))
    return min(oddities, key=oddities.__getitem__)


def _cost(text: str, page: str) -> float:
    cost, previous, was_latin = 0.0, " ", None
    for char in text:
        cost += _character_cost(char, page)
        if _is_letter(char):
            is_latin = char < "\u0250"
            if was_latin is not None and is_latin != was_latin:
                cost += 8 if _is_letter(previous) and page not in _EVERYDAY else 4
            if _is_letter(previous) and not (char + previous).isascii():
                cost += 9 * (char.isupper() and previous.islower())
                cost += 4 * (is_latin and not char.isascii() and not previous.isascii())
            was_latin = is_latin
        previous = char
    return cost


@lru_cache(maxsize=1 << 16)
def _character_cost(char: str, page: str) -> float:
    if char.isascii():
        return 5
    if char in _PUNCTUATION:
        return 6
    if char == "\ufffd":
        return 40
    is_frequent = char.lower() in _FREQUENT.get(page, "")
    if page in _EVERYDAY:
        codec, first, last = _EVERYDAY[page]
        if is_frequent or (codec == "euc_jp" and "ぁ" <= char <= "ー"):
            return 7
        is_everyday = first <= char.encode(codec, "ignore") <= last
        return (11.5 if is_everyday else 19) + (codec == "euc_jp")  # Japanese is half kana
    if is_frequent or (_is_letter(char) and (char < "\u0250") == (page in _LATIN)):
        return (4 if is_frequent else 6.5) + 0.4 * char.isupper()
    return 12


def _is_letter(char: str) -> bool:
    return unicodedata.category(char)[0] in "LM"  # vowel signs are marks


def _shown(data: bytes, page: str) -> str:
    """Name a page, with the first characters outside ASCII as they read in it."""
    word = re.search(r"\w{0,8}[^\0-\x7f].{0,8}", data.decode(page, "replace"))
    return f"{page} ({word[0].strip() if word else ''!r})"
