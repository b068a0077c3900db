"""Build a still picture, as one SVG file."""

from collections.abc import Mapping, Sequence

from ..tree import Document
from ._canvas import FONT, LABEL_SIZE, MARGIN
from ._diagrams import VIEWS
from ._drawn_tree import INK, Documents, Legend, drawn_trees
from ._escape import for_markup, visible
from ._typeset import text_width

_TITLE_SIZE = 14
_ROW = 20


def svg(documents: Documents, view: str = "rst", gold: Sequence[Document] | None = None) -> str:
    """Draw a document, or several under each other; with `gold`, mark where they differ."""
    shown = drawn_trees(documents, view, gold)
    legend = Legend(shown)
    canvases = [VIEWS[view](drawn, legend, live=False) for drawn in shown]
    titles = [drawn.title for drawn in shown] if len(shown) > 1 else [""]
    # Bold letters are wider than the estimate.
    headings = (*titles, *legend.key)
    words = [1.1 * text_width(visible(text), _TITLE_SIZE) + 3 * MARGIN for text in headings]
    width = int(max(*(canvas.size[0] for canvas in canvases), *words))
    parts, y = [], 0
    for canvas, title in zip(canvases, titles, strict=True):
        if title:
            y += _ROW + 4
            parts.append(
                f'<text x="{MARGIN}" y="{y}" font-size="{_TITLE_SIZE}" font-weight="bold">'
                f"{for_markup(title)}</text>\n"
            )
        parts.append(canvas.markup(view, y))
        y += canvas.size[1]
    entries, height = _legend(legend.key, width, y)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{FONT}" fill="{INK}" direction="ltr">\n'
        f"<title>{for_markup(shown[0].document.name) or 'Discourse tree'}</title>\n"
        f'<rect width="{width}" height="{height}" fill="#fff"/>\n{"".join(parts)}{entries}</svg>\n'
    )


def _legend(colours: Mapping[str, str], width: int, top: int) -> tuple[str, int]:
    """The entries in rows, and the height of the picture with them."""
    parts, x, y = [], MARGIN, top + 8
    for name, colour in colours.items():
        needed = round(text_width(visible(name), LABEL_SIZE)) + 16
        if x > MARGIN and x + needed > width - MARGIN:
            x, y = MARGIN, y + _ROW
        parts.append(
            f'<rect x="{x}" y="{y - 9}" width="10" height="10" rx="2" fill="{colour}"/>'
            f'<text x="{x + 15}" y="{y}" font-size="{LABEL_SIZE}">{for_markup(name)}</text>\n'
        )
        x += needed + 14
    return f'<g class="legend">{"".join(parts)}</g>\n', y + MARGIN
