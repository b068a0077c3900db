import pickle

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.language import Language

from spacy_discourse.errors import DiscourseError
from spacy_discourse.loading import load_syntax
from spacy_discourse.pipeline import _unwrap

PLAIN = "We didn't sail to New York, because it rained. Ann stayed home.\n\nThe others left."
MESSY = "\n We didn't sail\tto New\r\nYork,  because it\nrained. Ann stayed home. \r\n\r\n\r\nThe others left.\n"  # noqa: E501


seen = []


@Language.component("measure")
def measure(doc):
    seen.append(len(doc))
    return doc


@pytest.fixture(scope="module")
def nlp(syntax_name):
    nlp = load_syntax(syntax_name)
    nlp.enable_pipe("ner")
    return nlp


def analysis(doc):
    """All that syntax says about the words, in terms that ignore space tokens."""
    words = [token for token in doc if not token.is_space]
    number = {token.i: n for n, token in enumerate(words)}
    return (
        [
            (t.text, t.norm_, t.lemma_, t.tag_, t.pos_, str(t.morph), t.dep_, number.get(t.head.i))
            for t in words
        ],
        [sentence.text.split() for sentence in doc.sents],
        [(entity.text.split(), entity.label_) for entity in doc.ents],
    )


def test_messy_text_gets_the_syntax_of_plain_text(nlp):
    doc = nlp(MESSY)
    expected = nlp(PLAIN, disable=[_unwrap.UNWRAP, _unwrap.REWRAP])
    assert doc.text == MESSY
    assert analysis(doc) == analysis(expected)
    assert "New\r\nYork" in [entity.text for entity in doc.ents]
    assert all(doc.has_annotation(a, require_complete=True) for a in ("DEP", "TAG", "ENT_IOB"))
    assert all(token.lemma_ == token.norm_ == token.text for token in doc if token.is_space)
    assert (doc[1].vector == expected[0].vector).all()
    assert doc.user_data == {}


def test_plain_text_is_not_copied(nlp):
    doc = nlp.make_doc(PLAIN)
    assert nlp.get_pipe(_unwrap.UNWRAP)(doc) is doc


@settings(max_examples=40)
@given(st.lists(st.sampled_from([" ", "  ", "\n", "\r\n", "\n\n", "\t", "\xa0", "We", "ran", "."])))
def test_any_spacing_comes_back_with_a_whole_parse(nlp, parts):
    doc = nlp("".join(parts))
    assert doc.text == "".join(parts)
    assert [token for sentence in doc.sents for token in sentence] == list(doc)
    assert all(token.dep_ and token.head.sent == token.sent for token in doc)


def test_the_given_doc_and_its_context_come_back(nlp):
    given_doc = nlp.make_doc(MESSY)
    given_doc.user_data["mine"] = 1
    given_doc[6].is_sent_start = True
    ((doc, context),) = nlp.pipe([(given_doc, "context")], as_tuples=True)
    assert doc is given_doc and context == "context" and doc.user_data == {"mine": 1}
    assert doc[6].is_sent_start


@pytest.mark.parametrize("text", ["\n\n".join([PLAIN] * 6), " ".join([MESSY] * 6), "and so " * 70])
def test_a_long_text_goes_through_syntax_in_pieces(nlp, monkeypatch, text):
    monkeypatch.setattr(_unwrap, "_PIECE_TOKENS", 50)
    seen.clear()
    nlp.add_pipe("measure", after="tagger")
    try:
        doc = nlp(text)
    finally:
        nlp.remove_pipe("measure")
    assert max(seen) <= 50 and len(seen) > 2
    assert doc.text == text and doc.has_annotation("DEP", require_complete=True)
    assert len(doc.tensor) == len(doc)
    assert {token.head.text for token in doc if token.text == "Ann"} <= {"stayed"}


def test_it_survives_saving_pickling_and_processes(nlp, tmp_path):
    expected = analysis(nlp(MESSY))
    nlp.to_disk(tmp_path)
    for copy in (spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp))):
        assert analysis(copy(MESSY)) == expected
    docs = list(nlp.pipe([MESSY, "", MESSY], n_process=2, batch_size=1))
    assert [doc.text for doc in docs] == [MESSY, "", MESSY] and analysis(docs[2]) == expected


def test_half_a_pair_leaves_the_text_alone(nlp):
    for name in (_unwrap.UNWRAP, _unwrap.REWRAP):
        with nlp.select_pipes(disable=[name]):
            assert nlp(MESSY).text == MESSY


def test_sentences_without_a_parse():
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    _unwrap.add_unwrapping(nlp)
    doc = nlp(MESSY)
    assert not doc.has_annotation("DEP")
    assert [len(sentence.text.split()) for sentence in doc.sents] == [9, 3, 3]


def test_retokenising_inside_the_pair_is_refused(nlp):
    nlp.add_pipe("merge_entities", before=_unwrap.REWRAP)
    try:
        with pytest.raises(DiscourseError, match="after 'rewrap_lines'"):
            nlp(MESSY)
    finally:
        nlp.remove_pipe("merge_entities")
