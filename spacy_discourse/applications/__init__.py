"""Use discourse trees: chunk, summarise, query, score and draw parsed documents."""

import lazy_loader

from ._alignment import SkipWarning, problems
from ._groups import MISSING, Grouping
from ._sources import Source, gather, parsed_documents, with_fields

# The modules that work on `Doc`s are not imported here, so that files are read without spaCy.
__getattr__, _, _ = lazy_loader.attach(__name__, ["query"], {"_arguments": ["require_tree"]})
