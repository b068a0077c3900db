"""Find the labels and timestamps of a transcript's turns."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from operator import itemgetter
from typing import NamedTuple

from ._dialogue import count_names, speaker_labels
from ._labels import (
    DOUBTFUL,
    LAYOUTS,
    ON_ITS_OWN_LINE,
    Candidate,
    find_candidates,
    first_line,
    plain_name,
    speech_start,
    without_name,
    without_sender,
)
from ._sentences import ends_sentence
from ._speakers import NAME, NO_NAME, NUMBERED_ROLE, PERSON, PHRASE, ROLE, is_notice, rank_name
from ._timestamps import BRACKETED_STAMP, read_stamp

_INNER_STAMP = re.compile(BRACKETED_STAMP)
_CUE_LABEL = re.compile(r"((?:[^:：]|:[()DP]){1,80}?)(?::(?!\S)|：)")
_TEAMS_NOTICE = re.compile(r"[^\r\n.:]{1,80} stopped transcription\s*+\Z")
# How much a name that occurs once must look like one, to count towards a layout.
_LEAST_RANK = {"zoom": NO_NAME, "above": NAME, "alone": NAME, "dash": PERSON}
_SAMPLE = 5000  # characters from which the layout is chosen

_Blocks = Sequence[tuple[str, int, int, int]]  # kind, start, end and level


class Label(NamedTuple):
    """What stands before a stretch of speech: a speaker's name, a timestamp, or both."""

    start: int
    end: int  #: where the speech starts
    speaker: str | None
    start_time: float | None
    end_time: float | None
    opens: bool  #: a turn starts here. Otherwise it is a timestamp inside one.


def find_labels(text: str, blocks: _Blocks) -> list[Label]:
    """Return the labels of a transcript or chat, and none for any other text.

    If a program wrote a name with each timestamp, that layout shows who speaks, whatever the names
    look like. Otherwise the names and the speech must show that the text is a dialogue.

    blocks: The text's blocks. Code and front matter have no labels.
    """
    if messages := _messages(text, blocks):
        return list(_labels(text, messages))
    candidates = list(find_candidates(text))
    if layout := _layout(text, candidates):
        candidates = list(find_candidates(text, layout, is_known=True))
    candidates = [each for each in candidates if not _is_data(text, blocks, each)]
    if layout == "header":
        candidates = _without_spoken_times(candidates)
    elif not layout:
        candidates = list(_without_false_names(text, candidates))
    accepted = _in_layout(text, candidates, layout)
    if layout not in ("zoom", *DOUBTFUL):
        # The first line of someone's speech is no label, even if it quotes one.
        spoken = {speech_start(text, each) for each in accepted}
        named = [each for each in candidates if each.rank > NO_NAME and each.start not in spoken]
        accepted = list({*accepted, *speaker_labels(text, named)})
    accepted += _timestamps(text, candidates, accepted)
    accepted += _chevrons(text, candidates, bool(accepted))
    if layout and (notice := _TEAMS_NOTICE.search(text, text.rstrip().rfind("\n") + 1)):
        accepted += [Candidate(notice.start(), notice.start(), "notice")]
    return list(_with_inner_stamps(text, list(_labels(text, sorted(accepted)))))


def cue_labels(cues: Sequence[Sequence[str]], dashed: Sequence[bool]) -> list[tuple[str, str]]:
    """Divide each line of subtitles into its label's name, or "", and its speech.

    cues: The lines of each cue.
    dashed: For each line, whether a dash stood before it.
    """
    lines = [line for cue in cues for line in cue]
    names = [plain_name(match[1]) for cue in cues if (match := _CUE_LABEL.match(cue[0]))]
    is_layout = 2 * count_names(names, PHRASE, len(cues)) >= max(len(cues), 3)
    firsts = set(accumulate(map(len, cues), initial=0)) if is_layout else set()
    text = "\n\n".join(lines)
    accepted = {label.start for label in find_labels(text, [])}
    named = {each.start: each for each in find_candidates(text) if each.name and not each.time}
    named = {at: each for at, each in named.items() if each.form not in ON_ITS_OWN_LINE}
    is_usual = 3 * sum(each.rank >= NAME for each in named.values()) > 2 * len(cues)
    found, start = [], 0
    for i, (line, has_dash) in enumerate(zip(lines, dashed, strict=True)):
        match, label = _CUE_LABEL.match(line) if i in firsts else None, named.get(start)
        # Captions for the deaf name a speaker in capitals, and only where it is not clear.
        is_marked = label and label.form == "colon" and (has_dash or label.name.isupper())
        least = NAME if is_usual and not is_layout or is_marked else ROLE
        if match and (10 * len(names) >= 9 * len(cues) or rank_name(match[1]) > NO_NAME):
            found.append((plain_name(match[1]), line[match.end() :].strip()))
        elif label and (start in accepted or label.rank >= least):
            found.append((label.name, line[label.end - start :].strip()))
        else:
            found.append(("", line))
        start += len(line) + 2
    return found


def _is_data(text: str, blocks: _Blocks, candidate: Candidate) -> bool:
    """Whether a candidate stands in code, front matter or a table."""
    number = max(bisect_right(blocks, candidate.start, key=itemgetter(1)) - 1, 0)
    kind, start, _, _ = blocks[number] if blocks else ("paragraph", 0, 0, 0)
    if kind == "table":
        return candidate.form not in ("colon", "zoom", "dash", "sender")
    return kind == "code" or kind == "markup" and number == 0 and text[start] in "-+<"


def _messages(text: str, blocks: _Blocks) -> list[Candidate]:
    """The messages and notices of a messenger's export. No other line of it has a label."""
    found = list(find_candidates(text, "sender"))
    if not found or _is_data(text, blocks, found[0]):
        return []
    senders = Counter(each.name for each in found if each.name)
    found = [without_sender(text, x) if is_notice(x.name, senders) else x for x in found]
    names = [each.name for each in found if each.name]
    is_chat = 5 * len(names) >= len(found) and count_names(names, PHRASE) > 0
    return found if is_chat and (len(found) > 1 or found[0].start < 2) else []


def _layout(text: str, candidates: list[Candidate]) -> str:
    """The form in which most of the timestamps have a name, if there is one."""
    first = next((each.start for each in candidates if each.is_timed), None)
    if first is None:
        return ""
    sample = text[max(first - 200, 0) : first + _SAMPLE]
    scores = {"": 1}
    for layout in LAYOUTS:
        timed = [each for each in find_candidates(sample, layout) if each.time]
        names = [each.name for each in _in_layout(sample, timed, layout)]
        least = _LEAST_RANK.get(layout, PHRASE)
        count = count_names(names, least, 0 if layout in DOUBTFUL else len(timed))
        if 2 * count > len(timed):
            scores[layout] = count
    return max(scores, key=scores.__getitem__)


def _in_layout(text: str, candidates: list[Candidate], layout: str) -> list[Candidate]:
    """The candidates that have the layout's form, a time, and speech after them."""
    timed = [each for each in candidates if each.time]
    ends = [*(each.start for each in timed), len(text)]
    found = [
        each
        for each, end in zip(timed, ends[1:], strict=True)
        if each.form == layout and speech_start(text, each) < end
    ]
    # Where some lines have no label, a clause before a colon is speech.
    is_regular = 10 * len(found) >= 9 * len(timed)
    return [each for each in found if is_regular or each.rank > NO_NAME]


def _without_spoken_times(candidates: list[Candidate]) -> list[Candidate]:
    """A line such as "Let's meet at 10:30" is speech, if its time is out of order."""
    timed = [(each, each.time.start) for each in candidates if each.time]
    triples = zip(timed, timed[1:], timed[2:], strict=False)
    odd = {x for (_, a), (x, b), (_, c) in triples if a <= c and not a <= b <= c}
    return [each for each in candidates if each not in odd or each.rank > PHRASE]


def _without_false_names(text: str, candidates: list[Candidate]) -> Iterator[Candidate]:
    """A few words on a line of their own are a name only if speech follows, in most turns."""
    following = [*(each.start for each in candidates), len(text)][1:]
    has_speech = [speech_start(text, a) < b for a, b in zip(candidates, following, strict=True)]
    names = [
        each.name
        for each, goes_on in zip(candidates, has_speech, strict=True)
        if each.form in ON_ITS_OWN_LINE and goes_on
    ]
    is_usual = 3 * len(names) > 2 * len(candidates)
    is_usual &= len(set(names)) < len(names) or len(names) < 4
    for each, goes_on in zip(candidates, has_speech, strict=True):
        if each.form not in ON_ITS_OWN_LINE or goes_on and (is_usual or each.rank == NUMBERED_ROLE):
            yield each
        else:
            yield from _times_only(text, [each])


def _timestamps(text: str, candidates: list[Candidate], named: list[Candidate]) -> list[Candidate]:
    """The timestamps without a name. They must rise, and have words after them."""
    taken = set(named)
    stamps = list(_times_only(text, [each for each in candidates if each not in taken]))
    times = [each.time for each in stamps if each.time]
    rising = sum(a.start <= b.start for a, b in pairwise(times))
    worded = sum(any(map(str.isalpha, first_line(text, each))) for each in stamps)
    if len(times) < (1 if named else 2) or 5 * rising < 4 * (len(times) - 1):
        return []
    if 2 * worded < len(times):
        return []
    # After "0:00", "1:30" is a timestamp too.
    certain = [each for each, time in zip(stamps, times, strict=True) if time.is_certain]
    return stamps if times[0].is_certain else certain if named or len(certain) > 1 else []


def _chevrons(text: str, candidates: list[Candidate], has_labels: bool) -> list[Candidate]:
    """The `>>` by which captions mark a new speaker, and not those of a quoted mail."""
    found = [each for each in candidates if each.form == "chevrons"]
    if not found or not has_labels and (len(found) < 2 or "\n> " in f"\n{text}"):
        return []
    lower = sum(first_line(text, each)[0].islower() for each in found)
    return [] if 4 * lower > len(found) else found


def _times_only(text: str, candidates: list[Candidate]) -> Iterator[Candidate]:
    return filter(None, (without_name(text, each) for each in candidates))


def _labels(text: str, accepted: list[Candidate]) -> Iterator[Label]:
    edges = [*(each.start for each in accepted), len(text)]
    speech = [text[each.end : end].strip() for each, end in zip(accepted, edges[1:], strict=True)]
    is_punctuated = 5 * sum(map(ends_sentence, speech)) >= len(speech)
    speaker: str | None = None
    for i, each in enumerate(accepted):
        start, end, _ = each.time or (None, None, False)
        # Captions are cut by length, so a sentence runs on from one to the next.
        is_caption = each.form == "time" or each.name == speaker and end is not None
        runs_on = i > 0 and is_caption and not ends_sentence(speech[i - 1])
        opens = not (runs_on and (is_punctuated or speech[i][:1].islower() or not speech[i]))
        speaker = speaker if each.form == "time" else each.name or None
        first = min(speech_start(text, each), edges[i + 1])
        yield Label(each.start, first, speaker, start, end, opens)


def _with_inner_stamps(text: str, labels: list[Label]) -> Iterator[Label]:
    """Add the timestamps in brackets that stand inside the turns."""
    for label, end in zip(labels, [*(each.start for each in labels), len(text)][1:], strict=True):
        for match in _INNER_STAMP.finditer(text, label.end, end):
            if match[0][0] == "(" and match[0].count(":") < 2:
                continue  # may be a verse, or a time that is spoken of
            time, rest = read_stamp(match[0]), text[match.end() : min(match.end() + 80, end)]
            is_last = not rest.strip() and match.end() + 80 >= end
            yield label._replace(end_time=time.start) if is_last and not label.end_time else label
            times = (label.start_time, time.start) if is_last else time[:2]
            label = Label(match.start(), match.end(), label.speaker, times[0], times[1], False)
        yield label
