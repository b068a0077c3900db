"""Set a document's text for reading: its blocks, with the EDUs and marked words in them."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from html import unescape
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

from ..text import formulas, has_markdown, inline_markup
from ..text.blocks import Block, document_blocks
from ..tree import Document
from ._escape import keeping_spaces

#: A start and an end in the text, a CSS class and a tooltip.
Mark = tuple[int, int, str, str]

_SYNTAX = tomllib.loads(Path(__file__).with_name("syntax.toml").read_text("utf-8"))
_STYLES = {name: re.compile(pattern) for name, pattern in _SYNTAX["styles"].items()}


class ShownText:
    """The class "syntax" marks Markdown's own characters, which a page hides until asked."""

    def __init__(self, document: Document) -> None:
        text = self._text = document.text
        self.blocks = document_blocks(text, document.meta)
        self._edus = [0] * len(text)
        self._marks: list[dict[str, str]] = [{}] * len(text)
        is_markdown = has_markdown(text) or any(each.search(text) for each in _STYLES.values())
        for block in self.blocks:
            self.mark(_block_marks(text, block))
            self.mark(_inline_marks(text, block) if is_markdown and block.kind != "code" else ())
        #: For each table, by its start, the ranges of the cells in each row.
        self.tables = {b.start: list(self._rows(b)) for b in self.blocks if b.kind == "table"}
        #: Each EDU's words without syntax, unless it has no others.
        self.texts = []
        for number, (start, end) in enumerate(document.edus or (), 1):
            self._edus[start:end] = [number] * (end - start)
            words = "".join(t for t, m in self._runs(range(start, end)) if "syntax" not in m)
            if not words.strip():
                title = re.compile(_SYNTAX["title"]).search(text, start, end)
                start, end = title.span("shown") if title else (start, end)
                self._marks[start:end] = [{}] * (end - start)
            self.texts.append(words.strip() or text[start:end])

    def mark(self, marks: Iterable[Mark]) -> None:
        for start, end, name, title in marks:
            self._marks[start:end] = [old | {name: title} for old in self._marks[start:end]]

    def _rows(self, block: Block) -> Iterator[list[tuple[int, int]]]:
        for start, end in block.parts(self._text):
            cuts = [start + c.start() for c in re.finditer(_SYNTAX["cell"], self._text[start:end])]
            cuts = [at for at in cuts if self._text[at] == "<" or not self._marks[at]]
            self.mark((at, at + 1, "border", "") for at in cuts if self._text[at] != "<")
            yield list(pairwise([start, *cuts[self._text[start] == "<" :], end]))

    def pieces(self, start: int, end: int) -> Iterator[dict[str, Any]]:
        """A range's part of each EDU. Between EDUs the number is 0."""
        for number, places in groupby(range(start, end), self._edus.__getitem__):
            runs = [(keeping_spaces(words), marks) for words, marks in self._runs(places)]
            is_seen = any(words.strip() and "syntax" not in marks for words, marks in runs)
            yield {"number": number, "runs": runs, "is_seen": is_seen}

    def _runs(self, places: Iterable[int]) -> Iterator[tuple[str, dict[str, str]]]:
        for marks, run in groupby(places, self._marks.__getitem__):
            words = "".join(map(self._text.__getitem__, run))
            yield unescape(words) if "entity" in marks else words, marks


def _block_marks(text: str, block: Block) -> Iterator[Mark]:
    kind, start, end, level = block
    quotes = _SYNTAX["quotes"] if level and (kind != "code" or text[start] == ">") else ""
    pattern = "|".join(filter(None, [_SYNTAX["hidden"].get(kind), quotes]))
    for found in re.finditer(pattern, text[start:end], re.MULTILINE) if pattern else ():
        yield start + found.start(), start + found.end(), "syntax", ""


def _inline_marks(text: str, block: Block) -> Iterator[Mark]:
    _, start, end, _ = block
    for name, pattern in _STYLES.items():
        yield from ((*found.span(), name, "") for found in pattern.finditer(text, start, end))
    in_formulas = {at for a, _, b in formulas(text, start, end) for at in range(a, b)}
    for role, first, last in inline_markup(text, start, end):
        if role == "whole" and text[first] == "&":
            yield first, last, "entity", ""
        elif role != "whole" and first not in in_formulas and text[last - 1] != ";":
            yield first, last, "syntax", ""
