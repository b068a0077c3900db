"""Discourse segmentation and RST parsing for spaCy.

The functions load on first use, so that the command line starts without importing spaCy.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from .errors import DiscourseError, DiscourseWarning

if TYPE_CHECKING:
    from . import render
    from .annotation import get_tree, set_edus, set_tree
    from .applications import query
    from .applications.chunking import chunk
    from .applications.evaluation import compare, evaluate
    from .applications.summary import summarize
    from .io import convert, read, write
    from .loading import load
    from .tree import Tree

__all__ = [
    "DiscourseError",
    "DiscourseWarning",
    "Tree",
    "chunk",
    "compare",
    "convert",
    "evaluate",
    "get_tree",
    "load",
    "query",
    "read",
    "render",
    "set_edus",
    "set_tree",
    "summarize",
    "write",
]

_MODULES = {
    "Tree": "tree",
    "get_tree": "annotation",
    "set_edus": "annotation",
    "set_tree": "annotation",
    "chunk": "applications.chunking",
    "compare": "applications.evaluation",
    "convert": "io",
    "evaluate": "applications.evaluation",
    "load": "loading",
    "read": "io",
    "summarize": "applications.summary",
    "write": "io",
}


def __getattr__(name: str) -> Any:
    if name == "render":  # a subpackage that can be called
        return importlib.import_module(".render", __name__)
    if name == "query":
        return importlib.import_module(".applications.query", __name__)
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("spacy-discourse")
    if name in _MODULES:
        return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


# Whoever has imported spaCy expects the extensions, even with no pipeline, as after opening a
# DocBin. In the other order they come with the first `Language`, by entry point.
if "spacy.tokens.doc" in sys.modules:
    importlib.import_module(".annotation", __name__)
