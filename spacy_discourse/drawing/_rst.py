"""Draw the classic RST diagram: spans, arrows from satellite to nucleus, and fans of nuclei."""

from collections.abc import Mapping

from ..tree import Constituent, projectivize, to_constituents
from ._canvas import CAPTION, GREY, LEVEL, Canvas, place
from ._drawn_tree import DrawnTree, Legend
from ._secondary import draw_secondary_edges

_FAN = 70
_ARCH = 18


def draw_rst(drawn: DrawnTree, legend: Legend, *, live: bool) -> Canvas:
    tree = projectivize(drawn.tree)
    canvas = Canvas(drawn, tree, legend, live=live)
    roots = to_constituents(tree)
    nodes = [node for root in roots for node in root.walk()]
    anchors: dict[int, tuple[int, int]] = {}
    for node in reversed(nodes):
        # A span stands over its one nucleus; a fan opens from the middle.
        nuclei = [child for child in node.children if child.nuclearity == "N"]
        anchors[id(node)] = anchors[id(nuclei[0])] if len(nuclei) == 1 else (node.start, node.end)

    # What each node gets from its parent: the parent's number, a height, a link and a tooltip.
    inherited = {id(root): (-1, 0, "", "") for root in roots}
    tops = [0] * len(tree)
    for number, node in enumerate(nodes):
        parent, y, link, note = inherited.pop(id(node))
        caption = f"{node.start + 1}–{node.end}" if node.children else f"{node.end}"
        if parent >= 0 and nodes[parent].head != node.head:
            caption += canvas.confidence(node.head)
        span = canvas.span(node.start, node.end, place(*anchors[id(node)]), y, caption)
        canvas.add_node(parent, node.head, y, link + span, note=note)
        tops[node.head] = y
        if node.children:
            satellites = any(child.nuclearity == "S" for child in node.children)
            below, links = (_arrows if satellites else _fan)(canvas, node, y, anchors)
            for child, (link, note) in zip(node.children, links, strict=True):
                inherited[id(child)] = (number, below, link, note)
    canvas.add_texts(tops)
    draw_secondary_edges(canvas)
    return canvas


def _arrows(
    canvas: Canvas, node: Constituent, y: int, anchors: Mapping[int, tuple[int, int]]
) -> tuple[int, list[tuple[str, str]]]:
    """The height of the children, and for each its link and tooltip."""
    middle = next(k for k, child in enumerate(node.children) if child.nuclearity == "N")
    below = y + CAPTION + 14 + LEVEL * max(middle, len(node.children) - 1 - middle)
    nucleus = anchors[id(node)]
    links = []
    for k, child in enumerate(node.children):
        if k == middle:
            stem = canvas.path(f"M{place(*nucleus)} {y + CAPTION - 3}V{below}", f'stroke="{GREY}"')
            links.append((stem, "nucleus"))
            continue
        own, towards = anchors[id(child)], 1 if k < middle else -1
        top = below - LEVEL * abs(k - middle) - 2
        difference = canvas.drawn.decision_difference(child.head)
        tip = place(*nucleus, -9 * towards)
        shapes = canvas.arc(
            (place(*own), place(*own, 2 * _ARCH * towards)),
            (tip, place(*nucleus, -(9 + _ARCH) * towards)),
            below,
            (str(top + _ARCH - 3), str(top)),
        )
        shapes += canvas.arrowhead(tip, below)
        shapes += canvas.label(
            child.relation or "", difference, place(*own, 10 * towards), top - 4, towards
        )
        links.append(
            (canvas.link(child.head, difference, shapes), canvas.describe(child.head, difference))
        )
    return below, links


def _fan(
    canvas: Canvas, node: Constituent, y: int, anchors: Mapping[int, tuple[int, int]]
) -> tuple[int, list[tuple[str, str]]]:
    apex, below = place(*anchors[id(node)]), y + _FAN + 5 * min(len(node.children) - 2, 10)
    members = [child for child in node.children if child.head != node.head]
    differences = {child.head: canvas.drawn.decision_difference(child.head) for child in members}
    links = []
    for child in node.children:
        # The head has no arc of its own here: it borrows its neighbour's, and carries the name.
        edu = members[0].head if child.head == node.head else child.head
        foot = place(*anchors[id(child)])
        shapes = canvas.stroke(f"M{apex} {y + CAPTION + 15}L{foot} {below - 7}V{below}")
        if child.head == node.head:
            names = " / ".join(dict.fromkeys(member.relation or "" for member in members))
            shapes += canvas.label(names, differences[edu], apex, y + CAPTION + 10, 0)
        links.append(
            (canvas.link(edu, differences[edu], shapes), canvas.describe(edu, differences[edu]))
        )
    return below, links
