"""Discourse segmentation and RST parsing for spaCy.

The functions load on first use, so that the command line starts without importing spaCy.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from .errors import DiscourseError, DiscourseWarning

if TYPE_CHECKING:
    from .analysis import profile, table
    from .annotation import get_tree, set_edus, set_tree, to_dict
    from .applications import query
    from .applications.agreement import agreement
    from .applications.chunking import chunk
    from .applications.context import chunk_context
    from .applications.evaluation import compare, evaluate
    from .applications.rendering import render
    from .applications.summary import summarize
    from .io import read, write
    from .jobs import convert
    from .loading import load
    from .tree import Tree

__all__ = [
    "DiscourseError",
    "DiscourseWarning",
    "Tree",
    "agreement",
    "chunk",
    "chunk_context",
    "compare",
    "convert",
    "evaluate",
    "get_tree",
    "load",
    "profile",
    "query",
    "read",
    "render",
    "set_edus",
    "set_tree",
    "summarize",
    "table",
    "to_dict",
    "write",
]

_MODULES = {
    "Tree": "tree",
    "get_tree": "annotation",
    "set_edus": "annotation",
    "set_tree": "annotation",
    "agreement": "applications.agreement",
    "chunk": "applications.chunking",
    "chunk_context": "applications.context",
    "compare": "applications.evaluation",
    "convert": "jobs._convert",
    "evaluate": "applications.evaluation",
    "load": "loading",
    "profile": "analysis",
    "read": "io",
    "render": "applications.rendering",
    "summarize": "applications.summary",
    "table": "analysis",
    "to_dict": "annotation",
    "write": "io",
}


def __getattr__(name: str) -> Any:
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
