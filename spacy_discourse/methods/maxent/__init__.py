"""The two-stage parser of Morey et al. (2018)."""

from ..factories import make_maxent_parser  # until the entry points have moved
