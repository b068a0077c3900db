"""The greedy CRF parser of Feng and Hirst (2014)."""

from ..factories import make_gcrf_parser  # until the entry points have moved
