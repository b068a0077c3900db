"""Store EDUs and a tree on a spaCy `Doc`. Importing this package registers the extensions.

`doc.spans["edus"]` is the only store, and `doc._.edus`, `doc._.discourse_arcs`, `doc._.rst_tree`
and `token._.edu` are views of it.
"""

from spacy.tokens import Doc, Token

from . import _arcs, _edus, _metadata, _nodes
from ._arcs import Arc, Connective, Signal
from ._cache import DocCache
from ._checks import check_size, require_edus, warn_of_other_language
from ._corpus import (
    TreeProbabilities,
    get_tree_probabilities,
    is_corpus,
    mark_as_corpus,
    set_tree_probabilities,
    treebank_of,
)
from ._documents import blank, declare_relations, to_dict, to_doc, to_document, with_annotation
from ._edus import (
    edu_bounds,
    get_boundary_confidence,
    get_edus,
    has_edus,
    set_edu_starts,
    set_edus,
    word_mask,
)
from ._fixes import (
    constraints_of,
    fix_arc,
    fix_boundary,
    keep_boundaries,
    needs_edus,
    rate_fixed,
    unfix,
)
from ._gold import align_edus, gold_bounds, gold_tree, same_tokens, word_offsets
from ._metadata import (
    ARC_CONFIDENCE,
    BOUNDARY_CONFIDENCE,
    EDU_META,
    SIGNALS,
    TEXT_META,
    get_confidence,
    get_meta,
    get_name,
    get_token_probabilities,
    set_meta,
    set_token_probabilities,
)
from ._nodes import Node
from ._pages import get_pages
from ._scoring import EDU_SCORER, PARSER_META, SEGMENTER_META, TREE_SCORER
from ._signal_store import get_enhancements, has_signals, store
from ._span_group import get_group, text_of, token_offsets
from ._speech import get_utterances
from ._trees import get_path, get_relation_probabilities, get_tree, has_tree, set_tree

# The other names above are for the rest of the package.
__all__ = [
    "Arc",
    "Connective",
    "Node",
    "Signal",
    "edu_bounds",
    "fix_arc",
    "fix_boundary",
    "get_boundary_confidence",
    "get_edus",
    "get_path",
    "get_token_probabilities",
    "get_tree",
    "has_edus",
    "has_signals",
    "has_tree",
    "set_edu_starts",
    "set_edus",
    "set_token_probabilities",
    "set_tree",
    "to_dict",
    "to_doc",
    "to_document",
    "unfix",
    "word_mask",
]


# All are getters and setters, so nothing goes into `user_data`.
Doc.set_extension("edus", getter=get_edus, setter=_edus.assign_edus, force=True)
Doc.set_extension("edu_confidence", getter=_edus.edu_confidence, force=True)
Doc.set_extension("discourse_arcs", getter=_arcs.get_arcs, setter=_arcs.set_arcs, force=True)
Doc.set_extension("rst_tree", getter=_nodes.get_root, setter=_nodes.set_root, force=True)
Doc.set_extension("discourse_name", getter=get_name, setter=_metadata.set_name, force=True)
Doc.set_extension("discourse_signals", getter=_arcs.get_signals, force=True)
Doc.set_extension("connectives", getter=_arcs.get_connectives, force=True)
Doc.set_extension("secondary_arcs", getter=_arcs.get_secondary_arcs, force=True)
Token.set_extension("edu", getter=_edus.edu_of, force=True)
