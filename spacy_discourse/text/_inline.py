"""Find the markup inside a paragraph: links, code spans, emphasis, tags and colour codes."""

import re
from collections.abc import Iterator

#: A terminal's code for a colour, a cursor movement, a link or a character set.
ESCAPE = r"\x1b(?:\[[0-?]*+[ -/]*+[@-~]|\][^\x07\x1b\n]*+(?:\x07|\x1b\\)|[()][0-9A-Z])"
#: The part of a link in round brackets.
ADDRESS = r"\((?:[^()]++|\([^()]*+\))*+\)"
#: The end of a sentence that the next one follows without a space.
MISSING_SPACE = (
    r"""(?<=[\w\u0300-\u036f]{2})[?!]{1,3}+["”’)]?(?=[A-ZÀ-ÞА-Я][^\s=/&]{0,30}+(?!\S))"""
)

_COMMENT = r"<!--(?:(?!<!--|-->)[\s\S])*+-->"
_TEMPLATE = r"\{%[^{}]*+(?<=%)\}"
# Only tags that cannot be text, as `<name>` and `Vec<T>` can.
TAG = (
    r"<(?:/[A-Za-z][\w:-]*+\s*+|[A-Za-z][\w:-]*+(?:\s[^<>=]*+=[^<>]*+|\s*+/)"
    r"|(?i:[abipsu]|br|hr|em|strong|code|kbd|su[bp]|span|div|small|mark|del|ins|li|[ou]l|d[dlt]"
    r"|h[1-6]|t[dhr]|table|thead|tbody|pre|details|summary|figure|figcaption|center|blockquote))>"
)
_NO_TEXT = re.compile(rf"{_COMMENT}|<[A-Za-z/!?][^<>]*+>|{_TEMPLATE}")
_MARKUP = re.compile(
    rf"""(?=[\\`!\[<{{*_~&])(?:
        (?P<escaped>\\[!-/:-@\[-`{{-~\r\n])
      | (?<!`)(?P<ticks>`{{1,3}}+)(?P<code>[^`][\s\S]{{0,500}}?)(?<!`)(?P=ticks)(?!`)
      | (?P<note>\[\^[^\[\]\s]++\]:?)
      | !?\[(?P<label>(?:[^\[\]]++|\[[^\[\]]*+\])*+)\](?:{ADDRESS}|\[(?!\^)[^\[\]]*+\])
      | (?P<tag>{_COMMENT}|{TAG}|{_TEMPLATE}|\{{[:\#][^{{}}\n]*+\}})
      | (?P<emphasis>[*_]++|~~)
      | &(?:\#\w{{1,7}}|[a-zA-Z]{{2,8}});
    )""",
    re.VERBOSE,
)


def has_visible_text(html: str) -> bool:
    """Whether anything is left without the tags and comments."""
    return bool(_NO_TEXT.sub("", html).strip("> \t\r\n"))


def inline_markup(text: str, start: int, end: int) -> Iterator[tuple[str, int, int]]:
    """Yield the ranges of Markdown's inline markup, each with what it is to a model.

    "opening" and "closing" are markup before and after the words that it belongs to, "gap" is
    markup that separates words, and "whole" is a link, code span or tag, which must not be cut.
    """
    open_emphasis = False
    for match in _MARKUP.finditer(text, start, end):
        first, last = match.span()
        if match["emphasis"]:
            before, after = text[first - 1] if first > start else " ", text[last : last + 1] or " "
            alone = before.isspace() and after.isspace()
            in_word = before.isalnum() and after.isalnum() and match[0] != "**"
            if not (alone or in_word or last - first > 3):
                open_emphasis = before.isspace() or not (after.isspace() or open_emphasis)
                yield "opening" if open_emphasis else "closing", first, last
            continue
        yield "whole", first, last
        if match["escaped"]:
            yield "opening", first, first + 1
        elif (inner := "code" if match["code"] else "label") and match[inner] is not None:
            yield "opening", first, match.start(inner)
            yield "closing", match.end(inner), last
            if inner == "label":
                yield from inline_markup(text, *match.span(inner))
        elif match[0] == "&amp;":
            yield "closing", first + 1, last
        elif re.match(r"<(?:br|/?t[dh]|/?li|/?p)\b|&nbsp", match[0]):
            yield "gap", first, last
        else:
            yield "opening" if re.match(r"<\w", match[0]) else "closing", first, last
