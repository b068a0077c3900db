"""Draw `Document`s as a web page, an SVG picture or indented text."""

from ._escape import for_terminal, lines_for_terminal
from ._page import html
from ._svg import svg
from ._templates import fill
from ._terminal import text_tree

__all__ = ["text_tree"]
