"""Draw `Document`s as a web page, an SVG picture or indented text."""

from ._drawn_tree import UNSURE
from ._escape import for_terminal, lines_for_terminal
from ._page import html, panel, script, styles
from ._svg import svg
from ._templates import fill
from ._terminal import text_tree
from ._words import in_words

__all__ = ["text_tree"]
