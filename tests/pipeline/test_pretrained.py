"""The bundled models that have an encoder. They skip until it is downloaded."""

import json

import numpy as np
import pytest
import spacy
from real_encoders import load_or_skip
from typer.testing import CliRunner

from spacy_discourse import DiscourseError, get_tree, load, read
from spacy_discourse.cli import app

# "The council closed the bridge, because it was unsafe." Polish and Japanese were in no treebank.
CAUSES = {
    "de": ("Der Rat hat die Brücke gesperrt, ", "weil sie nicht sicher war."),
    "es": ("El ayuntamiento cerró el puente ", "porque no era seguro."),
    "pl": ("Rada zamknęła most, ", "ponieważ był niebezpieczny."),
    "ru": ("Совет закрыл мост, ", "потому что он был небезопасен."),
    "zh": ("因为这座桥不安全，", "市政府关闭了它。"),
    "ja": ("橋が危険だったので、", "市議会は橋を閉鎖した。"),
}
TEXT = "The council closed the bridge because it was unsafe. If all goes well, it opens in May."


@pytest.fixture(scope="module", params=["large", "open-large", "xlarge", "multilingual"])
def name(request):
    return request.param


@pytest.fixture(scope="module")
def nlp(name, syntax_name):
    return load_or_skip(name)


@pytest.fixture(scope="module")
def multilingual():
    return load_or_skip("multilingual")


def test_it_parses_english(nlp, inputs):
    doc = nlp((inputs / "text" / "clean.txt").read_text("utf-8"))
    relations = {arc.dependent.text: arc.relation for arc in doc._.discourse_arcs}
    assert relations["Bridge stays shut"] == "organization-heading"
    assert relations["said one,"] == "attribution-positive"
    assert relations["To help them,"] == "purpose-goal"
    assert np.mean(doc._.edu_confidence) > 0.9


def test_add_pipe_takes_the_weights_by_name_and_saves_them(nlp, name, tmp_path):
    own = spacy.blank("en")
    for component in ("edu_segmenter", "discourse_parser"):
        own.add_pipe(component, config={"weights": name})
    own.to_disk(tmp_path)
    wanted = get_tree(load(name, syntax="none")(TEXT))
    assert len(wanted) == 4
    assert get_tree(own(TEXT)) == get_tree(spacy.load(tmp_path)(TEXT)) == wanted


@pytest.mark.filterwarnings("error::spacy_discourse.DiscourseWarning")
@pytest.mark.parametrize("model", ["large", "open-large"])
def test_a_model_that_reads_no_syntax_does_not_ask_for_it(model, monkeypatch):
    monkeypatch.setattr("spacy.util.get_installed_models", list)
    assert len(load_or_skip(model)(TEXT)._.edus) == 4


def test_the_command_runs_syntax_for_large_only_where_it_is_written(
    syntax_name, tmp_path, monkeypatch
):
    wanted = get_tree(load_or_skip("large", syntax="none")(TEXT))
    (tmp_path / "text.txt").write_text(TEXT)
    command = ["parse", str(tmp_path / "text.txt"), "--model", "large", "-o"]
    CliRunner().invoke(app, [*command, str(tmp_path / "out.spacy")])
    assert read(tmp_path / "out.spacy")[0].has_annotation("DEP")
    monkeypatch.delattr("spacy.load")
    CliRunner().invoke(app, [*command, str(tmp_path / "out.json")])
    assert get_tree(read(tmp_path / "out.json")[0]) == wanted


def test_it_has_signals(nlp, name):
    found = load(name, "none", signals=True)(TEXT)._.connectives
    senses = [(each.text, each.sense.split(".")[1]) for each in found]
    assert senses == [("because", "Cause"), ("If", "Condition")]


@pytest.mark.filterwarnings("error::spacy_discourse.DiscourseWarning")
@pytest.mark.parametrize("language", CAUSES)
def test_gums_labels_in_any_language(multilingual, language):
    doc = multilingual("".join(CAUSES[language]))
    assert [edu.text for edu in doc._.edus] == [part.strip() for part in CAUSES[language]]
    [arc] = doc._.discourse_arcs
    assert arc.relation in ("causal-cause", "explanation-justify", "context-circumstance")


def test_another_treebank_has_its_own_labels(multilingual):
    nlp = load("multilingual", treebank="pcc")
    [arc] = nlp("".join(CAUSES["de"]))._.discourse_arcs
    assert arc.relation in ("cause", "reason")
    with pytest.raises(DiscourseError, match="choose from gum, pcc, persian"):
        load("multilingual", treebank="rstdt")


def test_it_accepts_any_languages_syntax(multilingual, syntax_name):
    doc = load("multilingual", syntax=syntax_name)(TEXT)
    assert doc.has_annotation("DEP") and len(doc._.edus) == 4


def test_the_command_needs_no_language_or_encoding(multilingual, tmp_path):
    text = "".join(CAUSES["zh"]) * 3
    (tmp_path / "text.txt").write_bytes(text.encode("gbk"))
    command = ["parse", str(tmp_path / "text.txt"), "--model", "multilingual", "--to", "json"]
    record = json.loads(CliRunner().invoke(app, command).stdout)
    assert record["text"] == text and len(record["edus"]) == 6
