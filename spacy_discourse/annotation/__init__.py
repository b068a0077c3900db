"""How EDUs and a tree are kept on a `Doc`. Importing this package registers the extensions.

`doc.spans["edus"]` is the only store, and `doc._.edus`, `doc._.discourse_arcs`, `doc._.rst_tree`
and `token._.edu` are views of it.
"""

from ._documents import to_doc, to_document
from ._edus import (
    edu_bounds,
    get_boundary_confidence,
    get_edus,
    has_edus,
    set_edu_starts,
    set_edus,
    word_mask,
)
from ._extensions import register_extensions as _register_extensions
from ._notes import get_token_probabilities, set_token_probabilities
from ._trees import get_path, get_tree, has_tree, set_tree
from ._views import Arc, Node

__all__ = [
    "Arc",
    "Node",
    "edu_bounds",
    "get_boundary_confidence",
    "get_edus",
    "get_path",
    "get_token_probabilities",
    "get_tree",
    "has_edus",
    "has_tree",
    "set_edu_starts",
    "set_edus",
    "set_token_probabilities",
    "set_tree",
    "to_doc",
    "to_document",
    "word_mask",
]

_register_extensions()
