"""Lexical cues at the edges of a span, and an n-gram dictionary of them (HILDA, section 3.4.2)."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from spacy.tokens import Span

_N = 3


class Edge(NamedTuple):
    """The start or the end of an EDU: its 1- to 3-grams, and its tags from the edge inwards."""

    ngrams: list[str]
    tags: list[str]


def edges(edu: Span) -> tuple[Edge, Edge]:
    """The prefix and the suffix."""
    tokens = [token for token in edu if not token.is_space]
    words = [token.lower_ for token in tokens]
    tags = [token.tag_ or token.pos_ for token in tokens]
    sizes = range(1, min(_N, len(words)) + 1)
    return (
        Edge([" ".join(words[:n]) for n in sizes], tags[:_N]),
        Edge([" ".join(words[-n:]) for n in sizes], tags[: -_N - 1 : -1]),
    )


def cue_dictionary(edus: Iterable[Span], size: int) -> frozenset[str]:
    """The `size` n-grams that most often start or end an EDU."""
    counts = Counter(ngram for edu in edus for edge in edges(edu) for ngram in edge.ngrams)
    return frozenset(ngram for ngram, _ in counts.most_common(size))
