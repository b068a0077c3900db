"""Tell whether a text is clearly not in a model's language, by its stop words and its script."""

import runpy
from collections import Counter
from functools import cache
from pathlib import Path

import regex
import spacy.lang

from ._characters import UNSPACED

# A letter of a script without spaces, or a longer word that is no part of an address or of code.
_WORD = regex.compile(
    rf"(?V1)[\p{{L}}&&[{UNSPACED}]]"
    rf"|(?<![\w/.\\@#<\-])[\p{{L}}\p{{M}}--[{UNSPACED}]]{{2,}}+(?![\d_/=(@]|[.\-]\w)"
)
_LATIN = regex.compile(r"\p{Latin}")
_SAMPLES, _SAMPLE = 20, 500  # stretches of a long text, and the characters of each


def is_other_language(text: str, lang: str | None) -> bool:
    """Whether the text is clearly in another language than `lang`, which is a code of spaCy's.

    It is if most of it is in another script, or if it has three or more stop words of another
    language, which far outnumber those of `lang`. So names and quotations are not enough.
    Any text suits None, "xx" and a language for which spaCy has no stop words.
    """
    if not lang or not (own := _stop_words(lang)):
        return False
    step = max(len(text) // _SAMPLES, _SAMPLE)
    words = _WORD.findall("".join(text[i : i + _SAMPLE] for i in range(0, len(text), step)))
    counts = Counter(word.lower() for word in words)

    def total(kinds: frozenset[str]) -> int:
        return sum(counts[word] for word in kinds)

    native = own.intersection(counts)
    if 3 * total(native) > len(words):
        return False
    letters = "".join(words)
    if _is_latin(lang) and len(letters) > max(3 * len(_LATIN.findall(letters)), 7):
        return True
    # A capital may be that of a name, as in "De La Torre", unless it opens the text.
    common = {word.lower() for i, word in enumerate(words) if i == 0 or not word[0].isupper()}
    enough = min(len(words) / 6, 5 + len(words) / 20)  # a long text is clear with a smaller share
    for other in map(_stop_words, _files()):
        foreign = other.intersection(common) - own
        if len(foreign) >= 3 and total(foreign) > max(enough, 3 * total(native - other)):
            return True
    return False


@cache
def _files() -> dict[str, Path]:
    return {file.parent.name: file for file in Path(spacy.lang.__path__[0]).glob("*/stop_words.py")}


@cache
def _stop_words(lang: str) -> frozenset[str]:
    # Importing the file would also build the language's tokenizer rules, which takes seconds.
    file = _files().get(lang)
    return frozenset(runpy.run_path(str(file))["STOP_WORDS"] if file else ())


@cache
def _is_latin(lang: str) -> bool:
    letters = "".join(_stop_words(lang))
    return 2 * len(_LATIN.findall(letters)) > len(letters)
