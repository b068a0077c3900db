"""Read the English word lists, and find their cue phrases in a text."""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from boltons.iterutils import bucketize
from spacy.tokens import Span, Token

_LISTS = tomllib.loads((files(__package__) / "english.toml").read_text("utf-8"))
SUBJECTS = ("nsubj", "nsubjpass", "csubj", "csubjpass", "expl")  # spaCy's English labels
_ENDING = re.compile(r"(?<=\w{3})(ing|(?<!e)ed|(?<=e)d|(?<![su])s)$")


def _listed(text: str) -> list[str]:
    return [" ".join(phrase.split()) for phrase in text.split(",")]


def _inverted(table: dict[str, str]) -> dict[str, str]:
    return {word: name for name, words in table.items() for word in _listed(words)}


_IRREGULAR = _inverted(_LISTS["irregular"])


@lru_cache(maxsize=2**15)
def _stem(word: str) -> str:
    word = word.replace("’", "'")
    word = _ENDING.sub("", re.sub(r"(?<=\w\w)ie[sd]$", "y", _IRREGULAR.get(word, word)))
    return re.sub(r"(?<=\w{3})e+$|(?<=(\w))\1$", "", word) if len(word) > 3 else word


def stem(token: Token) -> str:
    """What a word's forms share. Lemmas would need a component that the commands do not run."""
    return _stem(token.lower_)


def _stems(phrase: str) -> str:
    return " ".join(map(_stem, phrase.split()))


#: Sets of stems, by the name of their list.
WORDS = {name: frozenset(map(_stems, _listed(words))) for name, words in _LISTS["words"].items()}
#: These are matched as they are written: "butt" is no form of "but".
OPENING, CLOSING, NEGATION = (
    frozenset(_listed(_LISTS["words"][name])) for name in ("opening", "closing", "negation")
)
CLASSES = {_stem(word): name for word, name in _inverted(_LISTS["classes"]).items()}
ASCRIBING = {_stems(phrase): role for phrase, role in _LISTS["ascribing"].items()}
RELATION_ROLES = _inverted(_LISTS["relations"])


def is_in(token: Token, *lists: str) -> bool:
    return any(stem(token) in WORDS[name] for name in lists)


def is_negation(token: Token) -> bool:
    return token.lower_.replace("’", "'") in NEGATION


class Cue(NamedTuple):
    """A phrase that may mark a link. english.toml explains the fields."""

    phrase: str
    form: str
    role: str
    strength: str
    span: Span


#: By their first stem: each cue's words, and its fields.
_CUES: dict[str, list[tuple[list[str], tuple[str, str, str, str]]]] = bucketize(
    [
        (phrase.replace("'s", " 's").split(), (phrase, form, role, strength))
        for form, roles in _LISTS["cues"].items()
        for role, strengths in roles.items()
        for strength, phrases in strengths.items()
        for phrase in _listed(phrases)
    ],
    key=lambda cue: _stem(cue[0][0]),
)


def find_cues(words: list[Token]) -> list[Cue]:
    """The longest phrases, from the left. One phrase may have two forms, as "cause" has."""
    found: list[Cue] = []
    written = [word.lower_.replace("’", "'") for word in words]
    done = 0
    for i, first in enumerate(written):
        matches = [
            (len(phrase), entry)
            for phrase, entry in (_CUES.get(_stem(first), ()) if i >= done else ())
            if written[i + 1 : i + len(phrase)] == phrase[1:]
            and (first == phrase[0] or entry[1] in ("verb", "noun", "idiom"))
        ]
        if matches:
            done = i + max(matches)[0]
            span = words[i].doc[words[i].i : words[done - 1].i + 1]
            found += [Cue(*entry, span) for length, entry in matches if i + length == done]
    return [_when(cue) if cue.phrase == "when" else cue for cue in found]


def _when(cue: Cue) -> Cue:
    """Before the present tense, "when" means "whenever"."""
    verb = cue.span[0].head
    if not verb.dep_:  # without a parse, spaCy can crash on looking for a token's children
        return cue
    is_general = any(w.tag_ in ("VBZ", "VBP") for w in (verb, *verb.lefts))
    return cue._replace(phrase="when present", role="condition") if is_general else cue
