"""Find citations, and titles in Chinese brackets, which stay whole."""

import re
from collections.abc import Iterator
from functools import lru_cache

from ._abbreviations import word_lists

_AUTHOR = r"(?:(?:van|von|de|der|den|le|la|di)\s)*+[^\W\da-z_][\w'’.-]*+"
_YEAR = r"(?:(?:1[5-9]|20)\d\d[a-z]?\b|n\.d\.|in\spress)"
_PAGES = r"(?:[,:]\s?(?:pp?\.\s?)?\d{1,4}(?:[–-]\d{1,4})?)?"
_AUTHORS = rf"{_AUTHOR}(?:(?:,?\s(?:and|&)|,)?\s{_AUTHOR}){{0,7}}(?:,?\set\sal\.?)?"
_WORK = rf"{_AUTHORS},?\s{_YEAR}(?:,\s?{_YEAR}){{0,5}}+{_PAGES}"
_WORKS = re.compile(
    rf"[(\[](?:(?:see(?:\salso)?|e\.g\.|cf\.),?\s){{0,2}}{_WORK}(?:[;,]\s{_WORK}){{0,30}}+[)\]]"
    r"|\[\d{1,3}(?:\s?[,;–-]\s?\d{1,3}){1,30}+\]|\[@[^\[\]]{1,200}+\]"
    r"|\set\sal\b"
)
_YEAR_IN_BRACKETS = re.compile(rf"\({_YEAR}(?:,\s?{_YEAR}){{0,5}}+{_PAGES}\)")
_AUTHORS_BEFORE = re.compile(rf"\b{_AUTHOR}(?P<more>\s(?:and|&)\s{_AUTHOR}|,?\set\sal\.?,?)?\s\Z")
_VERB = re.compile(r"\s(?:[a-z]{3,}(?:ed|s)|found|show|argue|report)\b")
_TITLE = re.compile(r"《(?:[^《》]|《[^《》]{1,100}+》){1,150}+》|〈[^〈〉]{1,100}+〉")

# Cases, laws and journals are known by their form: abbreviations among numbers.
# A word is one of these, and each citation is a run of them:
#   a  a short capitalised word with a full stop     n  a number          v  "v."
#   i  initials           p  the name of a part      s  a section sign    l  a link, such as "of"
#   c  another capitalised word                      b  a court and year in brackets
_WORD = re.compile(r"\((?=[A-Z\d])[\w\s.,'’&]{1,50}\)[^\s(]*+|\S++")
_KINDS = [
    ("v", re.compile(r"vs?\.|v\Z")),
    ("s", re.compile(r"[§¶]|(?:WL|USC|CFR|\[\d{4}\])\Z")),
    ("b", re.compile(r"\((?:[^()]*\d{4}|Second|Third)\)")),
    ("n", re.compile(r"\*?\d|[b-z]\.?\Z|[IVX]++(?![\w.])|nn?\.\d|[A-Z]\.(?:[A-Z]\w*+\.)*+\d")),
    ("i", re.compile(r"(?:[A-Z]\.)++,?\Z")),
    ("a", re.compile(r"(?:[A-Z][A-Za-z'’]{0,8}\.)++,?\Z|[A-Z][a-z]++['’][a-rt-z]s?\Z")),
    ("c", re.compile(r"[A-Z]")),
]
_ANCHOR = re.compile(
    r"[§¶]|\[\d{4}\]|\b(?:v\b|Code\b|WL\b|USC\b|CFR\b"
    r"|[A-Z][A-Za-z'’]{0,8}+\.(?=,?\s*+(?:\d|at\s|Code|Law|[A-Za-z]{1,8}+\.)))"
)
_CITATION = re.compile(r"[aic]v[aic]|s|n[ai][aip]*l?n|[ai]{3}n|[ai][aic]+(?:pn|nn)|^pln|pnpn")
_BLANK_LINE = re.compile(r"\n[ \t\r]*+\n")
_REACH = 300  # characters on each side of an anchor

_LISTS = word_lists("citations")

_Word = tuple[int, str, str]  # its start, its text and its kind


def citations(text: str) -> Iterator[tuple[int, int]]:
    """Yield the range of each citation, by author and year, by number, or of a case or a law."""
    yield from (match.span() for match in _WORKS.finditer(text))
    for year in _YEAR_IN_BRACKETS.finditer(text):
        authors = _AUTHORS_BEFORE.search(text, max(year.start() - 60, 0), year.start())
        # One name and a year alone are as likely a film or a book.
        if authors and (authors["more"] or len(year[0]) > 6 or _VERB.match(text, year.end())):
            yield authors.start(), year.end()
    yield from _legal_citations(text)


def bracketed_titles(text: str) -> Iterator[tuple[int, int]]:
    """Yield the range of each title in 《》 or 〈〉."""
    if "《" in text or "〈" in text:
        yield from (match.span() for match in _TITLE.finditer(text) if "\n\n" not in match[0])


def _legal_citations(text: str) -> Iterator[tuple[int, int]]:
    """Yield the range of each citation, such as "Doe v. Roe, 12 F. Supp. 2d 34 (D. Del. 2006)"."""
    done = 0
    for anchor in _ANCHOR.finditer(text):
        if anchor.start() < done:
            continue
        found = _WORD.finditer(text, *_paragraph_around(text, anchor, done))
        words = _run([(m.start(), m[0], _kind(m[0])) for m in found], anchor.start())
        done = max(words[-1][0] + len(words[-1][1]), anchor.end())
        kinds = "".join(kind for _, _, kind in words)
        code = next((i for i, (_, word, _) in enumerate(words) if word in _LISTS.codes), 0)
        is_code = code > 1 and "a" in kinds[:code]
        if len(words) > 1 and (is_code or _CITATION.search(kinds)):
            yield words[0][0], words[-1][0] + len(words[-1][1].rstrip(".,;:"))


def _paragraph_around(text: str, anchor: re.Match[str], done: int) -> tuple[int, int]:
    start, end = max(anchor.start() - _REACH, done), anchor.end() + _REACH
    for blank in _BLANK_LINE.finditer(text, start, end):
        if blank.start() > anchor.start():
            return start, blank.start()
        start = blank.end()
    return start, end


@lru_cache(maxsize=4096)
def _kind(word: str) -> str:
    """The letter for a word, or a space if it is in no citation."""
    bare = word.lstrip('[*_"“').rstrip(",")
    if bare.endswith(".") and bare.strip("(.").lower() in _LISTS.parts:
        return "p"
    if word in _LISTS.whole_words:
        return "c"
    if bare in _LISTS.links:
        return "l"
    spellings = (word, bare.lstrip("("))
    return next((k for k, pattern in _KINDS if any(map(pattern.match, spellings))), " ")


def _run(words: list[_Word], anchor: int) -> list[_Word]:
    """The words around the anchor that belong together."""
    first = last = at = max(i for i, (start, _, _) in enumerate(words) if start <= anchor)
    while first and _goes_on(words, first - 1):
        first -= 1
    while last + 1 < len(words) and _goes_on(words, last):
        last += 1
    # After the last number, a word with a full stop ends the sentence, as in "Roe v. Wade."
    numbered = max([at, *(i for i in range(at, last + 1) if words[i][2] in "nsb")])
    stops = (i for i in range(numbered + 1, last) if words[i][2] + words[i + 1][2] == "ac")
    last = next((i for i in stops if words[i + 1][1] not in _LISTS.codes), last)
    while last > first and words[last][2] == "l" and not words[last][1].startswith("seq"):
        last -= 1
    while first < last and words[first][2] == "l":
        first += 1
    return words[first : last + 1]


def _goes_on(words: list[_Word], i: int) -> bool:
    """Whether a citation that has word `i` may have the next one too."""
    (_, word, kind), (_, following, following_kind) = words[i : i + 2]
    if " " in (kind, following_kind):
        return False
    is_opener = following in _LISTS.openers and kind != "v"
    if is_opener or following[0] in '(“"' and following_kind != "b":
        return False
    if word.endswith(","):
        return (
            following_kind in "nsp"
            or kind == following_kind == "a"
            or following in ("at", "supra")
            or following.startswith(("Inc", "Ltd", "LLC"))
        )
    if kind == "a" and word[-1] == "." and following_kind not in "vsb":
        return _is_abbreviation(words, i)
    if word[-1] in ".;:!?" and kind not in "aipvl":
        return False
    return kind not in "nb" or following_kind != "c" or following.isupper()


def _is_abbreviation(words: list[_Word], i: int) -> bool:
    """Whether a word with a full stop is not rather the end of the sentence before a citation."""
    _, before, before_kind = words[i - 1] if i else (0, " ", " ")
    (_, word, _), (_, following, following_kind) = words[i : i + 2]
    after = words[i + 2][2] if i + 2 < len(words) else " "
    if before_kind in "ai" or before_kind == "n" and before[-1] not in ".,;":
        return True
    # A citation starts with a volume, with initials such as "N.Y.", or with a party.
    if following_kind == "n" or following.count(".") > 1 or following_kind + after == "cv":
        return False
    return len(word) <= len("Mass.") or after in "snv"
