"""The segmenter's BiLSTM reads words in windows."""

import random

import numpy as np
import pytest
import spacy

from spacy_discourse import DiscourseError
from spacy_discourse.models import segmenter as network
from spacy_discourse.models.architectures import build_segmenter_v2, build_token_encoder

WORDS = ["We", "left", "because", "it", "rained", ",", ".", "\n\n"]


def segmenter(docs, width=8):
    return build_segmenter_v2(build_token_encoder(width, [], 30, 50), 1, 8).initialize(X=docs, Y=[])


def scores(model, docs):
    return model.predict(docs)[0].starts.value


@pytest.mark.parametrize("window", [1, 4, 25])
def test_windows_with_whole_margins_give_each_document_its_own_scores(window, monkeypatch):
    rng, nlp = random.Random(window), spacy.blank("en")
    docs = [nlp(" ".join(rng.choices(WORDS, k=n))) for n in (38, 0, 1, 21)]
    model = segmenter(docs)
    alone = np.concatenate([scores(model, [doc]) for doc in docs if len(doc)])
    monkeypatch.setattr(network, "_WINDOW", window)
    monkeypatch.setattr(network, "_WINDOWS_AT_ONCE", 3)
    assert np.ptp(alone) > 0.01
    assert scores(model, docs) == pytest.approx(alone, abs=1e-5)


def test_a_later_word_changes_a_score():
    docs = list(spacy.blank("en").pipe(["We left as it rained", "We left as it snowed"]))
    model = segmenter(docs)
    first, second = (scores(model, [doc])[2, 0] for doc in docs)
    assert first != second


def test_settings_that_cannot_work_are_refused():
    with pytest.raises(DiscourseError, match="make it even"):
        segmenter([spacy.blank("en")("We left")], width=7)
    with pytest.raises(DiscourseError, match="depth is 0"):
        build_segmenter_v2(build_token_encoder(8, [], 30, 50), 0, 8)
