"""Guards that every segmenter and parser shares."""

import warnings

import numpy as np
from spacy.attrs import IS_ALPHA, LOWER
from spacy.lang.en.stop_words import STOP_WORDS
from spacy.strings import get_string_id
from spacy.tokens import Doc

from ..errors import DiscourseError, DiscourseWarning
from . import has_edus

MAX_CHARACTERS = 10_000_000

_ENGLISH = np.array([get_string_id(word) for word in STOP_WORDS], dtype=np.uint64)
_SAMPLE = 300  # tokens


def check_size(doc: Doc) -> None:
    size = doc[-1].idx + len(doc[-1]) if len(doc) else 0
    if size > MAX_CHARACTERS:
        raise DiscourseError(
            f"the document has {size:,} characters, and the limit is {MAX_CHARACTERS:,}: "
            "cut it into chapters or articles"
        )


def require_edus(doc: Doc, component_name: str) -> None:
    if not has_edus(doc) and not all(token.is_space for token in doc):
        raise DiscourseError(
            f"{component_name} needs EDUs, and the document has none: add a segmenter before it, "
            'as in nlp.add_pipe("edu_segmenter"), or set your own, as in doc._.edus = doc.sents'
        )


def warn_of_other_language(doc: Doc, trained_on: str | None, component_name: str) -> bool:
    """Warn, and return True, if the document is not in the language of the weights."""
    if trained_on is None or trained_on == "xx":
        return False
    if doc.lang_ not in (trained_on, "xx", ""):
        found = f"the pipeline's language is {doc.lang_!r}"
    elif trained_on == "en" and not _looks_english(doc):
        found = "the text does not look like it"
    else:
        return False
    language = "English" if trained_on == "en" else repr(trained_on)
    warnings.warn(
        f"{component_name} was trained on {language}, but {found}: expect poor results, "
        "or train it on a treebank in that language",
        DiscourseWarning,
        stacklevel=3,
    )
    return True


def _looks_english(doc: Doc) -> bool:
    """A third or more of English prose is stop words, and it is written in Latin letters."""
    lower, is_alpha = doc.to_array([LOWER, IS_ALPHA]).T
    words = lower[is_alpha == 1][:_SAMPLE]
    if len(words) >= 25 and np.isin(words, _ENGLISH).mean() < 0.12:
        return False
    letters = [letter for letter in doc[:30].text[:200] if letter.isalpha()]
    return len(letters) < 10 or sum(letter > "\u024f" for letter in letters) < len(letters) / 2
