import numpy as np
import pytest
import spacy
from thinc.api import Adam, fix_random_seed

from recipes.embedding_loss import EmbeddingLoss, word_features
from spacy_discourse import DiscourseError
from spacy_discourse.models.architectures import build_token_encoder_v2


def test_words_that_no_document_has_come_near_their_like():
    pytest.importorskip("tokenizers")
    fix_random_seed(0)
    encoder = build_token_encoder_v2(8, [], 40_000, 32, 10).initialize()
    try:
        loss = EmbeddingLoss(encoder, "smollm2-135m-instruct", [])
    except DiscourseError as error:
        pytest.skip(str(error))
    optimizer = Adam(0.02)
    for _ in range(100):
        loss.backprop()
        encoder.finish_update(optimizer)
    words = spacy.blank("en")("although though liver kidney")
    vectors = encoder.get_param("words")[word_features(words, 40_000)].sum(axis=1)
    alike = np.corrcoef(vectors) - 2 * np.eye(4)
    assert alike.argmax(axis=1).tolist() == [1, 0, 3, 2]
