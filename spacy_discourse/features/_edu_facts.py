"""The table of facts about each EDU, from which the parsers make their features."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from spacy.tokens import Doc, Token

from ..text import ends_sentence
from ._syntax_tree import Node, attachment_node, maximal_node
from ._tokens import word_positions
from .connectives import edu_cues
from .dominance import edu_heads
from .layout import edu_layout

_BOUNDARIES = ("none", "sentence", "paragraph", "section")
_NO_NODE = Node("none", "none")


class EduFacts:
    """A column for each fact, with a row for each EDU in `bounds`.

    sentence, paragraph, strength: see `Layout`.
    head_token, attachment_token, dominator: see `edu_heads`. All are -1 if `syntax` is false.
    The slower columns are computed when they are first read.

    With `mend_sentences`, a sentence that lacks a capital is joined to the one before it,
    unless it follows a full stop and starts as "20 people" or "$5" do.
    """

    def __init__(
        self, doc: Doc, bounds: np.ndarray, *, syntax: bool = True, mend_sentences: bool = False
    ) -> None:
        self.doc, self.bounds = doc, bounds
        _, self.paragraph, self.strength = edu_layout(doc, bounds)
        if mend_sentences:
            self.strength = self._without_false_starts(self.strength.copy())
        self.sentence = np.cumsum(self.strength > 0) - 1
        none = np.full(len(bounds), -1)
        heads = edu_heads(doc, bounds) if syntax else (none, none, none)
        self.head_token, self.attachment_token, self.dominator = heads

    def __len__(self) -> int:
        return len(self.bounds)

    @cached_property
    def length(self) -> np.ndarray:
        """The number of tokens that are not whitespace."""
        return np.diff(np.searchsorted(word_positions(self.doc), self.bounds))[:, 0]

    @cached_property
    def boundary(self) -> list[str]:
        """The name of `strength`. One more entry, "end", stands after the last EDU."""
        return [*(_BOUNDARIES[strength] for strength in self.strength.tolist()), "end"]

    @cached_property
    def sentence_edges(self) -> list[int]:
        """Not a column: the first EDU of each sentence, and then the number of EDUs."""
        return [*np.flatnonzero(self.strength).tolist(), len(self)]

    def sentences(self, longest: int) -> list[tuple[int, int]]:
        """Each sentence as a range of EDUs. One of more than `longest` counts as several."""
        starts = [i for pair in pairwise(self.sentence_edges) for i in range(*pair, longest)]
        return list(pairwise([*starts, len(self)]))

    @cached_property
    def tokens(self) -> list[list[Token]]:
        return [
            [token for token in self.doc[start:end] if not token.is_space] or [self.doc[start]]
            for start, end in self.bounds.tolist()
        ]

    @cached_property
    def words(self) -> list[list[str]]:
        return [[token.lower_ for token in edu] for edu in self.tokens]

    @cached_property
    def tags(self) -> list[list[str]]:
        return [[token.tag_ or token.pos_ for token in edu] for edu in self.tokens]

    @cached_property
    def head_word(self) -> list[Token]:
        return [self.doc[i] for i in self.head_token.tolist()]

    @cached_property
    def head_node(self) -> list[Node]:
        return [maximal_node(word) for word in self.head_word]

    @cached_property
    def attachment_tag(self) -> list[str]:
        return [self.doc[i].tag_ if i >= 0 else "none" for i in self.attachment_token.tolist()]

    @cached_property
    def attachment_node(self) -> list[Node]:
        return [
            attachment_node(self.doc[i], word) if i >= 0 else _NO_NODE
            for i, word in zip(self.attachment_token.tolist(), self.head_word, strict=True)
        ]

    @cached_property
    def cues(self) -> list[list[str]]:
        """Features for the EDU's cue phrases and for their senses, which are in capitals."""
        named = (
            [f"cue={name} at {c.place}" for c in cues for name in (c.phrase, c.sense.upper())]
            for cues in edu_cues(self.doc, self.bounds)
        )
        return [list(dict.fromkeys(names)) for names in named]

    def _without_false_starts(self, strength: np.ndarray) -> np.ndarray:
        """Remove the sentence starts that lack a capital, if most sentences have one.

        They are mostly citations and errors of the syntax model, and a parser that finishes
        each sentence first cannot recover from them.
        """
        starts = np.flatnonzero(strength)
        first_words = (next((t.text for t in self.tokens[i] if not t.is_punct), "") for i in starts)
        is_capital = np.array([word[:1].isupper() for word in first_words])
        if is_capital.mean() > 0.5:
            for edu in starts[~is_capital & (strength[starts] == 1)].tolist():
                strength[edu] = self._opens_with_number(edu)
        return strength

    def _opens_with_number(self, edu: int) -> bool:
        """Whether a number follows a full stop here, and is no citation such as "[12]"."""
        tokens = [token for token in self.tokens[edu] if not token.is_quote]
        if len(tokens) < 2 or (first := tokens[0]).is_bracket:
            return False
        is_number = first.is_currency or any(c.isdigit() for c in first.text[:2])
        return is_number and ends_sentence("".join(self.words[edu - 1]))


def edge_ngrams(items: list[str], side: str, longest: int) -> list[str]:
    """Return the "first" or "last" n-grams of an EDU's words or tags, for n up to `longest`."""
    sizes = range(1, min(longest, len(items)) + 1)
    return [" ".join(items[:n] if side == "first" else items[-n:]) for n in sizes]


def ngram_features(kind: str, items: list[str], side: str, longest: int) -> list[str]:
    """Name the same n-grams as features, such as "first words=in order"."""
    return [f"{side} {kind}={ngram}" for ngram in edge_ngrams(items, side, longest)]
