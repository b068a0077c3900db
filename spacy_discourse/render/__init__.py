"""Draw `Document`s as a web page, an SVG picture or indented text.

To draw `Doc`s or files, call the package itself: `spacy_discourse.render(doc)`.
Its arguments are those of `spacy_discourse.applications.rendering.render`.
"""

from ._page import html
from ._svg import svg
from ._terminal import text_tree

__all__ = ["html", "svg", "text_tree"]
