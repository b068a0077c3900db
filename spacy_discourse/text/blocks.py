"""Divide a text into blocks: headings, paragraphs, list items, quotations, tables and code."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ..errors import check_choice
from ._embedded import html_rows
from ._formulas import DISPLAY_FORMULA
from ._markdown import has_markdown, markdown_starts
from ._pages import INVISIBLE, mend_pages
from ._plain import MARKER, Start, is_prose, plain_starts, with_titles
from ._turns import find_labels

__all__ = ["Block", "find_blocks"]

KINDS = ("heading", "paragraph", "item", "quote", "table", "code", "markup", "turn")
#: Where a `Document`'s `meta`, and a JSON record, list the blocks that a reader found.
META_KEY = "text_blocks"

_LINE = re.compile(r"\S[^\r\n]*")
_TABLE_RULE = re.compile(r"[\s>]*+(?:(?=.*[-=─═])[-\s|:+=─-╿]++)?")
_BULLET_OR_ROWS = re.compile(r"^[ \t]*+[•◦▪‣●■]|^(?>.*? \| ).*+\n.* \| ", re.MULTILINE)
_ITEM = re.compile(MARKER)
_BLANK_LINE = re.compile(r"\n[ \t\r]*+\n\s*+\S|\r\r\S")
_LONGEST_PARAGRAPH, _LONGEST_GUESSED_HEADING = 2000, 300  # characters


class Block(NamedTuple):
    """A part of a text that a reader sees as a unit. `text[start:end]` includes its markers.

    kind: One of `KINDS`. An `item` is the first paragraph of a list item. `markup` is what a
        reader does not see as text: front matter, comments, rules and link definitions.
        A `turn` is the first paragraph of what a speaker says, with its label.
    level: For a heading, 1 to 6. For any other block, the number of list items and quotations
        that it is in, so 1 for an item of a list that is not nested.
    """

    kind: str
    start: int
    end: int
    level: int = 0

    def parts(self, text: str) -> list[tuple[int, int]]:
        """Return the ranges of a table's rows, or of the lines of any other block.

        A table's first row is its header, and includes the rule under it.
        """
        if self.kind == "table" and (found := html_rows(text, *self[1:3])):
            return found
        lines = [
            (line.start(), line.start() + len(line[0].rstrip()))
            for line in _LINE.finditer(text, self.start, self.end)
        ]
        if self.kind != "table":
            return lines
        rows: list[tuple[int, int]] = []
        has_cells = False
        for start, end in lines:
            line = text[start:end]
            # Below the header, `| - | - |` is a row with empty cells.
            is_rule = _TABLE_RULE.fullmatch(line) and (len(rows) < 2 or " - " not in line)
            if not rows or (has_cells and not is_rule):
                rows.append((start, end))
            rows[-1] = rows[-1][0], end
            has_cells |= not is_rule
        return rows


def find_blocks(text: str, format: str | None = None) -> list[Block]:
    """Return the blocks of a text in order, in linear time. Only whitespace lies between them.

    format: "markdown" follows CommonMark, with tables and front matter. By default the text may
        be plain or Markdown: line breaks may end paragraphs, and indented prose is not code.
    """
    check_choice("format", format or "text", ("text", "markdown"))
    mended = mend_pages(text)
    blocks = _with_turns(mended, _written_blocks(mended, format))
    if format != "markdown":
        blocks = _blocks(mended, with_titles(mended, blocks))
    return blocks if mended == text else _blocks(text, _with_furniture(text, blocks))


def document_blocks(text: str, meta: dict[str, Any]) -> list[Block]:
    """Return the blocks that a document's reader found, or else recognise them."""
    blocks = stored_blocks(text, meta)
    return _with_turns(text, blocks) if blocks else find_blocks(text)


def with_typed_kinds(text: str, blocks: list[Block]) -> list[list]:
    """Return blocks for `meta`, with the lists and titles that were typed as plain paragraphs."""
    typed = [
        b._replace(kind="item", level=1)
        if b.kind == "paragraph" and _ITEM.match(text, b.start)
        else b
        for b in blocks
    ]
    return [list(block) for block in _blocks(text, with_titles(text, typed))]


def _with_turns(text: str, blocks: list[Block]) -> list[Block]:
    """In a transcript, a block starts at each turn."""
    if not (labels := find_labels(text, blocks)):
        return blocks
    firsts = [label.start for label in labels]
    starts: list[Start] = [(label.start, "turn", 0) for label in labels if label.opens]
    for kind, start, _, level in blocks:
        at = bisect_right(firsts, start) - 1
        if at < 0 or start > labels[at].end:
            starts.append((start, kind, level))
    return _blocks(text, sorted(starts)) if starts else blocks


def _with_furniture(text: str, blocks: list[Block]) -> Iterator[Start]:
    """Make markup of the page numbers and running heads that are left between the blocks."""
    ends = [*(start for _, start, _, _ in blocks), len(text)][1:]
    for (kind, start, end, level), following in zip(blocks, ends, strict=True):
        yield start, kind, level
        if "".join(text[end:following].split()).strip(INVISIBLE):
            yield end, "markup", 0


def _written_blocks(text: str, format: str | None) -> list[Block]:
    """The blocks that markup and line breaks show."""
    if format != "markdown" and not has_markdown(text):
        return _blocks(text, plain_starts(text))
    blocks = _blocks(text, markdown_starts(text))
    if format != "markdown":
        blocks = [_doubted(text, block) for block in blocks]
    doubtful = [block for block in blocks if block.kind in ("paragraph", "item")]
    if format == "markdown" or _is_clearly_markdown(text, blocks):
        doubtful = [block for block in doubtful if _is_many_paragraphs(text, block)]
    return _blocks(text, _with_plain_rules(text, blocks, doubtful)) if doubtful else blocks


def stored_blocks(text: str, meta: dict[str, Any]) -> list[Block] | None:
    """Return the blocks in a document's `meta`, or None if it has none that fit the text."""
    try:
        blocks = [Block(*row) for row in meta[META_KEY]]
    except (KeyError, TypeError):
        return None
    if not all(b.kind in KINDS and type(b.start) is type(b.level) is int for b in blocks):
        return None
    starts = [(block.start, block.kind, block.level) for block in blocks]
    return blocks if blocks == _blocks(text, starts) else None


def _blocks(text: str, starts: Iterable[Start]) -> list[Block]:
    """Let each block reach to the next, and the first one back to the start of the text."""
    blocks, done = [], 0
    for (_, kind, level), (end, _, _) in pairwise([*starts, (len(text), "", 0)]):
        if body := (chunk := text[done:end]).strip():
            start = done + len(chunk) - len(chunk.lstrip())
            blocks.append(Block(kind, start, start + len(body), level))
        done = max(done, end)
    if not blocks and text.strip():
        return _blocks(text, [(0, "paragraph", 0)])
    return blocks


def _with_plain_rules(text: str, blocks: list[Block], doubtful: list[Block]) -> Iterator[Start]:
    """The starts of Markdown's blocks, with the doubtful ones read again as plain text."""
    again = set(doubtful)
    pending = plain_starts(text, [(block.start, block.end) for block in doubtful])[::-1]
    follows_plain = False
    for block in blocks:
        inside = []
        while pending and pending[-1][0] < block.end:
            inside.append(pending.pop())
        opens = bool(inside) and inside[0][0] == block.start
        # What Markdown takes for a bullet may be a table's first cell, as in `- | 2019 | 2020`.
        is_table = opens and inside[0][1] == "table" and block.level == 1
        is_plain = block in again and (is_table or not block.level)
        if not is_plain or not (opens or follows_plain):
            yield block.start, block.kind, block.level
        for start, kind, level in inside:
            if is_plain or start > block.start:
                yield start, kind, level + block.level * (kind != "heading")
        follows_plain = is_plain


def _is_clearly_markdown(text: str, blocks: list[Block]) -> bool:
    """Whether markup is frequent, and blank lines are used to end paragraphs."""
    signs = text.count("](") + sum(b.kind not in ("paragraph", "item") for b in blocks)
    return signs > 1 and 20 * signs >= len(blocks) and bool(_BLANK_LINE.search(text))


def _is_many_paragraphs(text: str, block: Block) -> bool:
    """Whether a Markdown paragraph is too long to be one, or has plain text's bullets or rows."""
    body = text[block.start : block.end]
    return "\n" in body and (len(body) > _LONGEST_PARAGRAPH or bool(_BULLET_OR_ROWS.search(body)))


def _doubted(text: str, block: Block) -> Block:
    """Prose that is merely indented, or stands over or between ruled lines, is a paragraph."""
    body = text[block.start : block.end]
    if body.startswith(DISPLAY_FORMULA):
        return block
    if block.kind == "code":
        fenced = body.startswith(("```", "~~~")) and body.endswith(body[:3]) and "\n" in body
        is_doubtful = not (fenced and body[0] == "`") and is_prose(body)
    else:
        is_doubtful = block.kind == "heading" and len(body) > _LONGEST_GUESSED_HEADING
    return Block("paragraph", block.start, block.end) if is_doubtful else block
