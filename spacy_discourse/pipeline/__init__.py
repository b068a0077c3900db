"""The spaCy components."""

from typing import TYPE_CHECKING

from .._interface import on_use

# For the rest of the package, and not public.
if TYPE_CHECKING:
    from ._assigning import EDUS, SYNTAX, TREE, assigning
    from ._component import Component, has_words
    from ._manifest import read_manifest
    from ._new_labels import count_matches, labels_in, replace_labels
    from ._readiness import bundled_needs, saved_needs, summary
    from ._signal_weights import write_signal_weights
    from ._unread import unread_components
    from ._unwrap import add_unwrapping, enclosed_names
    from ._weights import FOLDER, architecture, matching_config, write_weights
else:
    __getattr__ = on_use(__name__)
