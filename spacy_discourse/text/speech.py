"""Find who says each part of a transcript, chat or subtitle file, and when."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from ..tree import Document
from ._turns import Label, find_labels
from .blocks import Block, document_blocks

__all__ = ["Speech", "Utterance", "edu_speech", "find_utterances", "overlapping", "speech_of"]

#: Where a `Document`'s `meta`, and a JSON record, list utterances that the text does not show.
META_KEY = "text_utterances"


class Utterance(NamedTuple):
    """A range of the text with one speaker and one time: a turn, or a cue of subtitles.

    The range includes the label, if the text has one. Times are in seconds.
    """

    start: int
    end: int
    speaker: str | None = None
    start_time: float | None = None
    end_time: float | None = None


class Speech(NamedTuple):
    """Who says a part of the text, and when. Each is None where the text does not tell."""

    speaker: str | None = None
    start_time: float | None = None
    end_time: float | None = None


def find_utterances(text: str, meta: dict[str, Any] | None = None) -> list[Utterance]:
    """Return the utterances in order: those in a document's `meta`, or those that labels show.

    A speaker has one spelling, the first, whatever the letter case of the later labels.
    """
    if (stored := stored_utterances(text, meta or {})) is not None:
        return stored
    labels, blocks = _labels_and_blocks(text, meta or {})
    headings = [*(block.start for block in blocks if block.kind == "heading"), len(text)]
    utterances = []
    for label, end in zip(labels, [*(each.start for each in labels), len(text)][1:], strict=True):
        end = min(end, headings[bisect_left(headings, label.end)])
        end = label.start + len(text[label.start : end].rstrip())
        utterances.append(Utterance(label.start, end, *label[2:5]))
    return with_one_spelling(utterances)


def label_ranges(document: Document) -> list[tuple[int, int]]:
    """Return the ranges of the text that nobody says: speakers' labels and timestamps."""
    return [label[:2] for label in _labels_and_blocks(document.text, document.meta)[0]]


def _labels_and_blocks(text: str, meta: dict[str, Any]) -> tuple[list[Label], list[Block]]:
    if not find_labels(text, []):  # much quicker than finding the blocks
        return [], []
    blocks = document_blocks(text, meta)
    return find_labels(text, blocks), blocks


def with_one_spelling(utterances: Sequence[Utterance]) -> list[Utterance]:
    """Spell "INTERVIEWER" as "Interviewer", if that came first."""
    first: dict[str, str] = {}
    return [
        u._replace(speaker=u.speaker and first.setdefault(u.speaker.casefold(), u.speaker))
        for u in utterances
    ]


def stored_utterances(text: str, meta: dict[str, Any]) -> list[Utterance] | None:
    """Return the utterances in a document's `meta`, or None if it has none that fit the text."""
    try:
        found = [Utterance(*row) for row in meta[META_KEY]]
    except (KeyError, TypeError):
        return None
    if not all(type(u.start) is type(u.end) is int and is_speech(*u[2:]) for u in found):
        return None
    edges = [0, *(edge for each in found for edge in each[:2]), len(text)]
    return found if all(a <= b for a, b in pairwise(edges)) else None


def is_speech(speaker: Any, *times: Any) -> bool:
    """Whether these are a name and numbers of seconds, or None."""
    return isinstance(speaker, str | None) and all(
        time is None or type(time) in (int, float) and 0 <= time < math.inf for time in times
    )


def overlapping(utterances: Sequence[Utterance], start: int, end: int) -> Sequence[Utterance]:
    """Return the utterances that share a character with a range of the text."""
    first = bisect_right(utterances, start, key=attrgetter("end"))
    return utterances[first : bisect_left(utterances, end, key=attrgetter("start"))]


def speech_of(utterances: Sequence[Utterance], start: int, end: int) -> Speech:
    """Return a range's speaker, if it has just one, and its first and last time."""
    if not (found := overlapping(utterances, start, end)):
        return Speech()
    speakers = {each.speaker for each in found}
    speaker = speakers.pop() if len(speakers) == 1 else None
    start_time = next((each.start_time for each in found if each.start_time is not None), None)
    return Speech(speaker, start_time, found[-1].end_time)


def edu_speech(document: Document) -> list[Speech]:
    """Return each EDU's speaker and times, or an empty list if the text has none."""
    utterances = find_utterances(document.text, document.meta) if document.edus else []
    speech = [speech_of(utterances, *edu) for edu in document.edus or ()] if utterances else []
    return speech if set(speech) - {Speech()} else []
