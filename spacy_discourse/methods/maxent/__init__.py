"""The two-stage parser of Morey et al. (2018)."""

from ._parser import MaxentParser
