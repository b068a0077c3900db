"""The data model: head-ordered dependency trees over EDUs, and their constituents.

The two views are isomorphic (Morey et al. 2018, section 3.4). Nothing here imports spaCy, and
nothing recurses.
"""

from ._binarize import binarize, debinarize, to_scheme
from ._constituents import Constituent, from_constituents, to_constituents
from ._document import Document
from ._model import Attachment, Tree
from ._relations import (
    GUM_RELATIONS,
    RST_DT_RELATIONS,
    SCIDTB_RELATIONS,
    coarse_label,
    coarsen,
    find_inventory,
    is_multinuclear,
    is_same_unit,
)
from ._repair import join_forest, projectivize
from ._splits import Split, from_splits, to_splits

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
