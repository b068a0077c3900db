"""A long text is taken in blocks, with the same result."""

import random

import numpy as np
import pytest
import spacy

from spacy_discourse.models import segmenter
from spacy_discourse.models.architectures import build_segmenter, build_token_encoder_v2
from spacy_discourse.models.layers import _token_encoder

WORDS = ["We", "left", "because", "it", "rained", ",", ".", "\n\n", " "]


@pytest.mark.parametrize("block", [1, 5, 30])
@pytest.mark.parametrize("pretrained", [False, True])
def test_blocks_give_the_scores_of_the_whole(block, pretrained, monkeypatch):
    rng, nlp = random.Random(block), spacy.blank("en")
    texts = [" ".join(rng.choices(WORDS, k=n)) for n in (70, 0, 3, 31)]
    below = build_token_encoder_v2(6, [], 30, 4, 50) if pretrained else None
    model = build_segmenter(build_token_encoder_v2(8, [1, 4, 2], 30, 4, 50, below), 8)
    model.initialize(X=list(nlp.pipe(texts)), Y=[])
    [whole] = model.predict(list(nlp.pipe(texts)))
    for module in (_token_encoder, segmenter):
        monkeypatch.setattr(module, "BLOCK_WORDS", block)
    [pieces] = model.predict(list(nlp.pipe(texts)))
    assert np.ptp(whole[0].value) > 0.01
    assert pieces[0].value == pytest.approx(whole[0].value, abs=1e-5)
