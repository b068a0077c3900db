"""Causes, purposes, conditions, concessions and attributions, as records.

Candidates come from the syntax, from connectives and from the tree's arcs. One model weighs them.
"""

from ._extract import Statement, columns, extract, statement_rows
from ._text import ROLES, Candidate, Text
from ._weighing import UNFITTED, WEIGHTS_FILE, candidates, features
from ._words import RELATION_ROLES

# The other names are for the command, the server and the recipe.
__all__ = ["Statement", "extract"]
