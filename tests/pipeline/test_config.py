"""A pipeline's config says which network each component runs."""

import pickle

import pytest
import spacy
from toy_treebank import toy_examples, toy_pipeline

from spacy_discourse import DiscourseWarning, get_tree, load
from spacy_discourse.pipeline import architecture, build_model, bundled_settings
from spacy_discourse.pipeline.bundled import MODELS

NAMES = ["edu_segmenter", "discourse_parser", "discourse_signals"]
TEXT = "We left early because it rained. Ann stayed, but she regretted it."


def pipeline(names=NAMES, **config):
    nlp = spacy.blank("en")
    for name in names:
        nlp.add_pipe(name, config=config)
    return nlp


def misstated(nlp):
    stated = {name: build_model(nlp.config["components"][name]["model"]) for name in nlp.pipe_names}
    return [name for name, x in nlp.pipeline if architecture(x.model) != architecture(stated[name])]


@pytest.mark.parametrize("weights", [None, *MODELS])
def test_after_add_pipe(weights):
    nlp = pipeline(weights=weights)
    for name in NAMES:
        stated = nlp.config["components"][name]["model"]["tok2vec"]
        assert stated.items() >= bundled_settings(weights or "small", name)["tok2vec"].items()
    rebuilt = spacy.util.load_model_from_config(nlp.config)
    assert misstated(nlp) == misstated(rebuilt) == []
    assert {pipe._bundled for _, pipe in rebuilt.pipeline} == {weights or "small"}


def test_after_use_and_in_a_copy():
    nlp = pipeline(weights="open")
    copies = [spacy.util.load_model_from_config(nlp.config), pickle.loads(pickle.dumps(nlp))]
    for each in (nlp, *copies):
        assert get_tree(each(TEXT)) == get_tree(nlp(TEXT)) and misstated(each) == []


def test_the_signals_follow_the_parser():
    nlp = pipeline(NAMES[:2], weights="large")
    nlp.add_pipe("discourse_signals", name="signals")
    assert nlp.config["components"]["signals"]["weights"] == "large"


def test_a_bundled_models_settings_bring_its_weights():
    config = {"model": bundled_settings("multilingual", "discourse_parser")}
    assert "pcc" in spacy.blank("xx").add_pipe("discourse_parser", config=config).treebanks


def test_a_default_component_starts_from_any_network(tmp_path):
    toy, nlp = toy_pipeline(), pipeline(NAMES[:2])
    toy.initialize(lambda: toy_examples(toy))
    toy.to_disk(tmp_path)
    for _, pipe in nlp.pipeline:
        pipe.initialize(lambda: toy_examples(nlp), start_from=str(tmp_path))
    fresh = pipeline(NAMES[:2]).from_bytes(nlp.to_bytes())
    assert get_tree(nlp(TEXT)) == get_tree(fresh(TEXT)) == get_tree(toy(TEXT))
    assert misstated(nlp) == misstated(fresh) == []


@pytest.mark.parametrize("name", ["small", "open"])
def test_any_component_starts_from_a_small_model_of_any_size(tmp_path, name):
    bundled, nlp = load(name, "none"), toy_pipeline()
    bundled.to_disk(tmp_path / "bundled")
    for _, pipe in nlp.pipeline:
        with pytest.warns(DiscourseWarning, match="takes the network of"):
            pipe.initialize(lambda: toy_examples(nlp), start_from=str(tmp_path / "bundled"))
    nlp.to_disk(tmp_path / "again")
    assert get_tree(spacy.load(tmp_path / "again")(TEXT)) == get_tree(bundled(TEXT))
    assert misstated(nlp) == []
