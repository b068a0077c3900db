"""`to_doc` and `to_document`."""

import pytest
import spacy

from spacy_discourse.annotation import to_doc
from spacy_discourse.tree import Document


@pytest.mark.parametrize("run", ["!", "!?(", "a:"])
def test_spacys_tokenizer_never_searches_a_long_run_of_punctuation(run):
    def suffix_search(string):
        assert len(string) < 1000, "spaCy would search all of it again for each suffix"
        return search(string)

    nlp = spacy.blank("en")
    search, nlp.tokenizer.suffix_search = nlp.tokenizer.suffix_search, suffix_search
    doc = to_doc(Document(text := f"{run * 2000} We didn't."), nlp)
    assert doc.text == text and type(nlp.tokenizer) is spacy.tokenizer.Tokenizer
    assert not doc.has_annotation("SENT_START") and "not" in [token.norm_ for token in doc]
