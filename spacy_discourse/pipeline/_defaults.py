"""The factories' default `model` settings: the network of the default model."""

from ._manifest import DEFAULT_MODEL
from ._weights import bundled_settings

SEGMENTER_MODEL = bundled_settings(DEFAULT_MODEL, "edu_segmenter")
PARSER_MODEL = bundled_settings(DEFAULT_MODEL, "discourse_parser")
