"""Copy labelled texts as careless writers and transcribers would have typed them."""

import re
from typing import NamedTuple

from ._editing import Labelled, edited

_MARKS, _LAST_STOP, _APOSTROPHES = r"[.,;:?!](?=\s|$)", r"\.$", r"(?<=[nI])['’](?=[tm]\b)"


class Noise(NamedTuple):
    has_capitals: bool
    #: A regular expression for what is left out.
    lacks: str = ""
    has_paragraphs: bool = True
    #: What stands for each double quotation mark, if anything does.
    quote: str = ""


IN_DOCUMENTS = [
    Noise(False),
    Noise(False, _MARKS),
    Noise(False, _MARKS, has_paragraphs=False),
    Noise(True, r",(?=\s)"),
    Noise(True, r"\.(?=\s|$)"),
    Noise(True, has_paragraphs=False),
    Noise(True, has_paragraphs=False),
]
IN_PASSAGES = [
    Noise(False),
    Noise(True, _LAST_STOP),
    Noise(True, quote="'"),
    Noise(False, _LAST_STOP),
    Noise(False, f"{_LAST_STOP}|{_APOSTROPHES}"),
    Noise(False, rf"{_LAST_STOP}|{_APOSTROPHES}|,(?=\s)"),
]


def with_noise(example: Labelled, noise: Noise) -> Labelled:
    patterns = [
        (noise.lacks, lambda _: ""),
        ("" if noise.has_capitals else "[A-ZÀ-Þ]", str.lower),
        ("" if noise.has_paragraphs else r"\n\n", lambda _: " "),
        (noise.quote and '["“”]', lambda _: noise.quote),
    ]
    for pattern, replace in patterns:
        found = re.finditer(pattern, example.text) if pattern else ()
        edits = [(*each.span(), replace(each[0])) for each in found]
        starts = set(example.labels.starts)  # a mark that starts an EDU stays
        example = edited(example, [edit for edit in edits if edit[2] or edit[0] not in starts])
    return example
