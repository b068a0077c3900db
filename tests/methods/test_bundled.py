"""The five methods with the weights that come with the package."""

import pytest
import spacy
from typer.testing import CliRunner

from recipes.gum import raw_document, split_names
from recipes.scores import _confidence
from spacy_discourse import DiscourseError, get_tree, load, loading
from spacy_discourse.annotation import edu_bounds, to_document
from spacy_discourse.cli import app
from spacy_discourse.methods import FACTORIES, _component
from spacy_discourse.metrics import score
from spacy_discourse.pipeline.bundled import METHODS

TEXT = "The council closed the bridge because it was unsafe. Buses will run until it reopens."
# On every fifth document of GUM dev, from raw text. New weights bring new figures here.
SCORES = {
    "spade": (88.9, 17.9),
    "hilda": (90.8, 26.0),
    "mira": (90.8, 21.2),
    "gcrf": (90.8, 26.6),
    "maxent": (90.8, 21.2),
}


@pytest.fixture(scope="module", params=METHODS)
def method(request):
    return request.param


@pytest.fixture(scope="module")
def nlp(method, syntax_name):
    return load(method)


def result(doc):
    return edu_bounds(doc).tolist(), get_tree(doc), doc._.edu_confidence


def bare(method, vocab):
    nlp = spacy.blank("en", vocab=vocab)
    for factory in FACTORIES[method]:
        nlp.add_pipe(factory)
    return nlp


def test_a_method_parses_at_once_with_fine_labels_and_confidence(nlp):
    doc = nlp(TEXT)
    assert doc._.edus[1].text == "because it was unsafe."
    arcs = doc._.discourse_arcs
    [reason] = [arc for arc in arcs if arc.dependent.text == "because it was unsafe."]
    assert reason.relation in ("causal-cause", "explanation-justify")
    assert all(0 < arc.confidence < 1 for arc in arcs)
    assert doc._.edu_confidence[0] == 1 and 0.8 < doc._.edu_confidence[1] < 1
    assert nlp.meta["license"] == "CC BY-NC-SA 4.0"


def test_bare_components_give_the_same(method, nlp, syntax):
    assert result(bare(method, syntax.vocab)(syntax(TEXT))) == result(nlp(TEXT))


def test_a_saved_pipeline_holds_the_weights_itself(method, nlp, syntax, tmp_path, monkeypatch):
    wanted = result(nlp(TEXT))
    bare(method, True).to_disk(tmp_path)
    monkeypatch.setattr(_component, "FOLDER", tmp_path / "gone")
    assert result(spacy.load(tmp_path)(syntax(TEXT))) == wanted


@pytest.mark.parametrize("text", ["", " \n", "Hello", "# Title\n\n- one\n- two\n\n" + TEXT])
def test_odd_texts_get_one_tree_with_confidence(nlp, text):
    doc = nlp(text)
    assert len(doc._.discourse_arcs) == max(len(doc._.edus) - 1, 0)
    assert all(0 <= arc.confidence <= 1 for arc in doc._.discourse_arcs)


def test_a_sentence_may_start_with_a_digit(nlp):
    doc = nlp("The bridge fell. 20 people were hurt. It was old. Nobody knew.")
    facts = nlp.pipeline[-1][1].method.facts(doc, edu_bounds(doc))
    assert facts.sentence.tolist() == [0, 1, 2, 3]


def test_the_scores_on_dev_hold(method, nlp, corpora):
    gum = corpora / "gum"
    gold = [raw_document(gum, name) for name in split_names(gum)["dev"][::5]]
    predicted = [to_document(doc) for doc in nlp.pipe(each.text for each in gold)]
    scores, (segmentation, f) = score(gold, predicted), SCORES[method]
    assert scores["segmentation"]["f"] >= segmentation - 0.5
    assert scores["parseval"]["F"] >= f - 0.5
    errors = _confidence(gold, predicted)
    assert errors["boundary ECE"] < 0.04 and errors["arc ECE"] < 0.06


def test_the_weights_fit_their_budget():
    assert sum(file.stat().st_size for file in _component.FOLDER.iterdir()) < 12e6


def test_without_syntax_the_error_says_how_to_get_it(method, monkeypatch):
    advice = "python -m spacy download en_core_web_sm"
    with pytest.raises(DiscourseError, match=advice):
        load(method, syntax="none")(TEXT)
    monkeypatch.setattr(loading.spacy.util, "get_installed_models", list)
    with pytest.raises(DiscourseError, match=advice):
        load(method)


@pytest.mark.parametrize(
    ("lang", "config", "message"),
    [("de", {}, "for English, not 'de'"), ("en", {"kernel": "rbf"}, "with kernel = 'rbf'")],
)
def test_weights_that_do_not_suit_are_not_used(lang, config, message):
    nlp = spacy.blank(lang)
    nlp.add_pipe("hilda_segmenter", config=config)
    with pytest.raises(DiscourseError, match=f"untrained.*{message}.*spacy train"):
        nlp(TEXT)


def test_only_mira_has_a_choice_of_decoders():
    assert load("mira", "none", decoder="mst").get_pipe("mira_parser").method.decoder == "mst"
    with pytest.raises(DiscourseError, match="no choice of decoders"):
        load("gcrf", "none", decoder="mst")
    with pytest.raises(DiscourseError, match="no choice of treebanks"):
        load("gcrf", "none", treebank="pcc")


def test_a_saved_pipeline_in_a_folder_of_that_name_goes_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bare("spade", True).to_disk("hilda")
    assert load("hilda", "none").pipe_names == ["spade_segmenter", "spade_parser"]


def test_the_commands_take_a_methods_name(syntax_name):
    parsed = CliRunner().invoke(app, ["parse", "--model", "gcrf"], input=TEXT)
    assert parsed.exit_code == 0 and "because it was unsafe." in parsed.stdout
    explained = CliRunner().invoke(app, ["explain", "mira", "--top", "1"])
    assert explained.exit_code == 0 and "mira_parser: arcs" in explained.stdout
