"""Scores of discourse segmentation and parsing, on `Document`s."""

from ._report import score

__all__ = ["score"]
