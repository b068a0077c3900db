"""The dependency parser of Li et al. (2014)."""

from ._parser import MiraParser
