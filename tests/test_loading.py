import textwrap

import numpy as np
import pytest
import spacy
from spacy.language import Language

from spacy_discourse import DiscourseError, DiscourseWarning, load
from spacy_discourse.annotation import get_tree, set_edus
from spacy_discourse.loading import installed_english, load_syntax
from spacy_discourse.pipeline import _unwrap
from spacy_discourse.text import MAX_CHARACTERS

OURS = ["edu_segmenter", "discourse_parser"]


@Language.component("whole_text_edu", assigns=["doc._.edus"])
def whole_text_edu(doc):
    set_edus(doc, [doc[:]])
    return doc


@pytest.fixture(scope="module")
def text(inputs):
    return (inputs / "text" / "clean.txt").read_text("utf-8")


@pytest.fixture(scope="module")
def nlp(syntax_name):
    return load(syntax=syntax_name)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Our components, without syntax."""
    path = tmp_path_factory.mktemp("saved")
    load(syntax=None).to_disk(path)
    return path


@pytest.fixture(scope="module")
def loaded(saved, syntax_name):
    return load(saved, syntax_name)


def result(doc):
    return [edu.text.split() for edu in doc._.edus], get_tree(doc)


def save(path, lang="en", *components):
    nlp = spacy.blank(lang)
    for name in components:
        nlp.add_pipe(name)
    nlp.to_disk(path)
    return path


def test_whitespace_changes_nothing(nlp, text):
    wrapped = "\n\n".join(textwrap.fill(paragraph, 40) for paragraph in text.split("\n\n"))
    for variant in (wrapped, wrapped.replace("\n", "\r\n"), "\n\t" + text.replace(". ", ".  ")):
        doc = nlp(variant)
        assert doc.text == variant and result(doc) == result(nlp(text))


def test_a_text_of_many_pieces_and_windows_gets_one_tree(nlp, text, monkeypatch):
    monkeypatch.setattr(_unwrap, "_PIECE_TOKENS", 200)
    monkeypatch.setattr(nlp.get_pipe("discourse_parser"), "window", 20)
    doc = nlp("\n".join([text] * 10))
    assert len(get_tree(doc)) > 80 and len(get_tree(doc).roots) == 1
    assert nlp.max_length == MAX_CHARACTERS


@pytest.mark.parametrize(
    ("installed", "chosen"),
    [
        (["de_core_news_sm", "en_core_web_trf", "en_core_web_lg"], "en_core_web_lg"),
        (["en_core_web_md", "en_core_web_sm_copy", "en_core_web_sm"], "en_core_web_sm"),
    ],
)
def test_auto_prefers_the_smallest_english_pipeline(monkeypatch, installed, chosen):
    monkeypatch.setattr(spacy.util, "get_installed_models", lambda: installed)
    assert installed_english() == chosen


def test_auto_takes_what_is_installed_or_says_that_nothing_is(monkeypatch, syntax_name):
    names = load().pipe_names
    assert "parser" in names and "ner" not in names and names[-2:] == OURS
    monkeypatch.setattr(spacy.util, "get_installed_models", lambda: ["de_core_news_sm"])
    with pytest.warns(DiscourseWarning, match="without syntax"):
        assert load().pipe_names == OURS


def test_a_saved_pipeline_gets_syntax_in_front(saved, loaded, nlp, text):
    assert loaded.pipe_names == nlp.pipe_names and result(loaded(text)) == result(nlp(text))
    assert load(str(saved), "none").pipe_names == OURS


def test_a_saved_pipeline_keeps_its_own_syntax(nlp, text, tmp_path):
    nlp.to_disk(tmp_path)
    with pytest.warns(DiscourseWarning, match="its own syntax"):
        loaded = load(tmp_path, "en_core_web_lg")
    assert loaded.pipe_names == nlp.pipe_names and result(loaded(text)) == result(nlp(text))


def test_a_pipeline_is_not_named_after_its_syntax_model(nlp, loaded, syntax):
    credit = f"en_{syntax.meta['name']} {syntax.meta['version']}"
    for each in (nlp, loaded):
        assert (each.meta["name"], each.meta["author"]) == ("discourse_small", "")
        assert each.meta["sources"][0]["name"] == credit
    assert load("hilda", "none").meta["name"] == "discourse_hilda"


def test_a_saved_pipeline_keeps_its_tokenizer_vectors_and_components(tmp_path, syntax_name):
    own = spacy.blank("en")
    own.tokenizer.add_special_case("gimme", [{"ORTH": "gim"}, {"ORTH": "me"}])
    own.vocab.set_vector("tea", np.ones(3))
    own.add_pipe("whole_text_edu", name="tagger")
    own.to_disk(tmp_path)
    doc = load(tmp_path, syntax_name)("gimme tea")
    assert [token.text for token in doc] == ["gim", "me", "tea"] and doc[2].vector.sum() == 3
    assert doc.has_annotation("TAG") and len(doc._.edus) == 1


def test_english_syntax_is_not_put_before_another_language(tmp_path, syntax_name):
    german = save(tmp_path, "de", "whole_text_edu")
    assert load(german).pipe_names == ["whole_text_edu"]
    with pytest.raises(DiscourseError, match="language is 'en', and the model's is 'de'"):
        load(german, syntax_name)


def test_the_decoder_can_be_chosen(saved, tmp_path):
    for model in ("small", saved):
        assert load(model, None, "mst").get_pipe("discourse_parser").decoder == "mst"
        with pytest.raises(DiscourseError, match="eisner"):
            load(model, None, "best")
    with pytest.raises(DiscourseError, match="no choice of decoders"):
        load(save(tmp_path, "en", "whole_text_edu"), None, "mst")


def test_what_is_no_discourse_pipeline_is_refused(tmp_path):
    with pytest.raises(DiscourseError, match="no installed or saved"):
        load(tmp_path)
    with pytest.raises(DiscourseError, match="no discourse segmenter or parser"):
        load(save(tmp_path, "en", "sentencizer"))
    (tmp_path / "tokenizer").write_bytes(b"damaged")
    with pytest.raises(DiscourseError, match="cannot load"):
        load(tmp_path)
    with pytest.raises(DiscourseError, match="add_pipe"):
        load_syntax(spacy.blank("en"))
