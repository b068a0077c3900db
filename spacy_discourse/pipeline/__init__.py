"""The spaCy components.

spaCy imports this package whenever anyone creates a `Language`, so nothing that it imports here
may import the networks' layers.
"""

from ._assigning import EDUS, SYNTAX, TREE, assigning
from ._component import Component, has_words
from ._manifest import name_pipeline, read_manifest
from ._networks import architecture, build_model
from ._reparsing import Reparser
from ._unread import unread_components
from ._unwrap import add_unwrapping, enclosed_names
from ._weights import FOLDER, bundled_settings

__all__ = ["Reparser"]
