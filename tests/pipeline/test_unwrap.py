import inspect
import pickle
from contextlib import contextmanager

import pytest
import spacy
from hypothesis import given, settings
from hypothesis import strategies as st
from spacy.language import Language
from spacy.pipeline import DependencyParser
from spacy.tokens import Doc, Span, Token
from spacy.training import Example

from spacy_discourse.loading import load, load_syntax
from spacy_discourse.pipeline import _unwrap

PLAIN = "We didn't sail to New York, because it rained. Ann stayed home.\n\nThe others left."
MESSY = "\n We didn't sail\tto New\r\nYork,  because it\nrained. Ann stayed home. \r\n\r\n\r\nThe others left.\n"  # noqa: E501

NOTES = "patient slept well\nno pain this morning\nwound clean and dry\nwalks with a frame"
PLACES = [{"first": True}, {"after": "tagger"}, {"before": "parser"}]


@Language.component("line_is_sentence")
def line_is_sentence(doc):
    for token in doc[:-1]:
        if "\n" in token.text:
            doc[token.i + 1].is_sent_start = True
    return doc


@Language.component("line_is_parsed_sentence")
def line_is_parsed_sentence(doc):
    """After a parser, spaCy refuses `is_sent_start`."""
    flags = doc.to_array("SENT_START")
    flags[[token.i + 1 for token in doc[:-1] if "\n" in token.text]] = 1
    return doc.from_array(["SENT_START"], flags)


@Language.component("take_notes")
def take_notes(doc):
    doc.user_data.setdefault("seen", []).append(id(doc))
    doc.cats["weather"] = 1.0
    doc.spans["rain"] = [doc[t.i : t.i + 1] for t in doc if t.lemma_ == "rain"]
    return doc


@contextmanager
def added(nlp, factory, **settings):
    yield nlp.add_pipe(factory, **settings)
    nlp.remove_pipe(factory)


@pytest.fixture(scope="module")
def whole(syntax_name):
    return load()


def line_starts(doc):
    return {token.i + 1 for token in doc if "\n" in token.text}


def edus(doc):
    return [edu.text for edu in doc._.edus]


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


@settings(max_examples=25)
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
    tagger, seen = nlp.get_pipe("tagger"), []
    predict = tagger.predict
    monkeypatch.setattr(tagger, "predict", lambda d: seen.append(sum(map(len, d))) or predict(d))
    [doc] = nlp.pipe([text])
    assert analysis(doc) == analysis(nlp(text))
    assert max(seen) <= 60 and len(seen) > 2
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


@pytest.mark.parametrize("text", [PLAIN, MESSY, "# News\n\nIt **rained**.\n", MESSY * 9])
def test_a_users_component_works_once_on_their_doc(nlp, monkeypatch, text):
    monkeypatch.setattr(_unwrap, "_PIECE_TOKENS", 100)
    with added(nlp, "take_notes", after="lemmatizer"):
        docs = [nlp(text), *nlp.pipe([text])]
    for doc in docs:
        assert doc.user_data == {"seen": [id(doc)]} and doc.cats == {"weather": 1.0}
        assert [span.text for span in doc.spans["rain"]] == ["rained"] * text.count("rained")


def test_a_users_component_may_merge_tokens(nlp):
    with added(nlp, "merge_noun_chunks", before="lemmatizer"):
        doc = nlp(MESSY)
    assert "The others" in [token.text for token in doc] and doc[-3].lemma_ == "leave"


def test_a_users_entities_are_kept_also_in_markup(nlp):
    doc = nlp.make_doc("See [the map](maps.html) of New  York.")
    doc.set_ents([Span(doc, 1, 8, "LINK")], default="unmodified")
    found = [(entity.text, entity.label_) for entity in nlp(doc).ents]
    assert found == [("[the map](maps.html)", "LINK"), ("New  York", "GPE")]


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    "text", [NOTES, "as in Fig.\n3 it rose be-\ncause of\n**rain**", "```\na = 1\nb = 2\n```"]
)
def test_a_users_sentences_start_edus(whole, place, text):
    with added(whole, "line_is_sentence", **place):
        doc = whole(text)
    assert line_starts(doc) <= {sentence.start for sentence in doc.sents}
    assert line_starts(doc) <= {edu.start for edu in doc._.edus}


@pytest.mark.parametrize("place", [{"after": "parser"}, {"before": "edu_segmenter"}])
def test_so_do_those_set_after_the_parser(whole, place):
    assert edus(whole(NOTES)) != NOTES.split("\n")
    with added(whole, "line_is_parsed_sentence", **place):
        assert edus(whole(NOTES)) == NOTES.split("\n")


def test_so_do_those_of_a_hook(whole):
    doc = whole.make_doc("the red door")
    doc.user_hooks["sents"] = lambda doc: iter([doc[:2], doc[2:]])
    assert edus(whole(doc)) == ["the red", "door"]


def test_so_do_those_of_a_given_doc_and_of_a_pipeline_without_syntax(whole):
    for nlp in (whole, load(syntax="none")):
        doc = nlp(line_is_sentence(nlp.make_doc(NOTES)))
        assert line_starts(doc) <= {edu.start for edu in doc._.edus}
        doc = Doc(nlp.vocab, ["the", "red", "door"], sent_starts=[True, False, True])
        assert edus(nlp(doc)) == ["the red", "door"]


def test_so_do_those_of_a_pipeline_without_unwrapping(syntax_name):
    nlp = spacy.load(syntax_name, exclude=["ner"])
    nlp.add_pipe("edu_segmenter")
    nlp.add_pipe("line_is_sentence", before="parser")
    assert edus(nlp(NOTES)) == NOTES.split("\n")


@pytest.mark.parametrize("name", ["parser", "senter", "sentencizer"])
def test_spacys_own_sentences_are_only_cues(whole, monkeypatch, name):
    monkeypatch.setattr(whole.get_pipe("edu_segmenter"), "threshold", 1)
    doc = whole.make_doc("We stayed in.  It rained all day. Nobody came.")
    for each in (_unwrap.UNWRAP, "tok2vec"):
        whole.get_pipe(each)(doc)
    (whole.create_pipe if name == "sentencizer" else whole.get_pipe)(name)(doc)
    assert len(list(doc.sents)) == 3 and len(whole.get_pipe("edu_segmenter")(doc)._.edus) == 1


@pytest.fixture(scope="module")
def changeable(syntax_name):
    return load_syntax(syntax_name)


def test_the_extensions_that_a_rule_sets_are_kept(changeable, request):
    Token.set_extension("is_weather", default=False)
    request.addfinalizer(lambda: Token.remove_extension("is_weather"))
    changeable.get_pipe("attribute_ruler").add([[{"LOWER": "rained"}]], {"_": {"is_weather": True}})
    assert [token.text for token in changeable(MESSY) if token._.is_weather] == ["rained"]


def test_a_wrapped_component_is_still_spacys_own(changeable):
    nlp = changeable
    parser = nlp.get_pipe("parser")
    assert isinstance(parser, DependencyParser) and "nsubj" in parser.labels
    assert inspect.getattr_static(parser, "finish_update")
    assert nlp.config["components"]["parser"]["factory"] == "parser"
    tagger = nlp.get_pipe("tagger")
    before = tagger.to_bytes(exclude=["vocab"])
    example = Example.from_dict(nlp.make_doc("We left"), {"tags": ["NN", "NN"]})
    with nlp.select_pipes(enable=["tok2vec", "tagger"]):
        nlp.update([example], sgd=nlp.create_optimizer())
    assert tagger.to_bytes(exclude=["vocab"]) != before
