"""The step `bundle`, and the settings that it leaves to the manifest's config."""

import json

import fake_encoder
import spacy
from toy_treebank import toy_examples

from recipes import bundling
from spacy_discourse import load
from spacy_discourse.pipeline._weights import config_settings, read_meta


def test_the_manifest_follows_the_config_that_was_trained(tmp_path, monkeypatch):
    fake_encoder.install(monkeypatch, tmp_path / "cache")
    monkeypatch.setattr(bundling, "FOLDER", tmp_path)
    path = tmp_path / "multilingual" / "manifest.json"
    path.parent.mkdir()
    path.write_text(json.dumps({"config": "multilingual-tuned", "encoder": None, "lang": "xx"}))
    nlp = spacy.blank("en")
    settings = config_settings("multilingual", "edu_segmenter")
    pipe = nlp.add_pipe("edu_segmenter", config={"model": settings})
    pipe.initialize(lambda: toy_examples(nlp, 3))

    bundling.bundle_pipeline(nlp, "multilingual")

    manifest = json.loads(path.read_text())
    assert (manifest["config"], manifest["lang"]) == ("multilingual", "xx")
    assert manifest["encoder"]["name"] == "gemma3-270m"
    assert (path.parent / "edu_segmenter.msgpack").is_file()


def test_settings_that_a_pipeline_saved_are_not_bundled(tmp_path, monkeypatch):
    monkeypatch.setattr(bundling, "FOLDER", tmp_path)
    load("open", "none").to_disk(tmp_path / "saved")
    nlp = spacy.load(tmp_path / "saved")
    assert "model" in nlp.get_pipe("edu_segmenter").cfg

    bundling.bundle_pipeline(nlp, "open")

    assert "model" not in read_meta(tmp_path / "open", "edu_segmenter")["cfg"]
