"""A segmenter and a parser with the same token encoder run it once."""

import numpy as np
import pytest
import spacy

from spacy_discourse.annotation._cache import DocCache
from spacy_discourse.models.architectures import build_token_encoder_v2
from spacy_discourse.models.layers import _token_encoder

TEXT = "We left because it rained."


@pytest.fixture
def runs(monkeypatch):
    found, encode = [], _token_encoder._encode
    monkeypatch.setattr(_token_encoder, "_encode", lambda *a: found.append(a[1]) or encode(*a))
    return found


def encoder():
    model = build_token_encoder_v2(8, [1], 30, 4, 50).initialize()
    model.attrs["knows_syntax"] = True
    return model


def test_only_a_twin_takes_the_vectors(runs):
    first, doc = encoder(), spacy.blank("en")(TEXT)
    [wanted] = first.predict([doc])
    assert np.array_equal(first.copy().predict([doc])[0], wanted) and len(runs) == 1
    first.predict([doc])
    assert not np.array_equal(encoder().predict([doc])[0], wanted) and len(runs) == 2


def test_a_changed_doc_is_read_again(syntax):
    model, doc = encoder(), syntax.make_doc(TEXT)
    [before] = model.predict([doc])
    assert not np.array_equal(model.predict([syntax(doc)])[0], before)


def test_vectors_that_nobody_fetches_are_dropped(monkeypatch, runs):
    monkeypatch.setattr(_token_encoder, "_waiting", DocCache(most_bytes=10_000))
    model, docs = encoder(), list(spacy.blank("en").pipe([TEXT] * 10))
    model.predict(docs)
    runs.clear()
    model.predict(docs)
    assert [doc for batch in runs for doc in batch] == docs[:7]
