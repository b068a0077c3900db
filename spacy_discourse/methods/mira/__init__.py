"""The dependency parser of Li et al. (2014)."""

from ..factories import make_mira_parser  # until the entry points have moved
