"""Find where the blocks of a Markdown text start, as CommonMark with tables defines them."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from ._inline import has_visible_text
from ._plain import Start

_NEWLINE = re.compile(r"\r{0,2}\n|\r")
_CONTENT = re.compile(r"[^\s>]")
_NON_SPACE = re.compile(r"\S")
_FRONT_MATTER = re.compile(
    r"\ufeff?(?:---[ \t]*+[\r\n]++(?:#[^\r\n]*+[\r\n]++)*+[\w\"'.-][^\r\n:]{0,60}+:"
    r"(?:.*?[\r\n])(?:---|\.\.\.)"
    r"|\+\+\+[ \t]*+[\r\n].*?[\r\n]\+\+\+)[ \t]*+(?=[\r\n]|\Z)",
    re.DOTALL,
)
_SIGNS = re.compile(
    r"^[ \t]*+(?:```|~~~|#{1,6}[ \t]++\S|>[ \t>]|[=-]{3,}+[ \t\r]*+$|\|?[ :]*+-[- :]*+\|)|\]\(",
    re.MULTILINE,
)
_KINDS = {
    "paragraph_open": "paragraph",
    "heading_open": "heading",
    "table_open": "table",
    "fence": "code",
    "code_block": "code",
    "html_block": "html",
    "hr": "markup",
}
_CONTAINERS = {"list_item": "item", "blockquote": "quote"}
_HTML_OPENING = re.compile(r"\s*<(?:(pre|script|style|textarea)|(table|tr)|h([1-6]))[\s>]", re.I)


class _Blocks(list):
    """Takes markdown-it's tokens, and keeps only each block's lines, kind and level.

    The tokens themselves would take a hundred times the memory of a large table.
    """

    def __init__(self) -> None:
        self.found: list[tuple[Any, str, int, int | None]] = []
        self._open: list[str] = []
        self._item: Any = None  # a list item that has no block yet

    def append(self, token: Any) -> None:
        name, _, side = token.type.rpartition("_")
        if name in _CONTAINERS and side == "open":
            self._open.append(_CONTAINERS[name])
            self._item = self._item or (token if name == "list_item" else None)
        elif name in _CONTAINERS:
            if self._item is not None:
                self._add(self._item, "paragraph")
            self._open.pop()
        elif token.type in _KINDS:
            self._add(token, _KINDS[token.type])

    def _add(self, token: Any, kind: str) -> None:
        if self._open and kind in ("paragraph", "heading"):
            kind = "item" if self._item else "quote" if "quote" in self._open else "paragraph"
        self.found.append((token, kind, len(self._open), self._item and self._item.map[0]))
        self._item = None


@cache
def _parser() -> Any:
    from markdown_it import MarkdownIt

    return MarkdownIt("commonmark", {"maxNesting": 60}).enable("table")


def has_markdown(text: str) -> bool:
    """Whether the text has a fence, heading, table, quotation, rule or link."""
    return bool(_SIGNS.search(text.replace("\r", "\n"))) or text.startswith("+++")


def markdown_starts(text: str) -> Iterator[Start]:
    """Yield the start of each block. What no block holds, such as front matter, is markup."""
    front = _FRONT_MATTER.match(text)
    begin = front.end() if front else int(text.startswith("\ufeff"))
    lines = [begin, *(match.end() for match in _NEWLINE.finditer(text, begin)), len(text)]
    blocks, parser = _Blocks(), _parser()
    parser.block.parse(_NEWLINE.sub("\n", text[begin:]), parser, {}, blocks)
    done = 0 if front else begin
    for token, kind, level, item_line in blocks.found:
        start, end = lines[token.map[0] if item_line is None else item_line], lines[token.map[1]]
        if kind == "heading":
            level = int(token.tag[1])
        elif kind == "html":
            kind, level = _html_kind(token.content, level, item_line is not None)
        if _CONTENT.search(text, done, start):
            yield _first(text, done), "markup", 0
        if _NON_SPACE.search(text, start, end):
            yield _first(text, start), kind, level
        done = end
    if _CONTENT.search(text, done):
        yield _first(text, done), "markup", 0


def _first(text: str, start: int) -> int:
    match = _NON_SPACE.search(text, start)
    return match.start() if match else start


def _html_kind(html: str, depth: int, opens_item: bool) -> tuple[str, int]:
    tag = _HTML_OPENING.match(html)
    if tag and not tag[3]:
        return "code" if tag[1] else "table", depth
    if not has_visible_text(html):
        return "markup", depth
    if tag and not depth and html.rstrip().lower().endswith(f"</h{tag[3]}>"):
        return "heading", int(tag[3])
    return "item" if opens_item else "paragraph", depth
