"""Score predicted EDUs and trees against gold ones. Both are given as `Document`s."""

from ._report import score

__all__ = ["score"]
