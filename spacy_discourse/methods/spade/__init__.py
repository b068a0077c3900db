"""SPADE (Soricut and Marcu 2003)."""

from ._parser import SpadeParser
from ._segmenter import SpadeSegmenter
