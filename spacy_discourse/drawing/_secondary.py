"""Draw secondary edges under the texts of a diagram, each from its dependent to its head."""

from ._canvas import Canvas, place

_FOOT = 12


def draw_secondary_edges(canvas: Canvas) -> None:
    signals = canvas.drawn.signals
    spans = [sorted((edge.head, edge.dependent)) for edge in signals.edges]
    skyline = [0] * len(canvas.tree)
    # Each runs one level below every shorter edge that shares some of its way.
    for number in sorted(range(len(spans)), key=lambda k: spans[k][1] - spans[k][0]):
        edge, (left, right) = signals.edges[number], spans[number]
        level = max(skyline[left:right], default=0) + 1
        skyline[left:right] = [level] * (right - left)
        towards = 1 if edge.dependent <= edge.head else -1
        shift = max(_FOOT - 4 * level, -_FOOT) + _FOOT + 4
        source = place(edge.dependent, edge.dependent + 1, shift * towards)
        target = place(edge.head, edge.head + 1, -shift * towards)
        shapes = canvas.stroke(f"M{source} @{edge.dependent}@V|{level},0|H{target}V@{edge.head}@")
        tip = '<path d="M0 -2l-3.5 8h7z" fill="currentColor"/>'
        shapes += canvas.at(target, f"@{edge.head}@", tip)
        start = place(edge.dependent, edge.dependent + 1, (shift + 4) * towards)
        shapes += canvas.label(edge.relation, "", start, f"|{level},13|", towards)
        confidence = "" if edge.confidence is None else f" {edge.confidence:.0%}"
        note = f"Secondary edge: {edge.relation}{confidence}", signals.describe(f"s{number}")
        canvas.add_secondary(number, edge, level, shapes, ". ".join(filter(None, note)))
