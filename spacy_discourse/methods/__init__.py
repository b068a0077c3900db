"""Five published parsers as spaCy components, in a folder each."""

from ._component import MethodComponent, MethodParser, MethodSegmenter, bundled_file
from .factories import FACTORIES
