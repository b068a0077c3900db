"""Join the cues of subtitles into turns and paragraphs, without what rolling captions repeat."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..text import HAN, cue_labels, ends_sentence
from ..text.blocks import META_KEY as BLOCKS
from ..text.speech import META_KEY as UTTERANCES
from ..text.speech import Utterance, with_one_spelling
from ..tree import Document

_NEW_SPEAKER = re.compile(r"\A(?:>>++|[-–—‐](?![-\d]))\s*+")
_UNSPACED = re.compile(f"[{HAN}]")
# Pauses, in seconds, that end a paragraph after a full stop and without one.
_SHORT_PAUSE, _LONG_PAUSE = 2.0, 5.0
_LONGEST_ROLLING_GAP = 1.0
_LONGEST_OVERLAP = 400  # characters
# Where the repeated end of a cue may start: at least two words before its end.
_LAST_WORDS = re.compile(rf"(?<!\S)(?=\S++[ ])|(?=[{HAN}]{{4}})")


class Cue(NamedTuple):
    """A caption, with the voice, or an empty string, and the text of each of its lines."""

    start_time: float
    end_time: float
    lines: list[tuple[str, str]]


class Said(NamedTuple):
    """A line of speech."""

    text: str
    speaker: str | None
    start_time: float | None
    end_time: float | None
    opens: bool = False  #: a turn, even if the speaker has the same name or none


def join_cues(cues: list[Cue]) -> Document:
    """Return what the cues say, each word once and without labels."""
    return join_speech(list(_with_speakers(_unrolled([cue for cue in cues if cue.lines]))))


def join_speech(lines: list[Said]) -> Document:
    """Return the speech as text, with a blank line before each turn and after a pause."""
    parts: list[str] = []
    blocks: list[list] = []
    utterances: list[Utterance] = []
    end = 0
    for before, line in zip([None, *lines], lines, strict=False):
        opens = not before or line.opens or _folded(line) != _folded(before)
        gap = "" if not before else "\n\n" if opens else _gap(before, line)
        start = end + len(gap)
        end = start + len(line.text)
        parts += [gap, line.text]
        if opens or gap == "\n\n":
            blocks.append(["turn" if opens else "paragraph", start, end, 0])
        if not opens and before and line[2:4] == before[2:4]:
            start = utterances.pop().start
        utterances.append(Utterance(start, end, *line[1:4]))
        blocks[-1][2] = end
    meta = {BLOCKS: blocks, UTTERANCES: list(map(list, with_one_spelling(utterances)))}
    return Document("".join(parts), meta=meta if lines else {})


def _folded(line: Said) -> str:
    return (line.speaker or "").casefold()


def _gap(before: Said, line: Said) -> str:
    pause = (line.start_time or 0) - (before.end_time or line.start_time or 0)
    is_over = ends_sentence(before.text) and not line.text[0].islower()
    is_cut_off = pause >= _LONG_PAUSE and not line.text[0].islower() or pause >= 2 * _LONG_PAUSE
    if is_over and pause >= _SHORT_PAUSE or is_cut_off:
        return "\n\n"
    return "" if _UNSPACED.match(before.text[-1]) and _UNSPACED.match(line.text) else " "


def _unrolled(cues: list[Cue]) -> list[Cue]:
    """Remove from each cue the words that are still on the screen from the one before."""
    repeats = [_repeated(before, cue) for before, cue in pairwise(cues)]
    # People repeat themselves too, but not in cue after cue, and a rolling cue adds words.
    growing = [c for n, c in zip(repeats, cues[1:], strict=True) if 0 < n < len(_text(c))]
    is_rolling = (
        2 * sum(map(bool, repeats)) > len(repeats)
        and 4 * len(growing) >= len(repeats)
        and (len(growing) > 1 or len(growing[0].lines) > 1)
    )
    kept = cues[:1]
    for (before, cue), count in zip(pairwise(cues), repeats, strict=True):
        if not is_rolling and cue != before:
            kept.append(cue)
        elif lines := list(_after(cue.lines, count)):
            kept.append(cue._replace(lines=lines))
        elif cue.lines == before.lines:
            kept[-1] = kept[-1]._replace(end_time=max(kept[-1].end_time, cue.end_time))
    return kept


def _text(cue: Cue) -> str:
    return " ".join(text for _, text in cue.lines)


def _repeated(before: Cue, cue: Cue) -> int:
    """How many characters at the start of a cue are the last lines or words of the one before."""
    voices = ("", *(voice for voice, _ in before.lines))
    if cue.start_time - before.end_time > _LONGEST_ROLLING_GAP or cue.lines[0][0] not in voices:
        return 0
    text, old = _text(cue), _text(before)
    words = _LAST_WORDS.finditer(old, max(len(old) - _LONGEST_OVERLAP, 0))
    for start in sorted({0, len(old) - len(before.lines[-1][1]), *(m.start() for m in words)}):
        size = len(old) - start
        ends_word = not text[size : size + 1].isalnum() or _UNSPACED.match(old[-1])
        if ends_word and text.startswith(old[start:]):
            return size
    return 0


def _after(lines: list[tuple[str, str]], count: int) -> Iterator[tuple[str, str]]:
    for voice, text in lines:
        if rest := text[max(count, 0) :].strip():
            yield voice, rest
        count -= len(text) + 1


def _with_speakers(cues: list[Cue]) -> Iterator[Said]:
    """A speaker is named by a voice, or by a label, which holds until a dash or another label."""
    lines = [(cue, *line, i == 0) for cue in cues for i, line in enumerate(cue.lines)]
    spoken = [[_NEW_SPEAKER.sub("", text, count=1) for _, text in cue.lines] for cue in cues]
    dashed = [bool(_NEW_SPEAKER.match(text)) for _, _, text, _ in lines]
    labelled = cue_labels(spoken, dashed)
    names = [name for name, _ in labelled if name]
    # Where a name is repeated in cue after cue, as in Zoom, a cue without one is not by its bearer.
    is_repeated = 2 * len(names) > len(cues) and any(a == b for a, b in pairwise(names))
    label, opens, last = "", False, Said("", None, 0, 0)
    for (cue, voice, text, is_first), has_dash, (name, speech) in zip(
        lines, dashed, labelled, strict=True
    ):
        is_new = is_first and ends_sentence(last.text)
        # Captions for the deaf, which have capitals, do not name whoever speaks after a pause.
        is_late = label.isupper() and cue.start_time - (last.end_time or 0) >= _SHORT_PAUSE
        is_over = has_dash or is_new and (is_repeated or is_late)
        label = "" if voice else name or ("" if is_over else label)
        opens |= has_dash and not (voice or name)
        if voice and name.casefold() != voice.casefold():  # what looks like a label is speech
            speech = _NEW_SPEAKER.sub("", text, count=1)
        if speech:
            yield (last := Said(speech, voice or label or None, *cue[:2], opens))
            opens = False
