"""The data model: a tree over a text's EDUs (clause-like units), as arcs or as constituents.

Each view converts to the other without loss (Morey et al. 2018, section 3.4). Nothing here imports
spaCy, and no function is recursive, so a tree may be as deep as a book is long.
"""

from ._constituents import (
    Constituent,
    Split,
    from_constituents,
    from_splits,
    nodes_of,
    to_constituents,
    to_splits,
)
from ._erst import to_erst
from ._fixes import FIXES, FixedArc, Fixes, edu_places, fixed_arcs, fixes_of, with_fixes
from ._model import Attachment, Document, Tree, depths_of, events_of, nuclearity
from ._probabilities import (
    RELATION_PROBABILITIES,
    Pairs,
    alternatives,
    distribution,
    is_distribution,
    per_edu,
)
from ._records import (
    DM,
    ORPHAN,
    Characters,
    EdgeRecord,
    Enhancements,
    Range,
    Ranges,
    SignalRecord,
    runs,
)
from ._relations import (
    GUM_RELATIONS,
    RST_DT_RELATIONS,
    SCIDTB_RELATIONS,
    check_names,
    coarse_label,
    find_inventory,
    is_multinuclear,
    is_same_unit,
    names_of,
)
from ._signals import META_KEY, carry_signals, filtered, signals_of, with_signals, words_of
from ._transforms import binarize, coarsen, debinarize, join_forest, projectivize, to_scheme

__all__ = [
    "GUM_RELATIONS",
    "RST_DT_RELATIONS",
    "SCIDTB_RELATIONS",
    "Attachment",
    "Constituent",
    "Document",
    "Split",
    "Tree",
    "binarize",
    "coarse_label",
    "coarsen",
    "debinarize",
    "find_inventory",
    "from_constituents",
    "from_splits",
    "is_multinuclear",
    "is_same_unit",
    "join_forest",
    "projectivize",
    "to_constituents",
    "to_scheme",
    "to_splits",
]
