"""Find formulas inside a paragraph, written as TeX, and the numbers of notes."""

import re
from collections.abc import Iterator

from ._abbreviations import is_abbreviation

#: How a formula starts that stands on lines of its own.
DISPLAY_FORMULA = ("$$", "\\[", "\\begin{")

_FORMULA = re.compile(
    r"""(?=[$\\`])(?:
        (?P<ticks>`++)[^`]{1,500}+(?P=ticks)
      | \$\$(?P<display>(?:[^$]|\$(?!\$)){1,3000}+)\$\$
      | \$(?P<inline>(?!\s)(?:[^$\\]|\\.){1,1000}+)(?<![\s(/])\$(?!\d)
      | \$(?P<spaced>[ ](?!\d)(?:[^$\\]|\\.){1,1000}+)(?<=[ ])\$(?![ ]?\d)
      | \\\((?P<round>(?:[^\\]|\\[^()]){1,1000}+)\\\)
      | \\\[(?P<square>(?:[^\\]|\\[^\[\]]){1,3000}+)\\\]
      | \\begin\{(?P<name>\w{1,20}\*?)\}
        (?P<environment>(?:(?!\\(?:begin|end)\{(?P=name)\}).){1,3000}+)\\end\{(?P=name)\}
      | \\[$\\]
    )""",
    re.VERBOSE | re.DOTALL,
)
_MATHEMATICS = re.compile(r"\\[a-zA-Z]|[\^_=<>+{]")
_WORDS = re.compile(
    r"[^\W\d_]{2,}+[,.]?\s++[^\W\d_]{2,}+[,.]?\s++[^\W\d_]|\A\d[\d,.]*+\s++[^\W\d_]{2}"
)
_SYMBOL = re.compile(r"\\(?:begin|text|end)\{[^{}]*+\}|\\[a-zA-Z]++|(?![aAI])([^\W_])")

_RAISED = "⁰¹²³⁴-⁹"
_RAISED_NOTE = (
    rf"[{_RAISED}]++(?:[,˒⁻–-][{_RAISED}]++)*+|<sup>[\d,–\[\] -]{{1,30}}</sup>|\^\d{{1,3}}\^"
    r"|\[\^\w{1,30}\](?!:)"
)
#: The number of a note, after the punctuation that follows a word.
NOTE = (
    rf"(?P<stop>[.!?,;:])(?:(?<=[^\s.].)[\"”’)]?(?P<raised>{_RAISED_NOTE}|[†‡]++)(?![\w{_RAISED}])"
    r"|(?:(?<=[^\W\d_]{2}.)|(?<=[^\s\d][)”’\"].)|(?<=[%].))(?<![:])[\"”’)]?"
    r"(?P<plain>[1-9]\d{0,2}(?:[,–-][1-9]\d{0,2})*+)(?!\S))"
)
_NOTE = re.compile(NOTE)
_WORD_BEFORE = re.compile(r"(?<![\w./:@\\=-])[\w-]++[)”’\"%]*+\Z|[)”’\"%]\Z")
_NEXT = re.compile(r"\s++(?=[\"“‘(]?(\w))")
#: What is raised or lowered, and so belongs to the word before it.
SCRIPT = re.compile(
    rf"(?<=\S)(?:[{_RAISED}⁺⁻₀-₉]++|<(su[bp])>[^<>]{{1,40}}+</\1>|[\^_]\([^()\r\n]{{1,60}}+\)"
    r"|[\^_]\{[^{}\r\n]{1,60}+\}|\^-?\w{1,10}+\^?)"
)


def formulas(text: str, start: int, end: int) -> Iterator[tuple[int, int, int]]:
    """Yield each formula's start, the place of one symbol that may stand for it, and its end.

    As in Pandoc, `$` opens a formula only with no space after it, and closes one only with no space
    before it and no digit after it. So "$5 or $10" is none.
    """
    for match in _FORMULA.finditer(text, start, end):
        kind = match.lastgroup
        if kind in (None, "ticks"):
            continue
        body = match[kind]
        needs_a_sign = kind in ("spaced", "square") or bool(_WORDS.search(body))
        if kind in ("display", "environment") or not needs_a_sign or _MATHEMATICS.search(body):
            symbols = (m.start() for m in _SYMBOL.finditer(text, *match.span(kind)) if m[1])
            first = match.end(kind) - len(body.lstrip("\\ \t\r\n") or body)
            yield match.start(), next(symbols, first), match.end()


def note_numbers(text: str) -> Iterator[tuple[int, int, int | None]]:
    """Yield the range of each note's number, as in "rare.13,14", and where a sentence follows."""
    for match in _NOTE.finditer(text):
        word = _WORD_BEFORE.search(text, max(match.start() - 30, 0), match.start())
        after = _NEXT.match(text, match.end())
        is_stop = match["stop"] in ".!?" and not (word and is_abbreviation(word[0]))
        opens = is_stop and after is not None and not (after[1].islower() or after[1].isdigit())
        # "Fig.3 shows" and "python.3 and" have no note.
        is_note = opens or is_stop and after is None or match["stop"] in ",;" and after is not None
        if match["raised"] or word and is_note:
            yield *match.span(match.lastgroup or 0), after.end() if after and opens else None
