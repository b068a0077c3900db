"""Read and write the connectives in the last column of a token table.

DISRPT marks them with `Conn=B-conn` and `Conn=I-conn` (before 2024, `Seg=B-Conn`), and each part
of a discontinuous one starts anew. GUM's CoNLL-U has whole PDTB relations, which are only read:
`PDTB=type:sense:connective:its tokens:Arg1:Arg2`, with several joined by `;`.
"""

import re
from bisect import bisect_left, bisect_right
from typing import Any

from ...tree import DM, Document, Range, SignalRecord, runs
from .._rs3.signals import own_signals

MARK = re.compile(r"(?:^|\|)(?:Conn=O|(?:Conn|Seg)=([BI])-conn)(?=\||$)", re.IGNORECASE)
_PDTB = re.compile(r"(?:^|\|)PDTB=([^|]*)")
_EXPLICIT = re.compile(r"Explicit:([^:]+):.*:([\d,-]+):([\d,-]+):([\d,-]+)")


def is_word(line: str) -> bool:
    return line.partition("\t")[0].isdecimal()


def table_connectives(text: str, table: dict[str, Any]) -> list[SignalRecord] | None:
    """A connective with several senses is listed once for each."""
    columns = [line.rpartition("\t")[2] for line in table["lines"] if is_word(line)]
    offsets = [(start, end) for start, end in table["offsets"]]
    if any(marks := list(map(MARK.search, columns))):
        tags = [(mark[1] or "").upper() if mark else "" for mark in marks]
        return [SignalRecord(DM, DM, (span,)) for span in _spans(tags, offsets)]
    relations = [r for c in columns if (found := _PDTB.search(c)) for r in found[1].split(";")]
    signals = []
    for match in filter(None, map(_EXPLICIT.fullmatch, relations)):
        own, arg1, arg2 = (runs(_ranges(part, offsets), text) for part in match.groups()[1:])
        signals.append(SignalRecord(DM, DM, own, sense=match[1], arg1=arg1, arg2=arg2))
    return [signal for signal in signals if signal.words] if relations else None


def _spans(tags: list[str], offsets: list[Range]) -> list[Range]:
    """As in the shared task's scorer, an `I` that no `B` has opened marks nothing."""
    spans: list[Range] = []
    is_open = False
    for tag, (start, end) in zip(tags, offsets, strict=True):
        is_open = tag == "B" or (is_open and tag == "I")
        if is_open:
            spans.append((start if tag == "B" else spans.pop()[0], end))
    return spans


def _ranges(tokens: str, offsets: list[Range]) -> list[Range]:
    pairs = [(int(a), int(b or a)) for a, b in re.findall(r"(\d{1,9})(?:-(\d{1,9}))?", tokens)]
    return [(offsets[a - 1][0], offsets[b - 1][1]) for a, b in pairs if 0 < a <= b <= len(offsets)]


def new_marks(document: Document, table: dict[str, Any]) -> list[str] | None:
    """Each word's mark for the document's connectives, unless the table's own marks stand."""
    if (found := own_signals(document)) is None:
        return None
    connectives = [signal for signal in found.signals if signal.is_connective]
    if connectives == table_connectives(document.text, table):
        return None
    offsets = table["offsets"]
    marks = ["Conn=O"] * len(offsets)
    for start, end in sorted(run for signal in connectives for run in signal.words):
        first = bisect_right(offsets, start, key=lambda word: word[1])
        for i in range(first, bisect_left(offsets, end, key=lambda word: word[0])):
            marks[i] = "Conn=B-conn" if i == first else "Conn=I-conn"
    return marks
