"""Find Japanese particles and endings, which belong to the word before them."""

import re

import numpy as np
from spacy.attrs import IDX
from spacy.tokens import Doc

_HIRAGANA_AFTER_A_LETTER = re.compile(r"(?<=\w)[\u3041-\u3096]")


def ending_mask(doc: Doc) -> np.ndarray:
    """Whether each token starts with hiragana, with no space or punctuation before it."""
    places = [match.start() for match in _HIRAGANA_AFTER_A_LETTER.finditer(doc.text)]
    return np.isin(doc.to_array(IDX).astype(np.int64), places)
