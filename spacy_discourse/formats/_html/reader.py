"""Parse a page, and gather its visible text into blocks."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ...errors import DiscourseError
from ...text import MAX_CHARACTERS
from ...text.blocks import META_KEY, Block
from ...tree import Document
from .._edu_text import fold
from .._messages import warn
from .scripts import spaced
from .source import as_html5, check_limits
from .tables import holds_data, read_table
from .tags import BLOCKS, CODE, HEADINGS
from .visible import MAYBE_HIDDEN, Part, walk

_CONTROLS = {"button", "input"}  # boxes in a line, which keep their words apart
_LINE_ENDS = {("open", "br"), ("close", "div")}
_SPACE = re.compile(r"[ \t\n\r\f]+")


def read(text: str, source: str) -> Document:
    """Return the page's visible text, with a blank line between blocks, which `meta` lists."""
    from selectolax.lexbor import LexborHTMLParser

    page = as_html5(text.removeprefix("\ufeff"), source.lower().endswith(".xhtml"))
    check_limits(page)
    root: Any = LexborHTMLParser(page).root
    if len(page) > MAX_CHARACTERS:  # a lower bound on its visible text can refuse it quickly
        whole, *hidden = (len(fold(node.text())) for node in (root, *root.css(MAYBE_HIDDEN)))
        _check_length(whole - sum(hidden) - len(hidden))
    parts, blocks, start = [], [], 0
    for kind, level, body in _blocks(root):
        parts.append(body)
        first = start + len(body) - len(body.lstrip())
        blocks.append(list(Block(kind, first, start + len(body), level)))
        _check_length(start + len(body))
        start += len(body) + 2
    if page.strip() and not parts:
        warn(source, "the page has no visible text; a script may write it, or a tag be left open")
    return Document("\n\n".join(parts), meta={META_KEY: blocks})


def _check_length(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        raise DiscourseError(
            f"its visible text is over the limit of {MAX_CHARACTERS:,} characters; "
            "cut it into chapters or articles"
        )


def _is_whole(part: Part) -> bool:
    return part.node.tag in CODE or (part.node.tag == "table" and holds_data(part))


def _blocks(root: Any) -> Iterator[tuple[str, int, str]]:
    """Yield the kind, level and text of each block."""
    pieces: list[str] = []
    inside: Counter[str] = Counter()
    heading, opens_item = 0, False
    for event, item in walk(Part(root), _is_whole):
        tag = item.tag if event in ("open", "close") else None
        if event == "text":
            pieces.append(_SPACE.sub(" ", item))
        elif event == "formula" and (heading or not item.is_display):
            pieces.append(item.inline())
        elif tag == "br" and event == "open":
            pieces.append("\n")
        elif tag in _CONTROLS or (heading and tag == "div"):
            pieces.append(" ")
        elif tag is None or tag in BLOCKS:
            depth = inside["li"] + inside["blockquote"]
            for body in _paragraphs(spaced("".join(pieces))) if pieces else ():
                if heading and not depth:
                    yield "heading", heading, body
                else:
                    quote = "quote" if inside["blockquote"] else "paragraph"
                    yield "item" if opens_item else quote, depth, body
                heading, opens_item = 0, False
            pieces.clear()
            if tag is None:
                found = _whole(item) if event == "whole" else [("code", f"$${item.text}$$")]
                yield from ((kind, depth, body) for kind, body in found if body.strip())
                continue
            inside[tag] += 1 if event == "open" else -1
            if tag == "li":
                opens_item = event == "open"
            elif tag in HEADINGS:
                heading = int(tag[1]) * (event == "open")


def _paragraphs(text: str) -> list[str]:
    """One `<br>` breaks a line, and two end a paragraph."""
    lines = "\n".join(_SPACE.sub(" ", line).strip() for line in text.split("\n"))
    return [body for part in lines.split("\n\n") if (body := part.strip())]


def _whole(part: Part) -> list[tuple[str, str]]:
    """The kind and text of the blocks that a table or a piece of code gives."""
    if part.node.tag == "table":
        caption, rows = read_table(part)
        return [("paragraph", caption), ("table", rows)]
    pieces = []
    for event, item in walk(part):
        if event in ("text", "formula"):
            pieces.append(item if event == "text" else item.inline())
        elif (event, item.tag) in _LINE_ENDS:
            pieces.append("\n")
    return [("code", spaced("".join(pieces)).lstrip("\n").rstrip())]
