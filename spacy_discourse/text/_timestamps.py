"""Read the timestamps of transcripts and chats, such as `[00:01:02.5]` and `3/12/24, 10:15 PM`."""

import re
from typing import NamedTuple

_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}+\.?"
_DATE = (
    rf"(?:(?:\d{{1,4}}[./-]\d{{1,2}}[./-]\d{{1,4}}|Today|Yesterday"
    rf"|(?:{_MONTH}[ ]\d\d?|\d\d?[ ]{_MONTH})(?:,?[ ]\d{{4}})?)(?:,?[ ](?:at[ ])?|T))"
)
_HALF_DAY = r"[ ]?[AaPp](?:[Mm]\b|\.[ ]?[Mm]\.)"
_CLOCK = r"(?:\d{1,2}:\d{1,2}:\d{1,2}(?:[:;]\d\d)?|\d{1,3}:[0-5]\d)(?:[.,]\d{1,6})?+(?!\d)"
_SECONDS = r"\d{1,5}(?:\.\d{1,3}s?|s)"
_UNTIL = r"(?:[ ]?(?:--?>|→|[-–])[ ]?|,)"
_TIMES = rf"{_DATE}?{_CLOCK}(?:{_HALF_DAY}|Z|[ ]UTC|[ ]GMT)?(?:{_UNTIL}{_CLOCK}(?:{_HALF_DAY})?)?"
#: A time or a range of times in brackets, or as f4 writes it: `#00:01:02-3#`.
BRACKETED_STAMP = (
    rf"(?:[\[(][ ]?{_TIMES}[ ]?[\])]|\#{_CLOCK}-\d\#"
    rf"|\[[ ]?(?:{_SECONDS}{_UNTIL}{_SECONDS}|\d{{1,5}}\.\d{{1,3}}s)[ ]?\])"
)
STAMP = rf"(?:{BRACKETED_STAMP}|{_TIMES}(?![^\s:*\]]))"

# A messenger writes the date and the time as the phone's locale does, in either order, with that
# language's words around them: `31.12.23 klo 14.15`, `2023/12/31 下午2:15`, `2:15 p. m., 31/12/23`.
_WORDS = r"[^\d\[\]:\r\n–—-]{0,18}"
_DAY = r"\d{1,4}[ ]?[./年년-][ ]?\d\d?[ ]?[./月월-][ ]?\d{1,4}+|\d\d?/\d\d?+|\d\d\.\d\d\.(?=,)"
_HOUR = r"(?P<hour>\d\d?)(?:[:.]|[ ]h[ ])(?P<minute>\d\d)(?:[:.](?P<second>\d\d))?(?!\d)"
_WHEN = rf"(?:(?:{_DAY}){_WORDS})?{_HOUR}{_WORDS}?(?:(?:{_DAY}){_WORDS}?)?"
#: What stands before the sender of a message.
SENT = re.compile(
    rf"(?=\[?(?:{_DAY}|[\d:.]++{_WORDS}(?:{_DAY})))(\[)?{_WHEN}"
    r"(?(1)\]:?|(?:[ ][-–]|(?<=\d):|(?<=[ ][AP]M):)(?!\S))[ ]*+"
)
_AFTERNOON = re.compile(
    r"\b(?:p\.? ?m|nachm|mittags|abends|tarde|noite|noche|afternoon|evening|ÖS|CH|μ\.μ|م|شام)"
    r"(?:ittags)?\b|下午|中午|晚上|傍晚|午後|오후",
    re.IGNORECASE,
)
_MORNING = re.compile(
    r"(?i:\b(?:a\.? ?m|vorm|nachts|madrugada|ÖÖ|SA|π\.μ|ص)\b)|上午|凌晨|午前|오전"
)
_HAS_DATE = re.compile(_DATE)
_TIME = re.compile(rf"({_CLOCK}|{_SECONDS})({_HALF_DAY})?")
# Teams leaves out all leading zeros, so that `0:0:5.80` is 5.080 seconds.
_UNPADDED = re.compile(r"\d(?::[1-9]?\d){2}\.[1-9]\d?")
# Unlike `10:30` and `9:00 - 10:00`, these are not the times of an agenda or the verses of a book.
_CERTAIN = re.compile(rf"^[\[(#]|^00?:|:\d++:|>|→|{_DATE}")


class Timestamp(NamedTuple):
    """Seconds from the start of the recording, or for a time of day, from midnight."""

    start: float
    end: float | None
    is_certain: bool  #: by its form alone


def read_stamp(stamp: str, time_of_day: bool = False) -> Timestamp:
    """Read what `STAMP` matched. `10:15` is minutes and seconds, unless it is a time of day."""
    clocks, dates = _HAS_DATE.subn("", stamp)
    times = []
    for clock, half in _TIME.findall(clocks):
        time = seconds(clock, ">" in stamp)
        if clock.count(":") == 1 and (dates or half or time_of_day):
            time *= 60
        times.append(_in_the_day(time, half))
    return Timestamp(times[0], times[1] if times[1:] else None, bool(_CERTAIN.search(stamp)))


def read_sent(match: re.Match[str]) -> Timestamp:
    """Read what `SENT` matched."""
    time = 3600.0 * int(match["hour"]) + 60 * int(match["minute"]) + int(match["second"] or 0)
    return Timestamp(_in_the_day(time, re.sub(r"\d", " ", match[0])), None, True)


def _in_the_day(time: float, words: str) -> float:
    if _AFTERNOON.search(words):
        return time % 43_200 + 43_200
    return time % 43_200 if _MORNING.search(words) else time


def seconds(clock: str, is_cue: bool = True) -> float:
    """Convert `01:02:03,5`, `02:03.5` or `3.5s`. A fourth number counts frames, and is ignored."""
    if is_cue and _UNPADDED.fullmatch(clock):
        clock = "{}.{:0>3}".format(*clock.split("."))
    parts = re.split("[:;]", clock.rstrip("s").replace(",", "."))[:3]
    return round(sum(float(part) * 60**i for i, part in enumerate(reversed(parts))), 3)
