"""Store EDUs and a tree on a spaCy `Doc`. Importing this package registers the extensions.

`doc.spans["edus"]` is the only store, and `doc._.edus`, `doc._.discourse_arcs`, `doc._.rst_tree`
and `token._.edu` are views of it.
"""

from typing import TYPE_CHECKING

from spacy.tokens import Doc, Token

from .._interface import on_use
from . import _edus, _metadata, _views
from ._dicts import to_dict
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
from ._metadata import get_token_probabilities, set_token_probabilities
from ._signals import Connective, Signal, has_signals
from ._trees import get_path, get_relation_probabilities, get_tree, has_tree, set_tree
from ._views import Arc, Node

__all__ = [
    "Arc",
    "Connective",
    "Node",
    "Signal",
    "edu_bounds",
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
    "word_mask",
]


# All are getters and setters, so nothing goes into `user_data`.
Doc.set_extension("edus", getter=get_edus, setter=_edus.assign_edus, force=True)
Doc.set_extension("edu_confidence", getter=_edus.edu_confidence, force=True)
Doc.set_extension("discourse_arcs", getter=_views.get_arcs, setter=_views.set_arcs, force=True)
Doc.set_extension("rst_tree", getter=_views.get_root, setter=_views.set_root, force=True)
Doc.set_extension(
    "discourse_name", getter=_metadata.get_name, setter=_metadata.set_name, force=True
)
Token.set_extension("edu", getter=_edus.edu_of, force=True)

# For the rest of the package, and not public.
if TYPE_CHECKING:
    from ._cache import DocCache
    from ._checks import check_size, require_edus, warn_of_other_language
    from ._corpus import is_corpus, mark_as_corpus, treebank_of
    from ._documents import blank
    from ._gold import align_edus, gold_bounds, gold_tree, same_tokens, word_offsets
    from ._inventory import declare_relations
    from ._metadata import (
        ARC_CONFIDENCE,
        BOUNDARY_CONFIDENCE,
        EDU_META,
        TEXT_META,
        get_confidence,
        get_meta,
        get_name,
        set_meta,
    )
    from ._scoring import EDU_SCORER, PARSER_META, SEGMENTER_META, TREE_SCORER
    from ._signal_store import SIGNALS, store
    from ._signals import get_enhancements
    from ._span_group import get_group, text_of, token_offsets
    from ._speech import get_utterances
    from ._teacher import (
        TreeProbabilities,
        get_token_states,
        get_tree_probabilities,
        set_token_states,
        set_tree_probabilities,
        teacher_of_states,
    )
    from ._token_table import table_of
    from ._trees import tree_over
else:
    __getattr__ = on_use(__name__)
