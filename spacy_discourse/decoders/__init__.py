"""Build the best tree from a model's scores. The decoders work on plain arrays, without spaCy."""

from ._chart import chart
from ._eisner import eisner
from ._greedy import greedy
from ._mst import mst
from ._top_down import top_down
from ._windows import Group, in_windows

__all__ = ["Group", "chart", "eisner", "greedy", "in_windows", "mst", "top_down"]
