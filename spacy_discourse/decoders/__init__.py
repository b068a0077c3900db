"""Build the best tree from a model's scores. The decoders work on plain arrays, without spaCy."""

from ._arcs import eisner, mst
from ._constraints import ANY, IMPOSSIBLE, Constraints
from ._spans import Candidates, chart, greedy, likely_spans, top_down
from ._windows import Group, in_windows, piece_starts

__all__ = ["Group", "chart", "eisner", "greedy", "in_windows", "mst", "top_down"]
