"""Find what may be a speaker label or a timestamp, in the forms that transcripts and chats have."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ._inline import ESCAPE
from ._speakers import FIELD, NAME, NO_NAME, NUMBERED_ROLE, PERSON, PHRASE, ROLE, WORDS, rank_name
from ._timestamps import SENT, STAMP, Timestamp, read_sent, read_stamp

_NAME = r"(?P<name>[^\s:：*_<>\[\]#|•–—-][^\t\r\n:：]{0,59}?)"
_ANY_NAME = r"(?P<name>[^\s:：][^\t\r\n:：]{0,79}?)"
_NO_STOP = r"(?:(?<![.,])|(?<=[ ][A-HJ-Z]\.)|(?<=[ ][JS]r\.))"  # but for "Ann L." and "Jr."
_BOLD = r"(?:\*{1,2}|__)?"
_ASIDE = r"(?:[ ]?[(（](?!\d)[^()（）\r\n]{1,40}[)）])?"  # "(she/her)", "(voice-over)"
_TIME = rf"(?P<time>{STAMP})"
_TO = r"[ ](?:[Tt]o|a?an|[aà]|para)[ ]"
_SPELLED_TIME = r"(?:\d++[ ](?:hour|minute|second)s?+[ ]?){0,3}+"  # as copied from Teams
_LEAD = re.compile(
    rf"(?:\d{{1,5}}\s*?[\r\n]\s*+(?=\S++[ ]-->))?{_BOLD}{_TIME}{_BOLD}"
    r"(?:(?<=-->.{13})[ ]\w++:\S++[^\r\n]*+)?[ \t]*+(?:[-–—|:][ \t]++)?"
)
# Compiled on use, which takes long and which most prose does not need.
_FORMS = {
    "voice": rf"<v(?:\.[\w.-]++)?[ ]{_NAME}>",
    "nick": r"<[ @+]?(?P<name>[\w.|^`\[\]-]{1,30})>[ \t]",
    "zoom": rf"(?:From|(?:Von|Van|De|Da)(?=[^:\r\n]{{1,80}}{_TO}))[ ]++"
    rf"(?P<name>[^:\r\n]{{1,80}}(?={_TO})|[^:\r\n]{{1,80}}+)[^:\r\n]{{0,80}}+:",
    "channel": r"\((?P<name>speaker[ ][\d?])\)",
    "bracket": rf"{_BOLD}\[{_NAME}\](?::|[ \t]++{_TIME}:?|(?=[ \t]++\S)|{_BOLD}(?<=\*))",
    "inside": rf"\[{_NAME}[ ](?:[-–|][ ])?{_TIME}[ ]?\]:?",
    "colon": rf"(?:>>[ ]?)?{_BOLD}{_NAME}{_BOLD}{_ASIDE}(?:[ \t]++(?:[-–—|][ ])?{_TIME})?"
    rf"{_BOLD}[ ]?(?:：|:{_BOLD}(?:(?!\S)|(?=[A-Z][a-z' ])))"
    rf"(?:{_BOLD}[ \t]++(?=[\[(])(?P<late>{STAMP}))?(?:\*\*(?!\S))?",
    "header": rf"{_BOLD}{_NAME}{_BOLD}{_ASIDE},?[ \t]++(?:[-–—|•·][ ])?"
    rf"{_SPELLED_TIME}{_TIME}{_BOLD}(?:[ \t]*+(?![^\r\n])|(?<=[\])])[ \t]|[ ]{{2}}|\t)",
    "above": rf"{_BOLD}{_NAME}{_NO_STOP}{_BOLD}[ \t]*+(?:\r?\n|\r)[ \t]*+{_TIME}"
    r"[ \t]*+(?![^\r\n])",
    "alone": rf"{_BOLD}{_NAME}{_NO_STOP}(?<!\?){_BOLD}{_ASIDE}[ \t]*+(?![^\r\n])",
    "deposition": r"(?:\d{1,2}[ \t]++)?(?P<name>[QA])\.[ \t]",
    "play": r"(?P<name>[A-Z]{3,20}+(?:[ ][A-Z]{2,20}+)?)\.[ ](?=[A-Z])",
    "dash": rf"{_BOLD}{_NAME}{_BOLD}(?:[ ][-–—|][ ]|\t)",
    "listed": rf"[-*>][ ]{_BOLD}{_NAME}{_BOLD}:{_BOLD}[ ]",
}
# Anything up to a colon. A colon in quotes is part of a notice, such as a group's new name.
_SENDER = re.compile(
    r'(?!<\S+>)(?P<name>(?:[^\r\n:："“„«]|:[()DP]|["“„«][^\r\n:"”“»]*+["”“»]){1,80}?)(?::(?!\S)|：)'
)
# An iPhone files notices under a name, and marks their text. It marks an attachment's line too.
_NOTICE = re.compile(r"\[[^\]\r\n]++\][^:\r\n]++:[ ]\u200e(?!<|[^\r\n]*omitted)")
#: The forms in which nothing but its place shows that a line is a name.
ON_ITS_OWN_LINE = ("above", "alone")
DOUBTFUL = (*ON_ITS_OWN_LINE, "play", "dash", "listed")
#: The forms in which programs write a name with each timestamp.
LAYOUTS = ("zoom", "colon", "bracket", "inside", "header", "above", "alone", "dash")

_DIRECTION = r"[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]"
_UNSEEN = re.compile(rf"{ESCAPE}|{_DIRECTION}|[\xa0\u202f]")
_CODES_BEFORE = re.compile(rf"(?:{ESCAPE}|{_DIRECTION})++\Z")
_LINE = re.compile(r"[^\s\ufeff][^\r\n]*+")
_FIRST_LINE = re.compile(r"[^\r\n]{0,400}")
_SPACE = re.compile(rf"(?:\s|{ESCAPE})*+")
_WRAPPED = re.compile(r"\A(?:\[([^\[\]]++)\]|\*\*([^*]++)\*\*)\Z")
_CHEVRONS = re.compile(r">>[ ](?=\S)")
# A quick test that rules out most lines.
_MAY_BE_LABEL = re.compile(
    r"[*_\[(<#\d]|>>|[->][ ][^\r\n:]{1,50}+:[ *]|[QA]\.|(?:[^\r\n:：]{1,120}+[:：](?!//)"
    r"|[A-Z][\w .]{1,30}+(?:[-–—|\t]|\r?\n\S)|[A-Z ]{3,40}+\."
    r"|[^\r\n]{1,60}+(?:(?<=[\dA-Z ])(?![^\r\n])|\r?\n?[ \t]*+[\[(]?\d++:))"
)


class Candidate(NamedTuple):
    """The start of a line, up to its speech. The text as a whole shows whether it is a label."""

    start: int
    end: int
    form: str
    name: str = ""
    time: Timestamp | None = None

    @property
    def is_timed(self) -> bool:
        return self.time is not None and self.time.is_certain

    @property
    def rank(self) -> int:
        """How sure it is that `name` is a speaker's."""
        if self.form in ("voice", "zoom", "channel"):
            return NUMBERED_ROLE
        if self.form == "nick":
            return NAME
        return ROLE if self.name == "A" else rank_name(self.name)


def find_candidates(text: str, layout: str = "", is_known: bool = False) -> Iterator[Candidate]:
    """Yield the candidates in order. One may take in the next line, if it is only a timestamp.

    layout: One of `LAYOUTS`, or "sender" for a messenger's export. In that form, whatever stands
        beside a time is taken for a name.
    is_known: The layout is no mere guess, so a name may start with a sign, as "[EXT] Bo" does.
    """
    written, text = text, _as_shown(text)
    done = 0
    pending: Candidate | None = None  # a timestamp on a line of its own
    for line in _LINE.finditer(text):
        if (start := line.start()) < done:
            continue
        may_be_label = layout or pending or _MAY_BE_LABEL.match(text, start)
        found = _candidate(text, start, bool(pending), layout, is_known) if may_be_label else None
        if found and (codes := _CODES_BEFORE.search(written, max(start - 40, done), start)):
            found = found._replace(start=codes.start())
        if found and found.form == "sender" and _NOTICE.match(written, found.start):
            found = found._replace(name="")
        if pending and found and found.name and not found.time:
            found = found._replace(start=pending.start, time=pending.time)
        elif pending:
            yield pending
        pending = None
        if found:
            done = found.end
            if found.form != "time" or _LINE.match(text, done):
                yield found
            else:
                pending = found
    if pending:
        yield pending


def _as_shown(text: str) -> str:
    """With plain spaces in place of colour codes, direction marks and no-break spaces."""
    return _UNSEEN.sub(lambda code: " " * len(code[0]), text)


def plain_name(name: str) -> str:
    """A name without direction marks, and without bold type or brackets around the whole."""
    return _WRAPPED.sub(r"\1\2", " ".join(_as_shown(name).split()))


def speech_start(text: str, candidate: Candidate) -> int:
    """The first character after the label that is not a space."""
    return _SPACE.match(text, candidate.end).end()  # type: ignore[union-attr]


def first_line(text: str, candidate: Candidate) -> str:
    """The start of the speech after the label."""
    return _FIRST_LINE.match(text, speech_start(text, candidate))[0]  # type: ignore[index]


def without_name(text: str, candidate: Candidate) -> Candidate | None:
    """The timestamp that a candidate starts with, for when its name turns out to be speech."""
    if candidate.form == "time":
        return candidate
    start = candidate.start
    if candidate.form == "above":
        start = text.rindex(text[start : candidate.end].splitlines()[-1].strip(), 0, candidate.end)
    lead = _LEAD.match(_as_shown(text[start : candidate.end]))
    return lead and Candidate(start, start + lead.end(), "time", time=read_stamp(lead["time"]))


def without_sender(text: str, message: Candidate) -> Candidate:
    """A message's date and time, for when it turns out to be a notice."""
    sent = SENT.search(_as_shown(text[message.start : message.end]))
    return message._replace(end=message.start + sent.end() if sent else message.end, name="")


@cache
def _forms(layout: str, is_known: bool) -> list[tuple[str, re.Pattern[str], bool]]:
    """The forms to try in turn, each with its pattern and whether it needs a time."""
    forms = [(form, _FORMS[form], False) for form in (layout, *_FORMS) if form]
    forms = [each for each in forms if not layout or each[0] == layout or each[0] not in DOUBTFUL]
    if is_known:
        forms.insert(1, (layout, _FORMS[layout].replace(_NAME, _ANY_NAME), True))
    return [(form, re.compile(pattern), needs_time) for form, pattern, needs_time in forms]


def _candidate(
    text: str, start: int, follows_time: bool, layout: str, is_known: bool
) -> Candidate | None:
    if layout == "sender":
        return _message(text, start)
    lead = _LEAD.match(text, start)
    at, stamp = (lead.end(), lead["time"]) if lead else (start, None)
    unlikely = None
    for form, pattern, needs_time in _forms(layout, is_known):
        is_misplaced = form == "zoom" and not lead or form == "above" and (lead or follows_time)
        if is_misplaced or not (match := pattern.match(text, at)):
            continue
        parts = match.groupdict()
        own = stamp or parts.get("time") or parts.get("late")
        if needs_time and not (own or follows_time):
            continue
        time = read_stamp(own, time_of_day=form == "nick") if own else None
        found = Candidate(start, match.end(), form, plain_name(match["name"]), time)
        least = FIELD if form == "colon" else NAME if form in DOUBTFUL else PHRASE
        if form == layout and (time or follows_time):
            least = NO_NAME
        elif form == "alone" and not (lead or follows_time or match[0][0] in "*_"):
            least = NAME if found.name.isupper() else PERSON
        elif form == "dash" and lead:
            least = PERSON
        if found.rank >= least:
            return found
        if form == "colon" and found.rank == WORDS:
            unlikely = found
    if stamp:
        return Candidate(start, at, "time", time=read_stamp(stamp))
    chevrons = _CHEVRONS.match(text, start)
    return Candidate(start, chevrons.end(), "chevrons") if chevrons else unlikely


def _message(text: str, start: int) -> Candidate | None:
    """A messenger's date and time, with the sender. Its own notices have none."""
    if not (sent := SENT.match(text, start)):
        return None
    sender = _SENDER.match(text, sent.end())
    name = plain_name(sender["name"]) if sender else ""
    return Candidate(start, (sender or sent).end(), "sender", name, read_sent(sent))
