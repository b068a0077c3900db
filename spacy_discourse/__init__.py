"""Discourse segmentation and RST parsing for spaCy.

The functions load on first use, so that the command line starts without importing spaCy.
`__init__.pyi` has the same names, for editors and type checkers.
"""

import importlib.metadata
import sys

import lazy_loader

__version__ = importlib.metadata.version("spacy-discourse")
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "analysis": ["profile", "table"],
        "analysis.statements": ["Statement", "extract"],
        "annotation": [
            "fix_arc",
            "fix_boundary",
            "unfix",
            "get_tree",
            "set_edus",
            "set_tree",
            "to_dict",
        ],
        "applications": ["query"],
        "applications.agreement": ["agreement"],
        "applications.chunking": ["chunk"],
        "applications.context": ["chunk_context"],
        "applications.evaluation": ["compare", "evaluate"],
        "applications.rendering": ["render"],
        "applications.summary": ["summarize"],
        "errors": ["DiscourseError", "DiscourseWarning"],
        "io": ["read", "write"],
        "jobs": ["convert"],
        "loading": ["load"],
        "tree": ["Tree"],
    },
)

# Whoever has imported spaCy expects the extensions, even with no pipeline, as after opening a
# DocBin. In the other order they come with the first `Language`, by entry point.
if "spacy.tokens.doc" in sys.modules:
    importlib.import_module(".annotation", __name__)
