"""Prepare a page's source for the HTML5 parser: mend what it misreads, refuse what stalls it."""

import html
import re
import tomllib
from collections import defaultdict
from importlib.resources import files

from ...errors import DiscourseError

_LISTS = tomllib.loads(files(__package__).joinpath("tags.toml").read_text("utf-8"))
KINDS = {kind: frozenset(names) for kind, names in _LISTS.items()}
UNSEEN, HEADINGS, CODE, VOID = KINDS["unseen"], KINDS["headings"], KINDS["code"], KINDS["void"]
BLOCKS = HEADINGS | CODE | KINDS["other_blocks"]

#: Stands in for a shadow root's `<template>`, whose content the parser keeps out of the tree.
#: No tag inside this element can close one outside it, as in a template.
SHADOW_ROOT = "marquee"

_ATTRIBUTES = r"""(?:[^>=]++|=\s*+"[^"]*+"|=\s*+'[^']*+'|=)*+"""
#: A tag, without its `>`. A comment, or an element whose content is not markup, has no `name`.
TAG = re.compile(
    r"<(?:!--.*?(?:-->|\Z)|!\[CDATA\[(?P<cdata>.*?)(?:\]\]>|\Z)"
    rf"|(?P<raw>script|style|title|textarea|xmp)(?=[\s/>]){_ATTRIBUTES}(?<!/).*?(?:</(?P=raw)|\Z)"
    rf"|(?P<end>/?)(?P<name>[a-z][^\s/>]*+)(?P<rest>{_ATTRIBUTES}))",
    re.IGNORECASE | re.DOTALL,
)
_XHTML = re.compile(r"\A\s*+<\?xml|<[\w:]*html\s[^>]*?/1999/xhtml|<!DOCTYPE[^>]*?XHTML", re.I)
_PREFIX = re.compile(r"""xmlns:([\w.-]++)\s*+=\s*+["'][^"']*?/(?:1999/xhtml|1998/Math/MathML)""")
_SHADOW = re.compile(r"\sshadowroot(?:mode)?\s*+=\s*+[\"']?(?:open|closed)\b", re.IGNORECASE)
_HEAD = 5000  # characters, in which a page says that it is XHTML
# Left open, these would hide the rest of the page or make it code, which no writer means.
_SWALLOWING = UNSEEN | CODE | {"object", "math"}

# HTML5's rules take quadratic time in each of these: 200 kB of nested tags take seconds.
MAX_DEPTH = 2_000
MAX_ATTRIBUTES = 2_000
MAX_REOPENED = 1_000_000

_QUOTED = re.compile(r"""=\s*+(?:"[^"]*+"|'[^']*+')""")


def as_html5(page: str, is_xhtml: bool = False) -> str:
    """Close empty elements, drop prefixes, and expose CDATA and shadow roots. Lines stay."""
    is_xhtml = is_xhtml or bool(_XHTML.search(page, 0, _HEAD))
    prefixes = {prefix.lower() for prefix in _PREFIX.findall(page)} | {"m", "mml"}
    templates: list[str] = []  # the names that the open ones get

    def rewritten(tag: re.Match[str]) -> str:
        if not tag["name"]:
            return html.escape(tag["cdata"]) if is_xhtml and tag["cdata"] else tag[0]
        prefix, _, name = tag["name"].lower().rpartition(":")
        if prefix and prefix not in prefixes:
            name = tag["name"]
        rest = tag["rest"]
        if rest.endswith("/") and name not in VOID and (is_xhtml or name in _SWALLOWING):
            return f"<{name}{rest[:-1]}></{name}" if not tag["end"] else tag[0]
        if name == "template" and tag["end"]:
            name = templates.pop() if templates else name
        elif name == "template":
            templates.append(name := SHADOW_ROOT if _SHADOW.search(rest) else name)
        return f"<{tag['end']}{name}{rest}"

    signs = ("/>", "<![CDATA[", "xmlns:", ":math")
    is_affected = any(sign in page for sign in signs) or re.search("(?i)<template", page)
    return TAG.sub(rewritten, page) if is_affected else page


def check_limits(html: str) -> None:
    """Raise an error that names the line at which the page passes a limit."""
    stack: list[str] = []
    places = defaultdict[str, list[int]](lambda: [-1])  # of each name in the stack
    unclosed = defaultdict[str, dict[str, None]](dict)  # the different formatting tags of each name
    reopened = 0
    for tag in TAG.finditer(html):
        name = (tag["name"] or "br").lower()
        rest = tag["rest"] or (tag[0].partition(">")[0] if tag["raw"] else "")
        last = places[name][-1]
        containers = ["table"] if name in ("td", "th", "tr") else KINDS["containers"]
        self_ends = name in KINDS["self_ending"] and all(places[c][-1] < last for c in containers)
        while (tag["end"] or self_ends) and 0 <= last < len(stack):
            places[stack.pop()].pop()
        if tag["end"] and unclosed.get(name):
            unclosed[name].popitem()
        elif not (tag["end"] or name in VOID or (rest.endswith("/") and name not in BLOCKS)):
            places[name].append(len(stack))
            stack.append(name)
            if name in KINDS["formatting"]:
                unclosed[name][rest] = None
        if name in ("td", "th", "table"):
            unclosed.clear()
        reopened += sum(map(len, unclosed.values())) if name in BLOCKS else 0
        if len(stack) > MAX_DEPTH:
            cause = f"elements are nested more than {MAX_DEPTH:,} deep"
        elif reopened > MAX_REOPENED:
            cause = f"unclosed formatting tags would be repeated more than {MAX_REOPENED:,} times"
        elif len(rest) > MAX_ATTRIBUTES < len(re.split(r"[\s/]+", _QUOTED.sub(" ", rest))):
            cause = f"a tag has more than {MAX_ATTRIBUTES:,} attributes"
        else:
            continue
        line = html.count("\n", 0, tag.start()) + 1
        raise DiscourseError(f"line {line}: {cause}; repair the page, or give its text")
