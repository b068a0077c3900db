"""Find the paragraphs that a reader would see in plain text.

A blank line always ends a paragraph. A single line break may end one (a line per paragraph, a
heading, a list) or not (hard-wrapped prose, verse, a sentence per line), so the layout of the
whole text is judged first, and each break by that layout.

Saved models depend on the results of `paragraph_starts`. Further rules go into `_plain`.
"""

import re
from typing import NamedTuple

from ._sentences import MODEL_CLOSERS, MODEL_STOPS

_LINE = re.compile(r"\S[^\n\r\x0b\x0c\x85\u2028\u2029]*")
_BREAK = re.compile(r"\r{0,2}\n|[\r\x0b\x0c\x85\u2028\u2029]")
_UNSPACED = "\u0e00-\u0eff\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef"
_WORD = re.compile(rf"[{_UNSPACED}]|[^\s{_UNSPACED}]*")
_WRAPPABLE = re.compile(rf"[\s{_UNSPACED}]")
_STOPS = (*MODEL_STOPS, ":", "：")
_FOOTNOTES = re.compile(r"(?:\s?\[[^\[\]]{1,20}\])+$")
_INNER_STOP = re.compile(r"[a-z]{3}[.!?][\"”’)]? +[\"“]?[A-Z]|[。！？][^”」』）]")
_ITEM = re.compile(r"(?:[-*+–—]|#{1,6}|\(?(?:\d{1,2}|[a-z])[.)])\s|[•◦▪‣●■]|\d{1,2}、")
_TURN = re.compile(
    r"\[?\d\d?:\d\d|<[\w.-]{1,20}>\s|\w[\w.-]{0,19}(?: [A-Z0-9][\w.-]{0,19})?(?::\s|：)"
)


class Line(NamedTuple):
    """A line that is not blank, without the space around it."""

    start: int
    text: str
    indent: int
    blanks: int  # the blank lines before it; the start of the text counts as two

    @property
    def opens_block(self) -> bool:
        return self.blanks > 0

    @property
    def width(self) -> int:
        return self.indent + len(self.text)


def paragraph_starts(text: str) -> list[int]:
    """Return the offset of the first non-space character of each paragraph, in linear time."""
    lines = find_lines(text)
    return [lines[i].start for i in paragraph_lines(lines)]


def paragraph_lines(lines: list[Line], marker: re.Pattern[str] = _ITEM) -> list[int]:
    """Return the indices of the lines that start a paragraph. `marker` matches a list item."""
    if all(line.opens_block for line in lines):
        return list(range(len(lines)))
    stops = [_ends_sentence(line.text) for line in lines]
    blocks = _blocks(lines)
    margin = _margin(lines, stops)
    # Where blank lines do the job, a single line break needs more evidence.
    spaced = sum(len(block) > 1 for block in blocks) > 1
    inner_stops = sum(bool(_INNER_STOP.search(line.text)) for line in lines) if spaced else 0
    sentence_lines = spaced and 8 * inner_stops < len(lines)
    turns = [bool(_TURN.match(line.text)) for line in lines]
    is_chat = sum(turns) > 1 and 5 * sum(turns) > len(lines)
    indents = margin is not None and _indents_first_lines(lines, stops)

    starts = []
    for block in blocks:
        starts.append(block[0])
        in_item = bool(marker.match(lines[block[0]].text))
        verse = _is_verse(lines[block.start : block.stop])
        for i in block[1:]:
            before, line, stop = lines[i - 1], lines[i], stops[i - 1]
            full = margin is not None and _reach(before, line) >= margin
            item = bool(marker.match(line.text))
            new_item = item and (in_item or not full or (stop and not spaced))
            new_turn = is_chat and turns[i] and (stop or not full or turns[i - 1])
            steps_in = line.indent > before.indent and stop and not (in_item and full)
            if new_item or new_turn or (before.text.startswith("# ") and not full):
                new = True
            elif verse or _is_rule(line.text):
                new = False
            elif steps_in or (indents and line.indent > _outdent(lines, i)):
                new = True
            elif margin is None:
                new = not (_runs_on(before, line, stop) or (sentence_lines and stop))
            elif full:
                new = stop and not spaced and _is_heading(lines, stops, i, margin)
            elif stop:
                new = not spaced or _reach(before, line) < 0.8 * margin
            else:
                new = not line.text[0].islower() and _reach(before, line) < 0.85 * margin
            if new:
                starts.append(i)
                in_item = item
    return starts


def find_lines(text: str) -> list[Line]:
    """Return the lines that are not blank."""
    lines: list[Line] = []
    end = 0
    for match in _LINE.finditer(text):
        gap = text[end : match.start()]
        parts = _BREAK.split(gap)
        blanks = max(len(parts) - 2, "\u2029" in gap) if lines else 2
        lines.append(Line(match.start(), match[0].rstrip(), len(parts[-1]), blanks))
        end = match.end()
    return lines


def _blocks(lines: list[Line]) -> list[range]:
    """The runs of lines between blank lines."""
    firsts = [i for i, line in enumerate(lines) if line.opens_block]
    return [range(a, b) for a, b in zip(firsts, [*firsts[1:], len(lines)], strict=True)]


def _ends_sentence(line: str) -> bool:
    tail = line[-60:]
    if tail.endswith("]"):
        tail = _FOOTNOTES.sub("", tail)
    return tail.rstrip(MODEL_CLOSERS).endswith(_STOPS)


def _reach(line: Line, following: Line) -> int:
    """How wide `line` would be with the next word on it."""
    word = _WORD.match(following.text)
    return line.width + 1 + (word.end() if word else 0)


def _margin(lines: list[Line], stops: list[bool]) -> int | None:
    """The reach from which a line counts as full, or None if the text is not hard-wrapped.

    Lines that break off in mid-sentence show where the margin is. They must agree, and few
    other lines may run past it.
    """
    broken = [
        (_reach(before, line), line.text[0])
        for before, line, stop in zip(lines, lines[1:], stops, strict=False)
        if not (stop or line.opens_block or _ITEM.match(line.text) or _TURN.match(line.text))
    ]
    reaches = sorted(reach for reach, first in broken if first.isalpha() and not first.isupper())
    if not reaches:
        # Capitals throughout, or a short text whose lines happen to start with names.
        reaches = sorted(reach for reach, _ in broken if reach >= 50)
        if 2 * len(reaches) < sum(not line.opens_block for line in lines):
            return None
    if not reaches or (usual := reaches[len(reaches) // 2]) < 12:
        return None
    limit = 1.2 * usual + 4
    widths = [line.width for line in lines if _WRAPPABLE.search(line.text)]
    fitting = [width for width in widths if width <= limit]
    near = [reach for reach in reaches if reach >= 0.7 * usual]
    long_lines = sum(width >= 0.7 * usual for width in widths)
    if not fitting or len(fitting) < 0.85 * len(widths) or 6 * len(near) < long_lines:
        return None
    return min(near[len(near) // 20], max(fitting) + 1)


def _indents_first_lines(lines: list[Line], stops: list[bool]) -> bool:
    """Whether sentences run from an indented line on to one further left."""
    pairs = zip(lines, lines[1:], stops, strict=False)
    return sum(a.indent > b.indent and not stop and b.text[0].islower() for a, b, stop in pairs) > 1


def _outdent(lines: list[Line], i: int) -> int:
    """The least indent near line `i`, unless that line only continues an indented block."""
    if lines[i].indent == lines[i - 1].indent and lines[i].text[0].islower():
        return lines[i].indent
    return min(line.indent for line in lines[max(i - 8, 0) : i + 8])


def _runs_on(before: Line, line: Line, stop: bool) -> bool:
    """Whether a sentence crosses a line break in text that is not wrapped."""
    if stop or not line.text[0].islower():
        return False
    whole_sentence = before.text[0].isupper() and _ends_sentence(line.text)
    return before.width > 30 or before.text[-1] == "," or whole_sentence


def _is_heading(lines: list[Line], stops: list[bool], i: int, margin: int) -> bool:
    """Whether line `i` is short, unpunctuated, and followed by a new sentence."""
    if stops[i] or i + 1 == len(lines) or lines[i + 1].opens_block:
        return False
    return _reach(lines[i], lines[i + 1]) < 0.85 * margin and not lines[i + 1].text[0].islower()


def _is_rule(line: str) -> bool:
    """Whether the line underlines a heading."""
    return len(line) > 2 and not line.strip("=-~")


def _is_verse(block: list[Line]) -> bool:
    """Whether the lines are a stanza: all short, and many ending on a pause."""
    if len(block) < 3 or any(len(line.text) > 64 for line in block):
        return False
    pauses = sum(line.text[-1] in ",;—，；" for line in block)
    return pauses > 1 and 3 * pauses >= len(block)
