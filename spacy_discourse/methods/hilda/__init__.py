"""HILDA (Hernault et al. 2010)."""

from ._parser import HildaParser
from ._segmenter import HildaSegmenter
