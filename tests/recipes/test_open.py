"""The open models learn only from text whose stated licence allows commercial use."""

import re

import pytest
from project_file import PROJECT, SCRIPTS

from recipes.gum import OPEN_GENRES, is_open, split_names
from recipes.runs import config_of, settings_of
from spacy_discourse.pipeline import FOLDER, read_manifest
from spacy_discourse.pipeline._weights import read_meta

# Pretrained models that the manifest names, with their licences.
PRETRAINED = {"roberta-base", "smollm2-135m-instruct"}
OURS = r"(corpus/open|recipes/labels/data/open|(training/)?open(-large)?)(/\w[\w.-]*)*"

each_model = pytest.mark.parametrize("model", ["open", "open-large"])


def test_documents_are_known_by_their_genre():
    assert is_open("GUM_news_a") and is_open("GUM_court_b")
    others = ["GUM_fiction_a", "GUM_court_carpet", "GUM_news_a/copy", "news", "", None]
    assert not any(map(is_open, others))


def test_gum_has_83_such_training_documents_under_the_licences_that_it_states(corpora):
    assert sum(map(is_open, split_names(corpora / "gum")["train"])) == 83
    stated = (corpora / "gum/LICENSE.txt").read_text("utf-8").lower().splitlines()
    for genre, licence in OPEN_GENRES.items():
        line = next(line for line in stated if genre in line.partition(":")[0])
        assert "/licenses/{1}/{2}/".format(*licence.lower().split()) in line


def foreign_inputs(line):
    """What a step reads besides the selected documents and what was made from them."""
    step, *arguments = line.split()[3:]
    read = [word for word in arguments if not (word.startswith("--") or word.isdigit())]
    if "recipes.labels" in line and "--open" in arguments:  # which reads only the open sources
        read = [word for word in read if word not in map(PROJECT["vars"].get, ("text", "syntax"))]
    elif step == "train":
        read += filter(None, config_of(arguments[0], {})["paths"].values())
    return [each for each in read if each not in PRETRAINED and not re.fullmatch(OURS, each)]


@each_model
def test_the_recipe_feeds_it_nothing_else(model):
    assert [each for line in SCRIPTS[model] for each in foreign_inputs(line)] == []
    assert settings_of(f"{model}/signals")["corpus"] == "corpus/open"


@pytest.mark.parametrize(
    ("step", "foreign"),
    [
        ("train open/first --paths.silver corpus/silver", ["corpus/silver"]),
        ("train open/first --paths.dev corpus/open/../dev", ["corpus/open/../dev"]),
        ("train xlarge/heads", ["xlarge/heads", "modernbert-large"]),
        ("label xlarge assets/text corpus/open/labels", ["xlarge", "assets/text"]),
        ("assemble corpus/dev.spacy open/first", ["corpus/dev.spacy"]),
    ],
)
def test_another_input_would_be_noticed(step, foreign):
    assert foreign_inputs(f"python -m recipes {step}") == foreign


@each_model
def test_the_manifest_has_only_such_licences(model):
    manifest = read_manifest(model)
    listed = " ".join(value for source in manifest.sources for value in source.values())
    assert all(licence in listed for licence in OPEN_GENRES.values())
    assert not re.search(r"\bNC\b|non-commercial", f"{listed} {manifest.licence}")
    assert read_meta(FOLDER / model, "discourse_signals")["training"]["licence"] == manifest.licence
