"""Five published parsers as spaCy components, in a folder each.

spaCy imports their factories for every `Language`, so a factory imports its method when called.
"""

from ._bundled import FACTORIES, bundled_file
from ._component import MethodComponent, MethodParser, MethodSegmenter
