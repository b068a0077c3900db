"""Refuse a page whose tags would cost the parser too much.

HTML5's rules take quadratic time in each of these: 200 kB of nested tags take seconds.
"""

import re
from collections import defaultdict

from ...errors import DiscourseError
from .tags import BLOCKS, HEADINGS, TAG, VOID, names

MAX_DEPTH = 2_000
MAX_ATTRIBUTES = 2_000
MAX_REOPENED = 1_000_000

_FORMATTING = names("b big code em font i nobr s small strike strong tt u")
# One of these ends the last of its name, unless a list or a table has started inside that.
_SELF_ENDING = HEADINGS | names(
    "a body button caption colgroup dd dt form head html li nobr optgroup option p rb rp rt select "
    "tbody td tfoot th thead tr"
)
_CONTAINERS = names("dl menu ol table ul")
_QUOTED = re.compile(r"""=\s*+(?:"[^"]*+"|'[^']*+')""")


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
        containers = ["table"] if name in ("td", "th", "tr") else _CONTAINERS
        self_ends = name in _SELF_ENDING and all(places[c][-1] < last for c in containers)
        while (tag["end"] or self_ends) and 0 <= last < len(stack):
            places[stack.pop()].pop()
        if tag["end"] and unclosed.get(name):
            unclosed[name].popitem()
        elif not (tag["end"] or name in VOID or (rest.endswith("/") and name not in BLOCKS)):
            places[name].append(len(stack))
            stack.append(name)
            if name in _FORMATTING:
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
