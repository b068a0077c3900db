"""Draw the parts that both diagrams share: a column for each EDU, and shapes tied to columns.

A shape names its places as `{start,end,shift}`: the middle of the columns [start, end), moved by
`shift` in reading direction. `[level,shift]` is the height of a dependency arc, `|level,shift|` the
depth of a secondary edge, and `@edu@` the bottom of an EDU's text. They are filled in here for the
whole tree, and again by diagram.js when columns are hidden, so only Python lays out.
"""

import re
from math import ceil

from ..tree import EdgeRecord, Tree
from ._drawn_tree import BLUE, GREY, INK, RED, DrawnTree, Legend
from ._escape import for_markup, visible
from ._typeset import is_right_to_left, text_width, wrap
from ._words import in_words

MARGIN = 12
LEVEL = 20
CAPTION = 22
LABEL_SIZE = 11
FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"

_TEXT_SIZE = 13
_LINE = 17
_NARROWEST, _WIDEST = 132, 320
_LABEL_ROOM = 36
_PLACE = re.compile(r"([{\[|@])([-,\d]+)[}\]|@]")


def place(start: int, end: int, shift: int = 0) -> str:
    return f"{{{start},{end},{shift}}}"


class Canvas:
    """Collects one diagram. Nodes must be added in pre-order."""

    def __init__(self, drawn: DrawnTree, tree: Tree, legend: Legend, *, live: bool):
        self.drawn, self.tree = drawn, tree
        self._legend, self._live = legend, live
        self._sign = -1 if drawn.right_to_left else 1
        self._parts: list[str] = []
        self._levels, self._bottom, self._depth = 0, 0, 0
        self._text_ends: list[int] = []
        mark = "≠ " if drawn.other else ""
        secondary = (edge.relation for edge in drawn.signals.edges)
        labels = {mark + visible(relation) for relation in (*legend.classes, *secondary)}
        widest = max((text_width(label, LABEL_SIZE) for label in labels), default=0)
        self._column = 2 * ceil(min(max(widest + _LABEL_ROOM, _NARROWEST), _WIDEST) / 2)
        self._depths = [0] * len(tree)
        for i in tree.preorder:
            if link := tree[i]:
                self._depths[i] = self._depths[link.head] + (link.nuclearity != "NN")

    @property
    def size(self) -> tuple[int, int]:
        width = len(self.tree) * self._column + 2 * MARGIN
        return width, self._top + self._bottom + LEVEL * (self._depth + bool(self._depth)) + MARGIN

    @property
    def _top(self) -> int:
        return MARGIN + (LEVEL * (self._levels + 1) if self._levels else 0)

    def markup(self, view: str, y: int = 0) -> str:
        width, height = self.size
        left = -MARGIN if self._sign > 0 else MARGIN - width
        column = self._sign * self._column
        settings = self._data(view=view, column=column, level=LEVEL, margin=MARGIN)
        return (
            f'<svg class="diagram" y="{y}" width="{width}" height="{height}" '
            f'viewBox="{left} {-self._top} {width} {height}" font-family="{FONT}" '
            f'font-size="{LABEL_SIZE}" text-anchor="middle" fill="{INK}"{settings}>\n'
            + "".join(self._parts)
            + "</svg>\n"
        )

    def add_node(
        self, parent: int, head: int, y: int, shapes: str, *, level: int = 0, note: str = ""
    ) -> None:
        """`parent` counts the nodes added so far, and is -1 at a root."""
        self._levels = max(self._levels, level)
        data = self._data(node=f"{parent} {head} {y} {level}")
        title = f"<title>{for_markup(note)}</title>" if note else ""
        self._parts.append(f'<g class="node"{data}>{title}{shapes}</g>\n')

    def add_texts(self, tops: list[int]) -> None:
        for i, (text, y) in enumerate(zip(self.drawn.texts, tops, strict=True)):
            lines = wrap(visible(text), _TEXT_SIZE, self._column - 16)
            leftwards = is_right_to_left(text, self.drawn.right_to_left)
            direction = ' direction="rtl" unicode-bidi="embed"' if leftwards else ""
            body = "\n".join(
                f'<text y="{CAPTION + _LINE * k - 3}"{direction}>{for_markup(line)}</text>'
                for k, line in enumerate(lines, 1)
            )
            height = CAPTION + _LINE * len(lines) + 4
            self._bottom = max(self._bottom, y + height)
            self._text_ends.append(y + height)
            self._parts.append(
                f'<g class="edu" font-size="{_TEXT_SIZE}" '
                f'transform="{self._fill(f"translate({place(i, i + 1)} {y})")}"'
                f"{self._data(edu=f'{self._depths[i]} {height}')}>{body}</g>\n"
            )

    def add_secondary(
        self, number: int, edge: EdgeRecord, level: int, shapes: str, note: str
    ) -> None:
        """Add a secondary edge, after the texts."""
        self._depth = max(self._depth, level)
        data = self._data(edge=f"{number} {edge.dependent} {edge.head} {level}")
        self._parts.append(
            f'<g class="secondary" color="{BLUE}" stroke-dasharray="2 3"{data}>'
            f"<title>{for_markup(note)}</title>{shapes}</g>\n"
        )

    def span(self, start: int, end: int, x: str, y: int, caption: str) -> str:
        """The line over a run of EDUs, with their numbers under it."""
        left, right = place(start, start, 5), place(end, end, -5)
        differs = self.drawn.span_differs(start, end)
        stroke = f'class="bar{" differs" * differs}" stroke="{RED if differs else INK}"'
        line = self.path(f"M{left} {y}H{right}", f'{stroke} stroke-width="{1.4 + differs}"')
        if self._live:
            line = self.path(f"M{left} {y}H{right}v{CAPTION - 3}H{left}z", 'class="handle"') + line
        return line + self.at(x, y + 14, f'<text class="caption" fill="#57606a">{caption}</text>')

    def link(self, i: int, difference: str, shapes: str) -> str:
        """Give the shapes of EDU `i`'s attachment their colour, as `currentColor`."""
        link = self.tree[i]
        name = self._legend.classes[link.relation] if link else ""
        colour = (RED if difference else GREY) if self.drawn.other else self._legend.colours[name]
        kind = "link" + " differs" * bool(difference)
        unsure = ' stroke-dasharray="5 3"' * self.drawn.is_unsure(i)
        data = self._data(relation=for_markup(name), arc=f"a{i}")
        return f'<g class="{kind}" color="{colour}"{unsure}{data}>{shapes}</g>'

    def confidence(self, i: int) -> str:
        if self.drawn.is_fixed[i]:
            return " · ✓ fixed"
        value = self.drawn.confidence[i] if self.tree[i] else None
        return "" if value is None else f'<tspan class="confidence"> · {value:.0%} sure</tspan>'

    def describe(self, i: int, difference: str) -> str:
        arc = self.tree[i]
        name = arc and f"{arc.relation}: {in_words(arc.relation, arc.nuclearity)} {arc.head + 1}"
        return ". ".join(filter(None, (name, difference, self.drawn.signals.describe(f"a{i}"))))

    def arc(
        self, source: tuple[str, str], target: tuple[str, str], y: int, tops: tuple[str, str]
    ) -> str:
        """An arch. Each end is its foot and its shoulder; `tops` is its knee and its top."""
        (foot, shoulder), (other_foot, other_shoulder), (knee, top) = source, target, tops
        up = f"M{foot} {y}V{knee}Q{foot} {top} {shoulder} {top}"
        return self.stroke(f"{up}H{other_shoulder}Q{other_foot} {top} {other_foot} {knee}V{y - 5}")

    def arrowhead(self, x: str, y: int) -> str:
        return self.path(f"M{x} {y - 1}l-3.5 -8h7z", 'fill="currentColor"')

    def label(self, relation: str, difference: str, x: str, y: int | str, towards: int) -> str:
        """A relation's name, running from `x` forwards (1) or backwards (-1), or around it (0)."""
        name = "≠ " * bool(difference) + visible(relation)
        room = self._column - _LABEL_ROOM + 1
        if text_width(name, LABEL_SIZE) > room:  # The tooltip has all of it.
            name = wrap(name, LABEL_SIZE, room - LABEL_SIZE)[0] + "…"
        anchor = ("middle", "start", "end")[towards * self._sign]
        style = f'class="label" text-anchor="{anchor}" fill="currentColor"'
        text = f"<text {style}>{for_markup(name)}</text>"
        if not towards:
            half = round(text_width(name, LABEL_SIZE) / 2) + 7
            text = (
                f'<rect x="{-half}" y="-12" width="{2 * half}" height="17" rx="8" fill="#fff" '
                f'stroke="currentColor" stroke-dasharray="none"/>{text}'
            )
        return self.at(x, y, text)

    def stroke(self, template: str) -> str:
        return self.path(template, 'fill="none" stroke="currentColor" stroke-width="1.4"')

    def path(self, template: str, attributes: str) -> str:
        return f'<path d="{self._fill(template)}" {attributes}{self._data(d=template)}/>'

    def at(self, x: str, y: int | str, content: str) -> str:
        template = f"translate({x} {y})"
        data = self._data(transform=template)
        return f'<g transform="{self._fill(template)}"{data}>{content}</g>'

    def _data(self, **values: object) -> str:
        return "".join(f' data-{key}="{value}"' for key, value in values.items() if self._live)

    def _fill(self, template: str) -> str:
        def value(found: re.Match[str]) -> str:
            numbers = map(int, found[2].split(","))
            if found[1] == "{":
                start, end, shift = numbers
                return str(self._sign * ((start + end) * self._column // 2 + shift))
            if found[1] == "@":
                return str(self._text_ends[next(numbers)])
            level, shift = numbers
            base = self._bottom + level * LEVEL if found[1] == "|" else -level * LEVEL
            return str(base + shift)

        return _PLACE.sub(value, template)
