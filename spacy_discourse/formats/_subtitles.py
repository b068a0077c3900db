"""Read WebVTT and SRT: the cues are joined into running text, and keep their voices and times."""

import html
import re
from collections.abc import Iterator

import webvtt
from webvtt.models import Timestamp

from ..errors import DiscourseError
from ..text import ESCAPE, ends_sentence, seconds
from ..tree import Document
from ._captions import Cue, join_cues
from ._edu_text import split_lines
from ._messages import shown, warn

_TIME = r"\d{1,4}:\d{1,2}(?::\d{1,2})?(?:[.,]\d{1,9})?"
TIMING = rf"({_TIME})[ \t]*+--?>[ \t]*+({_TIME})(?![\w:.,])"

_TIMING = re.compile(TIMING)
_BROKEN_TIMING = re.compile(
    r"(?=.*:)(?:\d[\w:.,]*+\s*+-->|\d++:\d\d[\d:.,]*+\s*+[-–—→>]++\s*+\d++:\d)"
)
_NUMBER_AND_TIMING = re.compile(r"^(?:\d++\n++)?(\S++ --> \d)", re.MULTILINE)
_GAP_BEFORE_TEXT = re.compile(r"( --> \S++\n)\n++(?!NOTE\b|(?:.++\n)?\S++ --> )")
_HIGHLIGHT = re.compile(r"<(?:[ub]|font|c)\b[^<>]*+>")
_RUBY_TEXT = re.compile(r"<r[tp][^<>]*+>[^<>]*+")
# In SRT, `<` may be text. A voice is no mere markup, and stays.
_MARKUP = re.compile(
    r"</?(?:[ibusc]|font|ruby|r[tp]|lang|span|em|strong)(?:[.\s][^<>]*+)?>|<\d[\d:.]*+>"
    rf"|{ESCAPE}"
    r"|\{\\[^{}]*+\}|\{/?[ibu]\}",
    re.IGNORECASE,
)
_VOICE = re.compile(r"<v(?:\.[^\s<>]*+)?(?:\s++([^<>]*+))?>|</v>")
_LINE_BREAK = re.compile(r"<br ?/?>", re.IGNORECASE)
_ENTITY = re.compile(r"&#?\w{1,30};")
_UNSEEN = re.compile(r"[\u200e\u200f\u202a-\u202e\ufeff]")


def read(text: str, source: str) -> Document:
    """Return what is said, with the turns, speakers and times in `meta`."""
    lines = [line.strip(" \t\ufeff") for line in split_lines(text)]
    body = "\n".join(_with_standard_times(lines, source)).strip()
    first = _NUMBER_AND_TIMING.search(body)
    if body.startswith(("WEBVTT", "NOTE")) or not body:
        # Some programs leave a blank line between a cue's times and its text.
        captions = webvtt.from_string("WEBVTT\n\n" + _GAP_BEFORE_TEXT.sub(r"\1", body))
    elif first:
        if first.start():
            warn(source, "left out the text before the first cue")
        body = _NUMBER_AND_TIMING.sub(r"\n1\n\1", body[first.start() :]).lstrip()
        # `\N` is a line break in subtitles that were converted from ASS, but not in a path.
        body = body if ":\\" in body else body.replace("\\N", "\n")
        captions = webvtt.from_buffer([*body.split("\n"), ""], "srt")
    else:
        raise DiscourseError(
            "line 1: it has no cue with times such as 00:00:01,000 --> 00:00:03,500; "
            "to read it as prose, use --from text"
        )
    cues = _cues(sorted(captions.captions, key=lambda caption: caption.start_time))
    if not any(cue.lines for cue in cues):
        warn(source, "the file has no cue with text")
    return join_cues(cues)


def _with_standard_times(lines: list[str], source: str) -> Iterator[str]:
    """The library skips a cue whose times it cannot read, so each is spelled out or refused."""
    for number, line in enumerate(lines, 1):
        if times := _TIMING.match(line):
            start, end = (Timestamp.from_seconds(seconds(time)) for time in times.groups())
            if end < start:
                warn(source, f"line {number}: the cue ends before it starts")
            yield f"{start} --> {end}"
        elif _BROKEN_TIMING.match(line):
            raise DiscourseError(
                f"line {number}: cannot read the times {shown(line)}; "
                "write them as 00:00:01.000 --> 00:00:03.500"
            )
        else:
            yield line.replace("-->", "--&gt;")


def _cues(captions: list[webvtt.Caption]) -> list[Cue]:
    """One cue for each caption, or for each run that only highlights one word after another."""
    cues: list[Cue] = []
    voice, highlight = "", -1
    for caption in captions:
        text = _MARKUP.sub("", _RUBY_TEXT.sub("", _LINE_BREAK.sub("\n", caption.raw_text)))
        # A voice that is not closed goes on into the next cue, to the end of its sentence.
        pieces = [voice, *_VOICE.split(text)]
        lines = [
            (_plain(name or ""), plain)
            for name, said in zip(pieces[::2], pieces[1::2], strict=True)
            for line in said.split("\n")
            if (plain := _plain(line))
        ]
        voice = "" if lines and ends_sentence(lines[-1][1]) else pieces[-2] or ""
        start, end = (t.in_milliseconds() / 1000 for t in (caption.start_time, caption.end_time))
        found = _HIGHLIGHT.search(caption.raw_text)
        before, highlight = highlight, found.start() if found else -1
        if cues and cues[-1].lines == lines and (highlight > before or highlight < 0 <= before):
            start = cues.pop().start_time
        cues.append(Cue(start, end, lines))
    return cues


def _plain(text: str) -> str:
    text = _ENTITY.sub(lambda match: html.unescape(match[0]), text)
    return " ".join(_UNSEEN.sub("", text).split())
