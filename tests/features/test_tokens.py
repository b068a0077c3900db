import numpy as np
import spacy
from spacy.tokens import Doc

from spacy_discourse.features._tokens import (
    _largest_phrase,
    heads_among,
    token_features,
    word_positions,
)


def features(doc, syntax=False):
    return token_features(doc, syntax, 1000, 1000)


def test_typography_and_line_ends_do_not_show():
    nlp = spacy.blank("en")
    plain = features(nlp("Title\n\nWe don't know, and it's late."))
    assert np.array_equal(plain, features(nlp(" Title\r\n\r\nWe don’t  know, and it’s late.\r\n")))
    assert not np.array_equal(plain, features(nlp("Title We don't know, and it's late.")))


def test_rows_with_and_without_syntax_line_up(syntax):
    doc = syntax("We left because it rained.")
    assert features(doc, True).shape == features(doc, False).shape
    assert (features(doc, True) > 0).all()


def test_largest_phrases_pass_over_whitespace():
    words = ["She", "says", "\n", "it", "will", "rain"]
    doc = Doc(spacy.blank("en").vocab, words, heads=[1, 1, 1, 5, 5, 2], deps=["dep"] * 6)
    heads = heads_among(doc, word_positions(doc))
    assert heads.tolist() == [1, 1, 4, 4, 1]
    assert _largest_phrase(heads, np.minimum)[0].tolist() == [1, -1, 4, 3, -1]
    assert _largest_phrase(heads, np.maximum)[0].tolist() == [0, -1, 2, 3, 1]
