"""Draw `Document`s as a web page, an SVG picture or indented text."""

from ._agreement_page import agreement_page
from ._escape import for_markup, for_terminal, lines_for_terminal
from ._page import html, whole_page
from ._svg import svg
from ._terminal import text_tree

__all__ = ["text_tree"]
