"""Decide from a whole text whether the names before its lines are those of speakers."""

import re
from bisect import bisect_right
from collections import Counter
from itertools import groupby
from typing import NamedTuple

from ._labels import ON_ITS_OWN_LINE, Candidate, first_line, speech_start
from ._sentences import ends_sentence
from ._speakers import FIELD, NAME, NUMBERED_ROLE, PERSON, PHRASE, ROLE, WORDS, rank_name

# Questions, greetings and answers; and with them, the first person.
_EXCHANGE = re.compile(
    r"[?？؟]|^(?i:hi|hello|hey|yes|yeah|yep|no[,.!]|ok|okay|oh|well,|sure|thanks|thank you|sorry"
    r"|um|uh|good (?:morning|afternoon|evening)|hallo|hola|bonjour|ja|nein|oui|sí|да|нет)(?!\w)"
)
_SPOKEN = re.compile(
    rf"{_EXCHANGE.pattern}|\bI(?:['’]\w++| (?![A-Z]))|^(?i:so|please|i|let['’]s)(?!\w)|[我你您]"
)
_LONGEST_AVERAGE_TURN = 6000  # characters


class _Style(NamedTuple):
    """What the labels of one transcript have in common."""

    form: str
    has_time: bool
    is_numbered: bool
    runs_on: bool  #: the speech starts in lower case


def count_names(names: list[str], least: int, places: int = 0) -> int:
    """How many of the labels have this rank, or recur and are no fields such as "Note".

    places: The number of timestamps or cues. If each has a label, one such name vouches for all.
    """
    ranked = ((rank_name(name), count) for name, count in Counter(names).items())
    found = sum(count for rank, count in ranked if rank >= least or count > 1 and rank != FIELD)
    return places if found and len(names) == places > 2 else found


def speaker_labels(text: str, named: list[Candidate]) -> list[Candidate]:
    """Return the candidates that name a speaker: none, unless the text is a transcript."""
    # A dash after a word is so common that it must be on most lines.
    dashed = [each for each in named if each.form == "dash"]
    if dashed and 3 * len(dashed) <= 2 * _count_lines(text, dashed, True):
        named = [each for each in named if each.form != "dash"]
    counts = Counter(each.name for each in named)
    named = [each for each in named if counts[each.name] > 2 or _follows_a_break(text, each, named)]
    speakers = {each.name for each in named if _is_established(each, counts[each.name])}
    if speakers:
        speakers |= _fields_that_speak(text, named)
    # Someone who speaks only once is labelled as the others are.
    styles = {_style(text, each) for each in named if each.name in speakers}

    def is_newcomer(each: Candidate) -> bool:
        is_name = each.rank >= (PHRASE if each.time and speakers else NAME)
        is_likely = is_name or each.is_timed and len(speakers) > 1
        return is_likely and (not styles or _style(text, each) in styles)

    labels = [each for each in named if each.name in speakers or is_newcomer(each)]
    if not labels or not _is_transcript(text, labels):
        return []
    return sorted({*labels, *_further_labels(text, named, labels)})


def _further_labels(text: str, named: list[Candidate], labels: list[Candidate]) -> list[Candidate]:
    """Once the layout is known, a label need not look like a name. It has the others' style."""
    styles = {_style(text, each) for each in labels}
    forms = {(style.form, style.has_time) for style in styles}
    is_dense = 3 * len(named) >= 2 * _count_lines(text, named)
    is_lower = any(style.runs_on for style in styles)

    def fits(each: Candidate) -> bool:
        style = _style(text, each)
        is_apart = is_dense and ends_sentence(text[max(each.start - 80, 0) : each.start])
        is_name = each.rank >= PHRASE or each.rank == WORDS and is_dense
        return is_name and style[:2] in forms and (is_lower or is_apart or not style.runs_on)

    return [each for each in named if each.start > labels[0].start and fits(each)]


def _is_established(candidate: Candidate, count: int) -> bool:
    if candidate.rank <= PHRASE:
        return candidate.rank == PHRASE and (candidate.is_timed and count > 1 or count > 2)
    return candidate.is_timed or count > 1 or candidate.rank >= ROLE


def _fields_that_speak(text: str, named: list[Candidate]) -> set[str]:
    """Names such as "Page" or "Design", which have a time or speak as the other speakers do."""
    fields = [each for each in named if each.rank == FIELD]
    counts = Counter(each.name for each in fields)
    spoken = Counter(each.name for each in fields if _SPOKEN.search(first_line(text, each)))
    timed = {each.name for each in fields if each.is_timed}
    return timed | {name for name, n in spoken.items() if n > 1 and 2 * n >= counts[name]}


def _style(text: str, candidate: Candidate) -> _Style:
    runs_on = candidate.time is None and first_line(text, candidate)[:1].islower()
    return _Style(candidate.form, bool(candidate.time), candidate.rank == NUMBERED_ROLE, runs_on)


def _follows_a_break(text: str, candidate: Candidate, named: list[Candidate]) -> bool:
    """Whether it is not merely where a wrapped sentence happens to reach a new line."""
    if candidate.time or candidate.rank >= ROLE:
        return True
    before = text[max(candidate.start - 200, 0) : candidate.start]
    lines = before.rstrip(" \t").splitlines()
    if not lines or not lines[-1].strip() or not 30 < len(lines[-1]) < 130:
        return True
    previous = bisect_right(named, (candidate.start,)) - 1
    is_labelled = previous >= 0 and named[previous].end >= candidate.start - len(lines[-1]) - 2
    return is_labelled or ends_sentence(lines[-1]) or lines[-1].rstrip()[-1] in "-–—]"


def _is_transcript(text: str, labels: list[Candidate]) -> bool:
    """Whether there are times, roles or a to and fro, and the labels stand before speech."""
    speech = [first_line(text, each) for each in labels]
    spoken = sum(bool(_SPOKEN.search(each)) for each in speech)
    sentences = sum(len(each) > 60 or len(each) > 10 and ends_sentence(each) for each in speech)
    sounds_spoken = 5 * spoken >= len(labels)
    opens_text = not text[: labels[0].start].strip("\ufeff \t\r\n")
    if sum(each.is_timed for each in labels) > (not opens_text):
        return True
    if all(each.rank == PHRASE for each in labels) and 2 * spoken < len(labels):
        return False
    if not sounds_spoken and 2 * sentences <= len(labels):
        return False
    if any(each.rank == NUMBERED_ROLE for each in labels):
        return len(labels) > 1 or labels[0].start < _LONGEST_AVERAGE_TURN
    if labels[-1].start - labels[0].start > _LONGEST_AVERAGE_TURN * len(labels):
        return False
    changes = Counter(name for name, _ in groupby(each.name for each in labels))
    roles = {each.name for each in labels if each.rank >= ROLE}
    people = {each.name for each in labels if each.rank >= PERSON}
    if 2 * sum(n for n in changes.values() if n > 1) >= changes.total() or len(roles) > 1:
        is_dense = 3 * len(labels) >= 2 * _count_lines(text, labels)
        # Without such signs, "Linux" and "Windows" take turns just as well.
        is_cast = bool(people) or labels[0].name.isupper() or not all(map(str.isascii, speech))
        return sounds_spoken or bool(roles) or is_dense and is_cast and labels[0].form == "colon"
    # In a monologue or a short exchange no one comes back, so nearly each line must show it.
    if labels[0].form in ON_ITS_OWN_LINE or 3 * len(labels) <= 2 * _count_lines(text, labels, True):
        return False
    if len(changes) > 1:
        is_cast = 2 * len(people) > len(changes) and (spoken > 0 or labels[0].form == "colon")
        return is_cast or 3 * sum(bool(_EXCHANGE.search(x)) for x in speech) >= len(labels)
    return sounds_spoken and (len(labels) > 1 or bool(roles) and opens_text)


def _count_lines(text: str, labels: list[Candidate], to_end: bool = False) -> int:
    """How many lines that are not blank there are from the first label to the last, or the end."""
    parts = [speech_start(text, each) for each in labels]
    ends = [*(each.start for each in labels[1:]), len(text) if to_end else parts[-1]]
    lines = (text[start:end].splitlines() for start, end in zip(parts, ends, strict=True))
    return sum(max(sum(bool(line.strip()) for line in each), 1) for each in lines)
