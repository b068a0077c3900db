"""Take speakers and times from a speech recogniser's JSON or table, or from a record's EDUs."""

import re
from collections.abc import Sequence
from typing import Any

from ..text.blocks import META_KEY as BLOCKS
from ..text.blocks import stored_blocks
from ..text.speech import META_KEY, Speech, find_utterances, is_speech, speech_of
from ..tree import Document, Ranges
from ._captions import Said, join_speech
from ._edu_text import split_lines
from ._json_text import whole_characters
from ._messages import warn

#: The first line of Whisper's TSV, and of whisper.cpp's CSV.
SEGMENT_HEADER = re.compile(r"start([\t,])end\1(speaker\1)?text[ \t]*+(?![^\r\n])", re.I)
_NUMBER = re.compile(r"\d++(?:\.\d++)?")
# Of Whisper and WhisperX, of whisper.cpp, and of transformers, with speakers and without.
_LISTS = ("segments", "transcription", "speakers", "chunks")


def segment_table(text: str) -> Document | None:
    """Read a recogniser's table, whose times are milliseconds. Return None for any other."""
    if not (header := SEGMENT_HEADER.match(text)):
        return None
    # The TSV quotes nothing. The CSV quotes each text, and escapes a quote in either of two ways.
    gap, quote = header[1], '"' if header[1] == "," else ""
    speaker = f"([^{gap}]*){gap}" if header[2] else "()"
    row = re.compile(rf"(\d{{1,12}}){gap}(\d{{1,12}}){gap}{speaker}{quote}(.*){quote}\s*")
    lines = []
    for line in filter(str.strip, split_lines(text)[1:]):
        if not (cells := row.fullmatch(line)):
            return None
        said = (re.sub(r'["\\]"', '"', cells[4]) if quote else cells[4]).strip()
        lines.append(Said(said, cells[3] or None, int(cells[1]) / 1000, int(cells[2]) / 1000))
    return join_speech([line for line in lines if line.text])


def with_segments(record: Any, source: str) -> Any:
    """Give a recogniser's record its segments' turns and utterances, and a text if need be."""
    if not isinstance(record, dict) or "edus" in record or META_KEY in record:
        return record
    text = record.get("text")
    lines = next(filter(None, (_segments(record.get(key), text) for key in _LISTS)), [])
    if text is None and (lines or [] in map(record.get, _LISTS)):
        document = join_speech(lines)
        return record | {"text": document.text} | document.meta
    if not lines or not isinstance(text, str):
        return record
    turns: list[list] = []
    utterances: list[list] = []
    end = 0
    for line in lines:
        if (start := text.find(line.text, end)) < 0:
            warn(source, 'the segments do not follow "text", so their speakers and times are lost')
            return record
        end = start + len(line.text)
        if not utterances or utterances[-1][2] != line.speaker:
            turns.append(["turn", start, end, 0])
        turns[-1][2] = end
        utterances.append([start, end, *line[1:4]])
    blocks = {BLOCKS: turns} if len(turns) > 1 and stored_blocks(text, {BLOCKS: turns}) else {}
    return record | blocks | {META_KEY: utterances}


def _segments(segments: Any, text: Any) -> list[Said]:
    """The segments that have words. There are none unless this is a list of texts with times."""
    lines, are_offsets = [], isinstance(text, str)
    for segment in segments if isinstance(segments, list) else ():
        if not isinstance(segment, dict) or not isinstance(said := segment.get("text") or "", str):
            return []
        start, end = _times(segment)
        are_offsets &= type(start) is type(end) is int and are_offsets and text[start:end] == said
        speech = _speech(segment | {"start_time": start, "end_time": end})
        lines += [Said(whole_characters(said).strip(), *speech)] * bool(said.strip())
    return [] if are_offsets or all(line.start_time is None for line in lines) else lines


def _times(segment: dict[str, Any]) -> Sequence[Any]:
    match segment:
        case {"offsets": {"from": int(start), "to": int(end)}}:
            return start / 1000, end / 1000
        case {"timestamp": [start, end]}:
            return start, end
    times = segment.get("start"), segment.get("end")
    return [float(t) if isinstance(t, str) and _NUMBER.fullmatch(t) else t for t in times]


def speech_meta(items: list[Any], text: str, meta: dict[str, Any], edus: Ranges) -> dict[str, Any]:
    """Return `meta` with the EDUs' speakers and times, unless they follow from it and the text."""
    stated = [_speech(item) for item in items]
    if set(stated) - {Speech()}:
        known = find_utterances(text, meta)
        if stated != [speech_of(known, *edu) for edu in edus]:
            return meta | {META_KEY: [[*a, *b] for a, b in zip(edus, stated, strict=True)]}
    return meta


def _speech(item: dict[str, Any]) -> Speech:
    """An EDU's speaker and times. A field of one of these names with another shape is not ours."""
    speaker, *times = (item.get(key) for key in Speech._fields)
    speaker = str(speaker) if type(speaker) is int else speaker
    return Speech(
        whole_characters(speaker) if isinstance(speaker, str) else None,
        *(time if is_speech(None, time) else None for time in times),
    )
