"""Read the text that a browser would show of a web page, and its blocks. Nothing is fetched."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ..errors import DiscourseError
from ..text.blocks import META_KEY, Block
from ..tree import Document

# Past these limits, HTML5's rules take quadratic time or memory.
MAX_DEPTH = 2_000
MAX_ATTRIBUTES = 2_000
MAX_REOPENED = 1_000_000


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


_UNSEEN = _names(
    "head title script style template noscript noembed noframes iframe svg canvas audio video "
    "select datalist rp rt annotation annotation-xml"
)
_HEADINGS = _names("h1 h2 h3 h4 h5 h6")
_CODE = _names("pre listing xmp plaintext textarea")
_BLOCKS = _names(
    "address article aside blockquote body caption center dd details dialog dir div dl dt fieldset "
    "figcaption figure footer form header hgroup hr legend li main menu nav ol p search section "
    "summary table td th tr ul"
).union(_HEADINGS, _CODE)
_CONTROLS = _names("button input")  # boxes in a line, which keep their words apart
_VOID = _names("area base br col embed hr img input link meta param source track wbr")
_FORMATTING = _names("b big code em font i nobr s small strike strong tt u")
_SELF_ENDING = _names("a p li dd dt td th tr option optgroup rt rp")
_PERMALINKS = frozenset("¶#🔗\uf0c1")  # beside a heading, shown only under the pointer
_LINE_ENDS = {("open", "br"), ("close", "div")}
_HIDING_STYLE = re.compile(r"(?:^|[\s;])(?:display\s*:\s*none|visibility\s*:\s*hidden)", re.I)
_SPACE = re.compile(r"[ \t\n\r\f]+")
_TAG = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1|\Z)"
    r"""|<(?P<end>/?)(?P<name>[a-z][^\s/>]*+)(?P<rest>(?:=\s*+"[^"]*+"|=\s*+'[^']*+'|[^>])*+)""",
    re.IGNORECASE | re.DOTALL,
)
_QUOTED = re.compile(r"""=\s*+(?:"[^"]*+"|'[^']*+')""")
_LONGEST_CELL = 1000  # characters; a table with a longer cell only lays out the page


def read(text: str, source: str) -> Document:
    """Return the page's visible text, with a blank line between blocks, which `meta` lists."""
    from selectolax.lexbor import LexborHTMLParser

    _check_limits(text, source)
    parts, blocks, start = [], [], 0
    for kind, level, body in _blocks(LexborHTMLParser(text.removeprefix("\ufeff")).root):
        parts.append(body)
        first = start + len(body) - len(body.lstrip())
        blocks.append(list(Block(kind, first, start + len(body), level)))
        start += len(body) + 2
    return Document("\n\n".join(parts), meta={META_KEY: blocks})


def _check_limits(html: str, source: str) -> None:
    """Estimate from the tags what the parser would have to do, and refuse too much."""
    stack: list[str] = []
    open_tags: Counter[str] = Counter()
    unclosed: dict[str, dict[str, None]] = {}  # the different formatting tags of each name
    reopened = 0
    for tag in _TAG.finditer(html):
        name, rest = (tag["name"] or "br").lower(), tag["rest"] or ""
        if open_tags[name] and (tag["end"] or name in _SELF_ENDING):
            while open_tags[name] and (tag["end"] or stack[-1] == name or stack[-1] not in _BLOCKS):
                open_tags[top := stack.pop()] -= 1
                if top == name:
                    break
        if tag["end"]:
            if unclosed.get(name):
                unclosed[name].popitem()
            if name in ("td", "th", "table"):
                unclosed.clear()
        elif name not in _VOID and not (
            rest.endswith("/") and open_tags["svg"] + open_tags["math"]
        ):
            if name == "tr" and stack[-2:] in (["tr", "td"], ["tr", "th"]):
                open_tags.subtract([stack.pop(), stack.pop()])
            stack.append(name)
            open_tags[name] += 1
            if name in _FORMATTING:
                unclosed.setdefault(name, {})[rest] = None
        reopened += sum(map(len, unclosed.values())) if name in _BLOCKS else 0
        if len(stack) > MAX_DEPTH:
            cause = f"elements are nested more than {MAX_DEPTH:,} deep"
        elif reopened > MAX_REOPENED:
            cause = f"unclosed formatting tags would be repeated more than {MAX_REOPENED:,} times"
        elif len(rest) > MAX_ATTRIBUTES < len(re.split(r"[\s/]+", _QUOTED.sub(" ", rest))):
            cause = f"a tag has more than {MAX_ATTRIBUTES:,} attributes"
        else:
            continue
        line = html.count("\n", 0, tag.start()) + 1
        raise DiscourseError(f"{source}: line {line}: {cause}; repair the page, or give its text")


def _walk(root: Any, *, whole: frozenset[str] = frozenset()) -> Iterator[tuple[str, Any]]:
    """Yield ("text", string), ("open", node) and ("close", node) for what is visible.

    Code and tables of data that are named in `whole` come as one ("whole", node).
    """
    pending = [("open", root)]
    while pending:
        event, node = pending.pop()
        tag = node.tag or "-"
        if event == "close":
            yield event, node
        elif tag == "-text":
            yield "text", node.text_content or ""
        elif tag[0] in "-!_" or _is_hidden(node):
            continue
        elif tag in whole and (tag != "table" or _holds_data(node)):
            yield "whole", node
        else:
            yield event, node
            pending.append(("close", node))
            pending += [("open", child) for child in node.iter(include_text=True)][::-1]


def _is_hidden(node: Any) -> bool:
    if node.tag in _UNSEEN:
        return True
    attributes = node.attributes
    if node.tag in ("html", "body"):  # hidden only until a script has run
        return False
    if "hidden" in attributes and attributes["hidden"] != "until-found":
        return True
    if node.tag == "a" and "#" in (attributes.get("href") or ""):
        first = node.child
        if first is not None and first.next is None and first.text_content in _PERMALINKS:
            return True
    is_closed = node.tag == "dialog" and "open" not in attributes
    return is_closed or bool(_HIDING_STYLE.search(attributes.get("style") or ""))


def _holds_data(table: Any) -> bool:
    """Whether a table is one of data, and does not merely lay out the page."""
    cells = size = 0
    for event, item in _walk(table):
        if event == "text":
            size += len(item.strip())
        elif event == "open" and item.tag in ("td", "th"):
            cells, size = cells + 1, 0
        elif event == "open" and cells and (item.tag in _HEADINGS or item.tag in ("pre", "table")):
            return False
        if size > _LONGEST_CELL:
            return False
    return cells > 1 and table.attributes.get("role") not in ("presentation", "none")


def _blocks(root: Any) -> Iterator[tuple[str, int, str]]:
    """Yield the kind, level and text of each block."""
    pieces: list[str] = []
    inside: Counter[str] = Counter()
    heading, opens_item = 0, False
    for event, item in _walk(root, whole=_CODE | {"table"}):
        if event == "text":
            pieces.append(_SPACE.sub(" ", item))
        elif item.tag == "br" and event == "open":
            pieces.append("\n")
        elif item.tag in _CONTROLS or (heading and item.tag == "div"):
            pieces.append(" ")
        elif item.tag in _BLOCKS:
            depth = inside["li"] + inside["blockquote"]
            for body in _paragraphs("".join(pieces)) if pieces else ():
                if heading and not depth:
                    yield "heading", heading, body
                else:
                    quote = "quote" if inside["blockquote"] else "paragraph"
                    yield "item" if opens_item else quote, depth, body
                heading, opens_item = 0, False
            pieces.clear()
            if event == "whole":
                found = _table(item) if item.tag == "table" else [("code", _code(item))]
                yield from ((kind, depth, body) for kind, body in found if body.strip())
                continue
            inside[item.tag] += 1 if event == "open" else -1
            if item.tag == "li":
                opens_item = event == "open"
            elif item.tag in _HEADINGS:
                heading = int(item.tag[1]) * (event == "open")


def _paragraphs(text: str) -> list[str]:
    """One `<br>` breaks a line, and two end a paragraph."""
    lines = "\n".join(_SPACE.sub(" ", line).strip() for line in text.split("\n"))
    return [body for part in lines.split("\n\n") if (body := part.strip())]


def _code(node: Any) -> str:
    text = "".join(
        item if event == "text" else "\n" * ((event, item.tag) in _LINE_ENDS)
        for event, item in _walk(node)
    )
    return text.lstrip("\n").rstrip()


def _table(table: Any) -> list[tuple[str, str]]:
    """The caption, and the table with a line for each row and a tab between cells."""
    caption, rows, cells, pieces = "", [], [], []
    for event, item in _walk(table):
        if event == "text":
            pieces.append(item)
        elif event == "close" and item.tag in ("td", "th", "caption"):
            cells.append(" ".join("".join(pieces).split()))
            pieces.clear()
            caption += f" {cells.pop()}" if item.tag == "caption" else ""
        elif event == "close" and item.tag == "tr":
            rows += ["\t".join(cells).rstrip()] * any(cells)
            cells.clear()
        elif item.tag in _BLOCKS or item.tag == "br":
            pieces.append(" ")
    return [("paragraph", caption.strip()), ("table", "\n".join(rows))]
