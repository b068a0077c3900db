"""SPADE (Soricut and Marcu 2003)."""

from ..factories import make_spade_parser, make_spade_segmenter  # until the entry points have moved
