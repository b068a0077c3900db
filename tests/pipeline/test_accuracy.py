"""The bundled models keep their scores on GUM dev. New weights bring new figures here."""

import pytest
from real_encoders import load_or_skip

from recipes.gum import raw_document, split_names
from recipes.scores import measure
from spacy_discourse import load
from spacy_discourse.annotation import to_doc, to_document
from spacy_discourse.metrics import score
from spacy_discourse.training.calibration import calibrate

MOST_LOST = 0.5


@pytest.fixture(scope="module")
def dev(corpora, syntax_name):
    gum = corpora / "gum"
    return [raw_document(gum, name) for name in split_names(gum)["dev"]]


def assert_keeps(nlp, gold, segmentation, f):
    scores = score(gold, [to_document(doc) for doc in nlp.pipe(each.text for each in gold)])
    assert scores["segmentation"]["f"] >= segmentation - MOST_LOST
    assert scores["parseval"]["F"] >= f - MOST_LOST


@pytest.mark.parametrize(("syntax", "wanted"), [("auto", (94.1, 38.4)), ("none", (93.6, 38.2))])
def test_small_keeps_its_scores(dev, syntax, wanted):
    assert_keeps(load(syntax=syntax), dev, *wanted)


def test_open_keeps_its_scores(dev):
    assert_keeps(load("open", "none"), dev, 92.9, 35.1)


@pytest.mark.parametrize(
    ("model", "wanted"),
    [
        ("large", (97.0, 49.9)),
        ("open-large", (95.7, 44.4)),
        ("xlarge", (96.4, 50.7)),
        ("multilingual", (96.3, 50.7)),
    ],
)
def test_the_models_on_encoders_keep_their_scores(dev, model, wanted, monkeypatch):
    # Integer kernels round differently on each processor, which a few documents would show.
    monkeypatch.setenv("SPACY_DISCOURSE_KERNELS", "floats")
    assert_keeps(load_or_skip(model), dev[::6], *wanted)


def test_calibration_holds_on_documents_that_it_was_not_fitted_to(dev):
    nlp = load()
    fitted, held_out = dev[::3], dev[1::3] + dev[2::3]
    with nlp.select_pipes(disable=["edu_segmenter", "discourse_parser"]):
        docs = list(nlp.pipe(to_doc(each, nlp) for each in fitted))
    calibrate(nlp, docs)
    errors = measure(nlp, held_out, gold_edus=False)["confidence"]
    assert errors["boundary ECE"] < 0.02 and errors["arc ECE"] < 0.05
