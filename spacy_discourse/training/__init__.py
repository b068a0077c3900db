"""Train pipelines: `adaptation` starts from a finished model, and `runs` from a config.

spaCy imports this package whenever anyone creates a `Language`, so it imports neither of those.
"""

# For the recipes, and not public.
from ._corpus_docs import converted_treebanks, unannotated
