"""Lay out the two views of a tree: the classic RST diagram, and the dependencies."""

from collections.abc import Mapping

import numpy as np

from ..tree import Constituent, Tree, nodes_of, projectivize
from ._canvas import CAPTION, LEVEL, Canvas, place
from ._drawn_tree import GREY, DrawnTree, Legend

_FAN = 70
_ARCH = 18
_CORNER = 12
_NEAREST, _FARTHEST = 8, 24
_FOOT = 12


def draw_rst(drawn: DrawnTree, legend: Legend, *, live: bool) -> Canvas:
    """Draw spans, arrows from satellite to nucleus, and fans of nuclei."""
    tree = projectivize(drawn.tree)
    canvas = Canvas(drawn, tree, legend, live=live)
    nodes = nodes_of(tree)
    anchors: dict[int, tuple[int, int]] = {}
    for node in reversed(nodes):
        # A span stands over its one nucleus; a fan opens from the middle.
        nuclei = [child for child in node.children if child.nuclearity == "N"]
        anchors[id(node)] = anchors[id(nuclei[0])] if len(nuclei) == 1 else (node.start, node.end)

    # What each node gets from its parent: the parent's number, a height, a link and a tooltip.
    inherited = {id(node): (-1, 0, "", "") for node in nodes if node.nuclearity == "R"}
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
    _draw_secondary_edges(canvas)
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
        source = place(*own), place(*own, 2 * _ARCH * towards)
        target = tip, place(*nucleus, -(9 + _ARCH) * towards)
        shapes = canvas.arc(source, target, below, (str(top + _ARCH - 3), str(top)))
        shapes += canvas.arrowhead(tip, below)
        start = place(*own, 10 * towards)
        shapes += canvas.label(child.relation or "", difference, start, top - 4, towards)
        note = canvas.describe(child.head, difference)
        links.append((canvas.link(child.head, difference, shapes), note))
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
        note = canvas.describe(edu, differences[edu])
        links.append((canvas.link(edu, differences[edu], shapes), note))
    return below, links


def draw_dependencies(drawn: DrawnTree, legend: Legend, *, live: bool) -> Canvas:
    """Draw the EDUs in a row, with an arc from each head to each dependent."""
    tree = drawn.tree
    canvas = Canvas(drawn, tree, legend, live=live)
    levels = _levels({i: (i, link.head) for i, link in enumerate(tree) if link}, len(tree))
    feet = _feet(tree)
    numbers = {i: number for number, i in enumerate(tree.preorder)}
    for i in tree.preorder:
        link, centre = tree[i], place(i, i + 1)
        difference = drawn.arc_difference(i)
        caption = f"{i + 1}{canvas.confidence(i)}"
        if link is None:
            caption += f" · {'≠ ' * bool(difference)}root" * (drawn.document.tree is not None)
            canvas.add_node(-1, i, 0, canvas.span(i, i + 1, centre, 0, caption), note=difference)
            continue
        head, level, towards = link.head, levels[i], 1 if i < link.head else -1
        foot, shoulder = (place(head, head + 1, -x * towards) for x in (feet[i], feet[i] + _CORNER))
        target = centre, place(i, i + 1, _CORNER * towards)
        tops = f"[{level},{_CORNER - 2}]", f"[{level},-2]"
        shapes = canvas.arc((foot, shoulder), target, 0, tops)
        if link.nuclearity == "NN":
            shapes += canvas.at(centre, -5, '<circle r="3.5" fill="currentColor"/>')
        else:
            shapes += canvas.arrowhead(centre, 0)
        # Where arcs cross, one that leaves this EDU may rise past the label: start beyond it.
        higher = [j for j in tree.dependents(i) if (j - i) * towards > 0 and levels[j] > level]
        shift = 6 + max((feet[j] for j in higher), default=0)
        start = place(i, i + 1, shift * towards)
        shapes += canvas.label(link.relation, difference, start, f"[{level},-6]", towards)
        shapes = canvas.link(i, difference, shapes) + canvas.span(i, i + 1, centre, 0, caption)
        note = canvas.describe(i, difference)
        canvas.add_node(numbers[head], i, 0, shapes, level=level, note=note)
    canvas.add_texts([0] * len(tree))
    _draw_secondary_edges(canvas)
    return canvas


def _levels(arcs: Mapping[int, tuple[int, int]], n_edus: int) -> dict[int, int]:
    """Each arc runs one level beyond every shorter one that shares some of its way."""
    skyline = np.zeros(n_edus, np.int32)
    levels = {}
    for key in sorted(arcs, key=lambda key: abs(arcs[key][0] - arcs[key][1])):
        way = slice(*sorted(arcs[key]))
        skyline[way] = levels[key] = int(skyline[way].max(initial=0)) + 1
    return levels


def _feet(tree: Tree) -> dict[int, int]:
    """How far from its head's centre each arc starts: the longer, the nearer, so none cross."""
    feet = {}
    for head in range(len(tree)):
        dependents = tree.dependents(head)
        left, right = [i for i in dependents if i < head], [i for i in dependents if i > head]
        for side in (left, right[::-1]):
            step = min(5, (_FARTHEST - _NEAREST) / max(len(side) - 1, 1))
            feet.update({i: _NEAREST + round(step * rank) for rank, i in enumerate(side)})
    return feet


def _draw_secondary_edges(canvas: Canvas) -> None:
    """Draw them under the texts, each from its dependent to its head."""
    signals = canvas.drawn.signals
    ends = {number: (edge.head, edge.dependent) for number, edge in enumerate(signals.edges)}
    for number, level in _levels(ends, len(canvas.tree)).items():
        edge = signals.edges[number]
        towards = 1 if edge.dependent <= edge.head else -1
        shift = max(_FOOT - 4 * level, -_FOOT) + _FOOT + 4
        source = place(edge.dependent, edge.dependent + 1, shift * towards)
        target = place(edge.head, edge.head + 1, -shift * towards)
        shapes = canvas.stroke(f"M{source} @{edge.dependent}@V|{level},0|H{target}V@{edge.head}@")
        tip = '<path d="M0 -2l-3.5 8h7z" fill="currentColor"/>'
        shapes += canvas.at(target, f"@{edge.head}@", tip)
        start = place(edge.dependent, edge.dependent + 1, (shift + 4) * towards)
        shapes += canvas.label(edge.relation, "", start, f"|{level},13|", towards)
        confidence = "" if edge.confidence is None else f" · {edge.confidence:.0%} sure"
        note = f"Secondary edge: {edge.relation}{confidence}", signals.describe(f"s{number}")
        canvas.add_secondary(number, edge, level, shapes, ". ".join(filter(None, note)))


VIEWS = {"rst": draw_rst, "dependency": draw_dependencies}
