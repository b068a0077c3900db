"""Find abbreviations whose full stop does not end a sentence."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace


def word_lists(table: str) -> SimpleNamespace:
    """One table of words.toml, as sets of words with composed and with decomposed accents."""
    lists = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))[table]
    both = {name: f"{words} {unicodedata.normalize('NFD', words)}" for name, words in lists.items()}
    return SimpleNamespace(**{name: frozenset(words.split()) for name, words in both.items()})


_LISTS = word_lists("abbreviations")
_STOP = re.compile(r"\.(?=\s++\S)")
_WORD_BEFORE = re.compile(r"(?<![\w\u0300-\u036f'’.])[^\W\d_][\w\u0300-\u036f.]*+\Z")
_NEXT = re.compile(r"\s++(?=(?P<number>[~#(]?\d|[A-Z]\.?\d|[IVX]{2,}\b)|\S)")
_IDENTIFIER = re.compile(r"[A-Z]{2,4}[_-]?\d{3}")  # as in "accession no. AB_1234"


def is_abbreviation(word: str) -> bool:
    """Whether the word may be an abbreviation that a number follows, as "Fig" and "p" are."""
    return word in _LISTS.leading or word.lower() in _LISTS.leading or word.lower() in _LISTS.others


def abbreviations(text: str) -> Iterator[tuple[int, int, int | None]]:
    """Yield each abbreviation's start and end, and the start of a word that it is bound to.

    The last is None where the sentence goes on but a clause may end, as in "etc. because".
    """
    for stop in _STOP.finditer(text):
        before = _WORD_BEFORE.search(text, max(stop.start() - 8, 0), stop.start())
        if before is None:
            continue
        word, lower = before[0], before[0].lower()
        is_leading = word in _LISTS.leading or word[0].lower() + word[1:] in _LISTS.leading
        is_initial = len(word) == 1 and word.isupper()
        if not (is_leading or is_initial or lower in _LISTS.others):
            continue
        after = _NEXT.match(text, stop.end())
        assert after is not None
        goes_on = text[after.end()].islower()
        has_number = after["number"] and lower not in ("etc", "al") or text[after.end()].isdigit()
        is_leading |= lower in ("no", "nos") and bool(_IDENTIFIER.match(text, after.end()))
        if is_leading or (goes_on if is_initial else has_number):
            yield before.start(), stop.end(), after.end()
        elif goes_on and lower not in _LISTS.ordinary_words:
            yield before.start(), stop.end(), None
