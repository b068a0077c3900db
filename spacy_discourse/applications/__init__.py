"""Use discourse trees: chunk, summarise, query, score and draw parsed documents.

The modules that work on `Doc`s are not imported here, so that files are read without spaCy.
"""

from typing import TYPE_CHECKING

from .._interface import on_use
from ._alignment import SkipWarning, problems
from ._groups import MISSING, Grouping
from ._sources import Source, gather, parsed_documents, with_fields

if TYPE_CHECKING:
    from .explain import explanation
    from .parsing import parse_document, parse_for_chunks
else:
    __getattr__ = on_use(__name__)
