"""Take the running heads and footnotes off a PDF's pages, and put the rest in reading order.

`size` is that of the body's font.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile
from statistics import median_low, mode

from boltons.iterutils import bucketize

from ...text import PAGE_NUMBER, ends_sentence
from .lines import Line

NOTE = re.compile(r"[⁰¹²³⁴-⁹*∗†‡§]|\d{1,3}\.? ?[^\W\d]")
_CHAPTER = re.compile(r"\S+ \d")
_EDGE_LINES = 3  # at the top and at the bottom of a page, which may be no part of its text
_MOST_RUNS = 100  # on a page; more are the labels of a figure, and keep their order


def without_running_heads(pages: list[list[Line]], size: float) -> list[list[Line]]:
    """Leave out lines that stand apart at a page's edge, if such lines come back at that height."""
    edges = [line for lines in pages for sign in (1, -1) for line in _edge(lines, sign)]
    keys = {line: (_pattern(line), round(line.y / 3)) for line in edges}
    copies = Counter(keys.values())

    def is_marked(line: Line) -> bool:
        is_flush = line.right > max(x.right for x in pages[line.page - 1]) - 2 * size
        is_numbered = is_flush and len(line.words) < 7 and line.text.endswith(f" {line.page}")
        return line.is_artifact or is_numbered or bool(PAGE_NUMBER.fullmatch(line.text))

    # A head that names a short section comes only once, but at the height of the others.
    heads = set(filter(is_marked, keys))
    modest = [x for x in keys if x.size <= 1.15 * size or copies[keys[x]] == len(pages)]
    repeated = {x for x in modest if copies[keys[x]] > 1 and not _CHAPTER.fullmatch(x.text)}
    at_height = Counter(round(line.y / 3) for lines in pages for line in lines)
    heads_at = Counter(keys[line][1] for line in heads | repeated)
    heights = {y for y, count in heads_at.items() if count > 1 and 2 * count >= at_height[y]}
    heads |= {line for line in modest if keys[line][1] in heights}
    return [[line for line in lines if line not in heads] for lines in pages]


def _pattern(line: Line) -> str:
    return line.text if ends_sentence(line.text) else re.sub(r"\d+", "0", line.text)


def _edge(lines: list[Line], sign: int) -> list[Line]:
    """The first lines from the top (1) or the bottom (-1) that may be no part of the text."""
    lines = sorted(lines, key=lambda line: sign * line.y)
    steps = [abs(b.y - a.y) for a, b in pairwise(lines)]
    usual = median_low(steps) if len(steps) > 2 * _EDGE_LINES else 0
    return [
        line
        for i, line in enumerate(lines[:_EDGE_LINES])
        if line.is_artifact
        or (i == 0 and not ends_sentence(line.text))
        or max(steps[i:_EDGE_LINES], default=math.inf) > max(1.15 * usual, 1.6 * line.size)
    ]


def in_order(lines: list[Line], size: float) -> tuple[list[Line], list[Line]]:
    """Return a page's text in reading order, and its footnotes. Each line gets its column.

    Nearly every program draws text in the order of reading, so only geometry overrules that.
    """
    runs: list[list[Line]] = []  # of lines that follow each other down one column
    for line in (lines := _by_column(lines)):
        if runs and line.y > runs[-1][-1].y and _overlap(line, runs[-1][-1]):
            runs[-1].append(line)
        else:
            runs.append([line])
    _set_columns(lines, runs)
    body, notes = list[Line](), list[Line]()
    for run in _sorted(runs):
        first = _first_note(run, lines, size)
        body += run[:first]
        notes += run[first:]
    return body, notes


def _first_note(run: list[Line], lines: list[Line], size: float) -> int:
    """Footnotes are small, numbered, and below all the body's lines in their column."""
    small = len(list(takewhile(lambda line: line.size < 0.95 * size, reversed(run))))
    # Further down in small print, only a raised number shows a note.
    starts = (i for i in range(-small, 0) if NOTE.match(run[i].text[: 9 if i == -small else 1]))
    if not (first := next(starts, 0)):
        return len(run)
    column = [x.y for x in lines if x.size == size and _overlap(x, run[first])]
    return first if column and max(column) < run[first].y else len(run)


def _overlap(a: Line, b: Line) -> bool:
    return a.left < b.right and b.left < a.right


def _set_columns(lines: list[Line], runs: list[list[Line]]) -> None:
    """A line's column has the edges of the lines like it, but for the odd one that sticks out."""
    heads = [run[0] for run in runs if any(len(line.words) > 3 for line in run)]

    def key(line: Line) -> tuple[int, float, float]:
        beside = [x.left for x in heads if x.left > line.right and x.y < line.y + 3 * line.size]
        return round(line.left), line.size, min(beside, default=math.inf)

    for (left, size, gutter), group in bucketize(lines, key).items():
        near = [x for x in lines if abs(x.left - left) <= 4 * size + 1 and x.size == size]
        rights = sorted(x.right for x in near if x.right < gutter)
        edges = min(x.left for x in near), rights[len(rights) * 9 // 10]
        for line in group:
            line.column = edges


def _sorted(runs: list[list[Line]]) -> Iterator[list[Line]]:
    """A run comes after those that are straight above it, and those beside it on the left."""
    boxes = [(min(x.left for x in r), max(x.right for x in r), r[0].y, r[-1].y) for r in runs]

    def precedes(i: int, j: int) -> bool:
        (left, right, top, bottom), (left2, right2, top2, bottom2) = boxes[i], boxes[j]
        if right <= left2:
            return top <= bottom2 and top2 <= bottom
        return left < right2 and bottom < top2

    pending = dict.fromkeys(range(len(runs)), set[int]())
    if len(runs) <= _MOST_RUNS:
        pending = {j: {i for i in pending if i != j and precedes(i, j)} for j in pending}
    while pending:
        first = next((j for j in pending if pending[j].isdisjoint(pending)), next(iter(pending)))
        del pending[first]
        yield runs[first]


def _by_column(lines: list[Line]) -> list[Line]:
    """Part two columns of prose that the file draws row by row."""
    words = [word for line in lines for word in line.words]
    jumps = [
        b for a, b in pairwise(words) if b.left - a.right > 0.8 * a.size and abs(b.y - a.y) < a.size
    ]
    gutter = mode([round(word.left) for word in jumps] or [0])
    starts = [word.text.strip() for word in jumps if round(word.left) == gutter]
    widths = gutter - min(x.left for x in lines), max(x.right for x in lines) - gutter
    is_prose = len(starts) > 2 and 2 * sum(map(str.islower, starts)) >= len(starts)
    if not is_prose or min(widths) < 0.7 * max(widths) or 4 * len(starts) < len(lines):
        return lines
    done, right = list[Line](), list[Line]()
    for line in lines:
        before = [word for word in line.words if word.left < gutter - 1]
        after = line.words[len(before) :]
        if before and before[-1].right > gutter - 0.7 * line.size:
            done, right = [*done, *right, line], []
        else:
            done += [replace(line, words=before)] if before else []
            right += [replace(line, words=after)] if after else []
    return done + right
