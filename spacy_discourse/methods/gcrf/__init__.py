"""The greedy CRF parser of Feng and Hirst (2014)."""

from ._parser import GcrfParser
