import numpy as np
import pytest
import spacy
from spacy.tokens import Doc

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


@pytest.mark.parametrize(
    "second, is_sentence",
    [
        ("20 fell", True),
        ("$ 5 fell", True),
        ('" 20 fell', True),
        ("[ 12 ]", False),
        ("so it", False),
    ],
)
def test_a_number_starts_a_sentence_and_a_citation_does_not(second, is_sentence):
    words = ["A", ".", *second.split(), ".", "C", ".", "D", "."]
    edges = [0, 2, len(words) - 4, len(words) - 2, len(words)]
    doc = Doc(NLP.vocab, words, sent_starts=[i in edges for i in range(len(words))])
    facts = EduFacts(doc, np.c_[edges[:-1], edges[1:]], mend_sentences=True)
    assert facts.sentence[1] == is_sentence
