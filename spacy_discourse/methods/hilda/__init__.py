"""HILDA (Hernault et al. 2010)."""

from ..factories import make_hilda_parser, make_hilda_segmenter  # until the entry points have moved
