"""Japanese particles and endings stay with their word, in a segmenter that is told so."""

import pytest
from toy_treebank import toy_examples, toy_pipeline

from spacy_discourse.features._tokens import ending_mask
from spacy_discourse.text.tokenizers import blank_multilingual

TEXT = "雨なので、すぐ帰る。因为下雨 we left"


def test_only_hiragana_after_a_letter_is_an_ending():
    doc = blank_multilingual()(TEXT)
    assert (
        "".join(t.text for t, end in zip(doc, ending_mask(doc), strict=True) if end) == "なのでぐる"
    )


@pytest.mark.parametrize("keep", [False, True])
def test_a_segmenter_keeps_endings_only_if_initialised_to(keep):
    nlp, doc = toy_pipeline(), blank_multilingual()(TEXT)
    segmenter = nlp.get_pipe("edu_segmenter")
    segmenter.initialize(lambda: toy_examples(nlp, 2), keep_endings=keep)
    with pytest.warns(UserWarning):
        [probabilities] = segmenter.predict([doc])
    assert list(probabilities[ending_mask(doc)] == 0) == [keep] * 5
    assert probabilities[-1] > 0
