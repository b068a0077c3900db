"""Find where the blocks of a Markdown text start: CommonMark, and its common extensions."""

import re
import tomllib
from bisect import bisect_left, bisect_right
from collections import Counter, deque
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from ._embedded import FORMULA_OPENING, Embedded, find_embedded
from ._inline import has_visible_text
from ._pages import replaced
from ._plain import Start

_BOLD_LEVEL = 6  # below every marked heading
# A line that is bold from end to end, but perhaps for a colon.
_BOLD_LINE = (
    r"(?P<signs>\*\*\*?+|___?+)(?P<title>(?:(?!\*\*|__)[^\r\n]){1,120}+)(?P=signs)"
    r"(?P<colon>[:：]?)[ \t]*+\\?(?![^\r\n])"
)
_BOLD_AND_SPACE = re.compile(rf"{_BOLD_LINE}\s*+")
_TIME = re.compile(r"\d:\d\d[\])]?\Z|\A[\[(]?\d+:\d\d")

_LONGEST_FRONT_MATTER = 100_000  # characters
_DEEPEST_YAML = 30  # PyYAML takes quadratic time on nested brackets
_BETWEEN_RULES = re.compile(
    r"\ufeff?(?:---[ \t]*+(?P<yaml>[\r\n].*?)(?<=[\r\n])(?:---|\.\.\.)"
    r"|\+\+\+[ \t]*+(?P<toml>[\r\n].*?)(?<=[\r\n])\+\+\+)[ \t]*+(?=[\r\n]|\Z)",
    re.DOTALL,
)

#: Of lists, as markdown-it recurses. A quotation counts half. Deeper items share the next level.
MAX_DEPTH = 100

_NEWLINE = re.compile(r"\r{0,2}\n|\r")
_CONTENT = re.compile(r"[^\s>]")
_NON_SPACE = re.compile(r"\S")
_NOTE = r" {0,3}+\[\^[^\[\]\s]++\]:"
_NOTES = re.compile(f"^{_NOTE}", re.MULTILINE)
_ITEM = re.compile(r"(?:[-*+]|\d{1,9}[.)])\s")
_INDENT = re.compile(r"[ \t>]*+")
_SIGNS = re.compile(
    r"^[ \t]*+(?:```|~~~|#{1,6}[ \t]++\S|>[ \t>]|[=-]{3,}+[ \t\r]*+$|\|?[ :]*+-[- :]*+\|)|\]\("
    rf"|^\ufeff?(?:{_NOTE}|{_BOLD_LINE}|[ \t]*+(?:{FORMULA_OPENING}))"
    r"|\$\$[ \t]*+$|</(?:table|TABLE)>",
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

    nesting = 2 * MAX_DEPTH + 2  # a list and its item are two levels
    parser = MarkdownIt("commonmark", {"maxNesting": nesting}).enable("table")
    parser.block.ruler.before("table", "too_deep", _too_deep)
    return parser


def _too_deep(state: Any, line: int, end: int, silent: bool) -> bool:
    """A rule for markdown-it, which would skip what is nested too deeply: a block for each line."""
    if state.level < 2 * MAX_DEPTH:
        return False
    is_item = _ITEM.match(state.src, state.bMarks[line] + state.tShift[line])
    for name in ("list_item_open", "list_item_close") if is_item else ("paragraph_open",):
        state.push(name, "", 0).map = [line, line + 1]
    state.line = line + 1
    return True


def has_markdown(text: str) -> bool:
    """Whether the text has a fence, heading, table, quotation, rule, link, note or formula."""
    text = text.replace("\r", "\n")
    return bool(_SIGNS.search(text)) or text.startswith("+++")


def markdown_starts(text: str) -> Iterator[Start]:
    """Yield the start of each block. What no block holds, such as front matter, is markup."""
    return _with_bold_headings(text, list(_starts(text)))


def _starts(text: str) -> Iterator[Start]:
    front = _front_matter_end(text)
    begin = front or int(text.startswith("\ufeff"))
    lines = [begin, *(match.end() for match in _NEWLINE.finditer(text, begin)), len(text)]
    embedded = deque(find_embedded(text, begin))
    source = _NEWLINE.sub("\n", replaced(text, (_mask(text, lines, x) for x in embedded))[begin:])
    source = _NOTES.sub("*   x", source)  # a footnote is laid out as this list item is
    blocks, parser = _Blocks(), _parser()
    parser.block.parse(source, parser, {}, blocks)
    done = 0 if front else begin
    for token, kind, level, item_line in blocks.found:
        start, end = lines[token.map[0] if item_line is None else item_line], lines[token.map[1]]
        inside = []
        while embedded and embedded[0].start < end:
            if (part := embedded.popleft()).start >= start:
                inside.append(part)
        if _CONTENT.search(text, done, start):
            yield _first(text, done), "markup", 0
        done = end
        if inside and kind not in ("code", "table"):
            yield from _around(text, inside, (_first(text, start), kind, level), end)
            continue
        if kind == "heading":
            level = int(token.tag[1])
        elif kind == "html":
            kind, level = _html_kind(token.content, level, item_line is not None)
        if _NON_SPACE.search(text, start, end):
            yield _first(text, start), kind, level
    if _CONTENT.search(text, done):
        yield _first(text, done), "markup", 0


def _mask(text: str, lines: list[int], part: Embedded) -> tuple[int, int, str]:
    """The range of a formula or HTML table, and a word to take the place of each of its lines."""
    first, last = bisect_right(lines, part.start) - 1, bisect_left(lines, part.end) - 1
    indent = _INDENT.match(text, lines[first], part.start)
    return part.start, part.end, "x" + f"\n{indent[0] if indent else ''}x" * (last - first)


def _around(text: str, inside: list[Embedded], block: Start, end: int) -> Iterator[Start]:
    """Divide a block at its formulas and tables. Markers and tags around them go with them."""
    done, kind, level = block
    kind = kind if kind in ("item", "quote") else "paragraph"
    for part in [*inside, Embedded(end, end, "")]:
        between = text[done : part.start]
        if has_visible_text(_ITEM.sub("", between) if done == block[0] else between):
            yield _first(text, done), kind, level
            line = done + max(between.rfind("\n"), between.rfind("\r")) + 1
            done = part.start if _CONTENT.search(text, line, part.start) else line
        if part.kind:
            yield _first(text, done), part.kind, level
        done, kind = part.end, "quote" if kind == "quote" else "paragraph"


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


def _is_title(words: str) -> bool:
    """Whether bold words can be a title. A statement is emphasis, and a time marks a turn."""
    return (
        0 < len(words) <= 120
        and words == words.strip()
        and any(map(str.isalpha, words))
        and not words.rstrip("\"'”’").endswith((*".,;!。，；！", "…"))
        and not words.startswith(("[", "!["))
        and not _TIME.search(words.rstrip(":："))
    )


def _with_bold_headings(text: str, starts: list[Start]) -> Iterator[Start]:
    """Yield the same starts, with a heading for each bold line that opens a paragraph."""
    titles: dict[int, re.Match[str]] = {}
    labels: dict[int, str] = {}  # those that may name the speaker of the prose below
    for (start, kind, level), (end, following, _) in pairwise([*starts, (len(text), "", 0)]):
        if kind != "paragraph" or level or not (line := _BOLD_AND_SPACE.match(text, start, end)):
            continue
        is_alone = line.end() == end
        if _is_title(line["title"]) and (following if is_alone else not text[line.end()].islower()):
            titles[start] = line
            has_colon = line["colon"] or line["title"].endswith((":", "："))
            if not is_alone or (has_colon and following == "paragraph"):
                labels[start] = line["title"]
    if 2 * sum(n for n in Counter(labels.values()).values() if n > 1) > len(labels):
        titles = {start: line for start, line in titles.items() if start not in labels}
    for start, kind, level in starts:
        if (line := titles.get(start)) is None:
            yield start, kind, level
            continue
        yield start, "heading", _BOLD_LEVEL
        if line.end() < line.endpos:
            yield line.end(), kind, level


def _front_matter_end(text: str) -> int:
    """Return where the front matter ends, or 0. What does not parse is prose between rules."""
    if not (match := _BETWEEN_RULES.match(text, 0, _LONGEST_FRONT_MATTER)):
        return 0
    fields = re.sub(r"\r+\n?", "\n", match["yaml"] or match["toml"])
    if match["yaml"]:
        return match.end() if _is_yaml(fields) else 0
    try:
        tomllib.loads(fields)
    except (ValueError, RecursionError):
        return 0
    return match.end()


def _is_yaml(fields: str) -> bool:
    import yaml

    # Only the syntax is checked: no value is built, and no alias is expanded.
    depth, is_mapping = 0, False
    try:
        for event in yaml.parse(fields.expandtabs(2), yaml.SafeLoader):
            is_mapping |= not depth and isinstance(event, yaml.MappingStartEvent)
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > _DEEPEST_YAML:
                return False
    except yaml.YAMLError:
        return False
    return is_mapping
