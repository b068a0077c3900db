"""What `mira`, `maxent` and `gcrf` know about each EDU, read from the document once."""

from functools import cache, cached_property

import numpy as np
from spacy.tokens import Doc, Token

from ..features._phrases import Node, attachment_node, maximal_node
from ..features.connectives import edu_cues
from ..features.dominance import edu_heads
from ..features.layout import edu_layout

BOUNDARIES = ("none", "sentence", "paragraph", "section", "end")

_NO_NODE = Node("none", "none")


class EduFacts:
    """Each attribute but `doc` has an entry for each EDU.

    `strength` has one more, for the end of the document, and indexes `BOUNDARIES`.
    """

    def __init__(self, doc: Doc, bounds: np.ndarray) -> None:
        self.doc, self.bounds = doc, bounds
        edus = [
            [token for token in doc[start:end] if not token.is_space] or [doc[start]]
            for start, end in bounds.tolist()
        ]
        self.words = [[token.lower_ for token in edu] for edu in edus]
        self.tags = [[token.tag_ or token.pos_ for token in edu] for edu in edus]

        _, self.paragraph, strength = edu_layout(doc, bounds)
        strength = _without_false_starts(strength, edus)
        self.sentence = np.cumsum(strength > 0) - 1
        self.strength = np.r_[strength, len(BOUNDARIES) - 1]

        heads, attachments, self.dominator = edu_heads(doc, bounds)
        self.head_word = [doc[i] for i in heads.tolist()]
        self.head_node = [maximal_node(word) for word in self.head_word]
        self.attachment_tag = [doc[i].tag_ if i >= 0 else "none" for i in attachments.tolist()]
        self.attachment_node = [
            attachment_node(doc[i], word) if i >= 0 else _NO_NODE
            for i, word in zip(attachments.tolist(), self.head_word, strict=True)
        ]

    def __len__(self) -> int:
        return len(self.bounds)

    @cached_property
    def cues(self) -> list[list[str]]:
        """Features for each EDU's cue phrases and for their senses, which are in capitals."""
        named = (
            [
                f"cue={name} at {cue.place}"
                for cue in edu
                for name in (cue.phrase, cue.sense.upper())
            ]
            for edu in edu_cues(self.doc, self.bounds)
        )
        return [list(dict.fromkeys(names)) for names in named]


def _without_false_starts(strength: np.ndarray, edus: list[list[Token]]) -> np.ndarray:
    """Where most sentences start with a capital, one that does not is part of the one before.

    Such starts are mostly citations and the syntax model's errors, and a parser that finishes
    each sentence first cannot recover from them.
    """
    starts = np.flatnonzero(strength)
    first_words = (next((t.text for t in edus[i] if not t.is_punct), "") for i in starts)
    is_capital = np.array([word[:1].isupper() for word in first_words])
    if is_capital.mean() > 0.5:
        strength = strength.copy()
        strength[starts[~is_capital & (strength[starts] == 1)]] = 0
    return strength


def ngrams(kind: str, items: list[str], side: str, longest: int) -> list[str]:
    """Features for the "first" or "last" n-grams, up to n = `longest`."""
    return [
        f"{side} {kind}={' '.join(items[:n] if side == 'first' else items[-n:])}"
        for n in range(1, min(longest, len(items)) + 1)
    ]


@cache
def bucket(number: int) -> str:
    """A signed number, exact up to 4 and then in ranges that double: "3", "5+", "8+", "-16+"."""
    size = abs(number)
    if size < 5:
        return str(number)
    return f"{'-' * (number < 0)}{min(max(5, 1 << size.bit_length() - 1), 64)}+"
