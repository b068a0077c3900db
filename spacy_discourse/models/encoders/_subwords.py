"""Cut text into an encoder's subwords."""

import re
from typing import Any

import numpy as np

# A tokenizer needs hundreds of bytes a character, so it gets long texts in parts. No subword of
# the built-in encoders crosses the start of a single space between two letters.
_PART = 20_000
_SAFE_CUT = re.compile(r"(?<=\w) (?=\w)")


def tokenize(tokenizer: Any, text: str) -> tuple[list[int], np.ndarray]:
    """Return the subwords' ids, and the offset of each one's first character."""
    ids: list[int] = []
    starts: list[int] = []
    first = 0
    while first < len(text):
        cut = _SAFE_CUT.search(text, first + _PART)
        end = cut.start() if cut else len(text)
        found = tokenizer.encode(text[first:end], add_special_tokens=False)
        ids += found.ids
        starts += [first + start for start, _ in found.offsets]
        first = end
    return ids, np.array(starts, np.int64)
