import numpy as np
import pytest
import spacy

from spacy_discourse.features._edu_facts import EduFacts

NLP = spacy.blank("en")


@pytest.mark.parametrize(
    "text, sentences", [("A . b . C . D .", [0, 0, 1, 2]), ("a . b . c . D .", [0, 1, 2, 3])]
)
def test_a_sentence_needs_a_capital_only_where_most_have_one(text, sentences):
    facts = EduFacts(NLP(text), np.c_[0:8:2, 2:9:2], mend_sentences=True)
    assert facts.sentence.tolist() == sentences


def test_the_columns_of_a_parsed_text(syntax):
    doc = syntax("We left because it\nrained.\n\nAnn read.")
    bounds = np.array([(0, 2), (2, 7), (8, 11)])
    facts = EduFacts(doc, bounds)
    assert facts.length.tolist() == [2, 4, 3]
    assert facts.boundary == ["section", "none", "paragraph", "end"]
    assert facts.sentence_edges == [0, 2, 3]
    assert facts.dominator.tolist() == [-1, 0, -1]
    assert str(facts.head_node[1]) == "SBAR(because)"
    assert EduFacts(doc, bounds, syntax=False).dominator.tolist() == [-1, -1, -1]
