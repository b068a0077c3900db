"""Find English cue phrases, such as "because", which signal a discourse relation."""

import tomllib
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from spacy.attrs import IS_PUNCT, IS_SPACE, LOWER
from spacy.strings import get_string_id
from spacy.tokens import Doc

__all__ = ["Cue", "edu_cues"]


class Cue(NamedTuple):
    """A cue phrase in an EDU. Its `place` there is "start", "middle" or "end"."""

    phrase: str
    sense: str
    place: str


def _by_first_word() -> dict[int, list[tuple[list[int], str, str]]]:
    table = defaultdict(list)
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    for sense, phrases in listed.items():
        for words in map(str.split, phrases.split(",")):
            ids = [get_string_id(word) for word in words]
            table[ids[0]].append((ids, " ".join(words), sense))
    return {first: sorted(rest, key=lambda e: -len(e[0])) for first, rest in table.items()}


_BY_FIRST_WORD = _by_first_word()


def edu_cues(doc: Doc, bounds: np.ndarray) -> list[list[Cue]]:
    """Return the cue phrases of each EDU. `bounds` has a token `(start, end)` row for each.

    Case, punctuation and spaces are ignored, and the longest phrase wins. Whether a phrase is
    really used as a connective ("so tired", "and" between nouns) is left to the model.
    """
    lower, is_space, is_punct = doc.to_array([LOWER, IS_SPACE, IS_PUNCT]).T
    content = np.flatnonzero((is_space | is_punct) == 0)
    words = lower[content].tolist()
    return [_cues(words[start:end]) for start, end in np.searchsorted(content, bounds).tolist()]


def _cues(words: list[int]) -> list[Cue]:
    cues, free = [], 0
    for i, word in enumerate(words):
        for ids, phrase, sense in _BY_FIRST_WORD.get(word, ()):
            if i >= free and words[i : i + len(ids)] == ids:
                free = i + len(ids)
                place = "start" if i == 0 else "end" if free == len(words) else "middle"
                cues.append(Cue(phrase, sense, place))
    return cues
