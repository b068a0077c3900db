"""Skip a test only where an encoder is absent, so that a broken one fails.

With SPACY_DISCOURSE_REQUIRE_MODELS=1, a bundled model's encoder may not be absent either.
"""

import os

import pytest

from spacy_discourse import load
from spacy_discourse.cli._download import bundled_needs
from spacy_discourse.models.encoders import built_in, missing


def skip_if_absent(needs):
    encoder = built_in(needs.encoder)
    required = encoder.model and os.environ.get("SPACY_DISCOURSE_REQUIRE_MODELS") == "1"
    stop = pytest.fail if required else pytest.skip
    if names := missing(*needs.libraries):
        stop(f"{needs.encoder} needs {', '.join(names)}")
    if encoder.find() is None:
        stop(f"{needs.encoder} is not downloaded")


def load_or_skip(model, **settings):
    for needs in bundled_needs(model):
        skip_if_absent(needs)
    return load(model, **settings)
