"""The command skips the syntax components whose work it would not write."""

import pytest
from toy_treebank import PARSER, SEGMENTER, toy_examples
from typer.testing import CliRunner

from spacy_discourse import load, read
from spacy_discourse.annotation import to_document
from spacy_discourse.cli import app
from spacy_discourse.jobs import Settings
from spacy_discourse.loading import load_syntax
from spacy_discourse.pipeline._unread import unread_components


@pytest.fixture
def nlp(syntax_name):
    return load()


def test_small_gives_the_same_without_them(nlp, inputs):
    text = (inputs / "text" / "hard-wrapped.txt").read_text("utf-8")
    names = unread_components(nlp)
    assert names == ["lemmatizer", "attribute_ruler"]
    assert to_document(nlp(text, disable=names)) == to_document(nlp(text))


def test_a_rule_that_changes_tags_is_run(nlp):
    nlp.get_pipe("attribute_ruler").add([[{"LOWER": "like"}]], {"TAG": "IN"})
    assert unread_components(nlp) == ["lemmatizer"]


def test_other_components_may_read_anything(nlp):
    nlp.add_pipe("merge_noun_chunks", before="edu_segmenter")
    assert unread_components(nlp) == []


def test_an_encoder_without_a_word_table_reads_parts_of_speech(syntax_name):
    nlp = load_syntax()
    for name, config in (("edu_segmenter", SEGMENTER), ("discourse_parser", PARSER)):
        nlp.add_pipe(name, config=config).initialize(lambda: toy_examples(nlp, 2))
    assert unread_components(nlp) == ["lemmatizer"]


@pytest.mark.parametrize("suffix", ["spacy", "conllu"])
def test_formats_with_lemmas_get_them(suffix, syntax_name, tmp_path):
    (tmp_path / "a.txt").write_text("We left because it rained.")
    CliRunner().invoke(app, ["parse", str(tmp_path / "a.txt"), "-o", str(tmp_path / f"a.{suffix}")])
    [doc] = read(tmp_path / f"a.{suffix}")
    assert (doc[1].lemma_, doc[1].pos_) == ("leave", "VERB")


@pytest.mark.parametrize(
    ("settings", "syntax"),
    [
        ({}, "none"),
        ({"model": "open-large", "to": "tree"}, "none"),
        ({"to": "conllu"}, "auto"),
        ({"to": "rels"}, "auto"),
        ({"signals": True}, "auto"),
        ({"derive": len}, "auto"),
        ({"syntax": "en_core_web_md"}, "en_core_web_md"),
        ({"model": None}, "auto"),
        ({"model": "gcrf"}, "auto"),
    ],
)
def test_syntax_is_left_out_only_where_nothing_reads_it(settings, syntax):
    assert Settings(**{"model": "large"} | settings).without_idle_syntax().syntax == syntax
