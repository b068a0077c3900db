"""Draw the dependency view: EDUs in a row, with an arc from each head to each dependent."""

import numpy as np

from ..tree import Tree
from ._canvas import Canvas, place
from ._drawn_tree import DrawnTree, Legend
from ._secondary import draw_secondary_edges

_CORNER = 12
_NEAREST, _FARTHEST = 8, 24


def draw_dependencies(drawn: DrawnTree, legend: Legend, *, live: bool) -> Canvas:
    tree = drawn.tree
    canvas = Canvas(drawn, tree, legend, live=live)
    levels, feet = _levels(tree), _feet(tree)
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
        shapes = canvas.arc(
            (
                place(head, head + 1, -feet[i] * towards),
                place(head, head + 1, -(feet[i] + _CORNER) * towards),
            ),
            (centre, place(i, i + 1, _CORNER * towards)),
            0,
            (f"[{level},{_CORNER - 2}]", f"[{level},-2]"),
        )
        if link.nuclearity == "NN":
            shapes += canvas.at(centre, -5, '<circle r="3.5" fill="currentColor"/>')
        else:
            shapes += canvas.arrowhead(centre, 0)
        # Where arcs cross, one that leaves this EDU may rise past the label: start beyond it.
        higher = [j for j in tree.dependents(i) if (j - i) * towards > 0 and levels[j] > level]
        shift = 6 + max((feet[j] for j in higher), default=0)
        shapes += canvas.label(
            link.relation, difference, place(i, i + 1, shift * towards), f"[{level},-6]", towards
        )
        canvas.add_node(
            numbers[head],
            i,
            0,
            canvas.link(i, difference, shapes) + canvas.span(i, i + 1, centre, 0, caption),
            level=level,
            note=canvas.describe(i, difference),
        )
    canvas.add_texts([0] * len(tree))
    draw_secondary_edges(canvas)
    return canvas


def _levels(tree: Tree) -> dict[int, int]:
    """Each arc runs one level above every shorter arc that shares some of its way."""
    arcs = [(min(i, a.head), max(i, a.head), i) for i, a in enumerate(tree) if a]
    skyline = np.zeros(len(tree), np.int32)
    levels = {}
    for left, right, i in sorted(arcs, key=lambda arc: arc[1] - arc[0]):
        skyline[left:right] = levels[i] = int(skyline[left:right].max()) + 1
    return levels


def _feet(tree: Tree) -> dict[int, int]:
    """How far from its head's centre each arc starts: the longer, the nearer, so none cross."""
    feet = {}
    for head in range(len(tree)):
        dependents = tree.dependents(head)
        for side in (
            [i for i in dependents if i < head],
            [i for i in dependents[::-1] if i > head],
        ):
            step = min(5, (_FARTHEST - _NEAREST) / max(len(side) - 1, 1))
            feet.update({i: _NEAREST + round(step * rank) for rank, i in enumerate(side)})
    return feet
