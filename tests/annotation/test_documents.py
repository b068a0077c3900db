"""`to_doc` and `to_document`."""

import spacy

from spacy_discourse.annotation import to_doc
from spacy_discourse.tree import Document


def test_the_tokenizer_never_gets_a_long_run_of_punctuation():
    nlp, lengths = spacy.blank("en"), []
    tokenizer = nlp.tokenizer
    nlp.tokenizer = lambda text: lengths.append(len(text)) or tokenizer(text)
    text = "!?(" * 2000 + " We didn't. " + "*" * 400
    doc = to_doc(Document(text), nlp)
    assert doc.text == text and max(lengths) < 100
    assert not doc.has_annotation("SENT_START") and "not" in [token.norm_ for token in doc]
