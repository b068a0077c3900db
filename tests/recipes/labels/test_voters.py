"""Models with other treebanks, labels and inputs vote as one teacher."""

import numpy as np
import pytest
from spacy.training import Example
from toy_treebank import toy_document, toy_examples, toy_pipeline, train

from recipes.labels._voters import add_voters
from spacy_discourse import DiscourseError
from spacy_discourse.annotation import mark_as_corpus, to_doc, to_document
from spacy_discourse.tree import Document, Tree

GOLD = [toy_document(seed) for seed in range(12)]


def halves(document):
    """The same text under other guidelines, with a relation that sorts before the toy ones."""
    edus = [(0, document.edus[0][1]), (document.edus[1][0], document.edus[-1][1])]
    return Document(document.text, edus, Tree.from_arcs([None, 0], ["a"] * 2, [False] * 2))


def untrained():
    """A pipeline with the toy labels, whose even scores leave each decision to its voters."""
    nlp = toy_pipeline()
    nlp.initialize(lambda: toy_examples(nlp))
    for _, pipe in nlp.pipeline:
        [member] = pipe.model.layers
        for name in member.param_names:
            member.set_param(name, np.zeros_like(member.get_param(name)))
    return nlp


@pytest.fixture
def of_two_treebanks():
    nlp = toy_pipeline()
    examples = [
        Example(*(mark_as_corpus(doc, name) for doc in (nlp.make_doc(x.text), to_doc(x, nlp))))
        for name, documents in (("gum", GOLD), ("halves", map(halves, GOLD)))
        for x in documents
    ]
    return train(nlp, examples)


def test_a_model_of_several_treebanks_votes_with_its_first(of_two_treebanks):
    nlp = untrained()
    assert to_document(nlp(GOLD[0].text)).edus != GOLD[0].edus
    add_voters(nlp, [of_two_treebanks])
    found = [to_document(nlp(each.text)) for each in GOLD]
    assert [(x.edus, x.tree) for x in found] == [(x.edus, x.tree) for x in GOLD]


def test_a_voter_must_know_the_first_models_labels():
    other = toy_pipeline()
    other.initialize(
        lambda: [Example(other.make_doc(GOLD[0].text), to_doc(halves(GOLD[0]), other))]
    )
    with pytest.raises(DiscourseError, match=r"only the first has causal-cause \(NS\)"):
        add_voters(untrained(), [other])


@pytest.mark.parametrize("voter_knows", [True, False])
def test_parsers_read_syntax_only_if_all_of_them_can(voter_knows):
    nlp, other = untrained(), untrained()
    parser = nlp.get_pipe("discourse_parser").model
    parser.layers[0].attrs["knows_syntax"] = True
    other.get_pipe("discourse_parser").model.layers[0].attrs["knows_syntax"] = voter_knows
    add_voters(nlp, [other])
    assert [member.attrs["knows_syntax"] for member in parser.layers] == [voter_knows] * 2
