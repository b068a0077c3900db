"""Each model's manifest agrees with its weights, and with all else that states a licence."""

import json
import tomllib
from pathlib import Path

import pytest
import spacy
from toy_treebank import toy_examples, toy_pipeline

from recipes.bundling import bundle_weights
from spacy_discourse import load, to_dict
from spacy_discourse.models.encoders import built_in, needs_of
from spacy_discourse.pipeline import _weights
from spacy_discourse.pipeline._manifest import METHODS_FOLDER, WEIGHTS, read_manifest
from spacy_discourse.pipeline.bundled import MODELS

ROOT = Path(__file__).parents[2]
MANIFESTS = [read_manifest(name) for name in (*MODELS, METHODS_FOLDER)]


@pytest.mark.parametrize("factory", ["edu_segmenter", "discourse_parser"])
@pytest.mark.parametrize("name", MODELS)
def test_a_manifest_describes_its_weights(name, factory):
    manifest, meta = read_manifest(name), _weights.read_meta(WEIGHTS / name, factory)
    model = _weights.build_model(_weights.bundled_settings(name, factory))
    assert _weights.read_bundled(name, factory, model) == meta["cfg"]
    assert all(node.param_names for node in model.walk() if node is not model)
    assert manifest.lang == meta["cfg"]["lang"]
    records = [
        {key: getattr(encoder, key) for key in ("name", "repository", "revision", "licence")}
        | {"sha256": encoder.files["model.safetensors"]}
        for encoder in map(built_in, {x.encoder for x in needs_of(model)})
    ]
    assert records == ([manifest.encoder] if manifest.encoder else [])


def test_all_weights_have_a_manifest_with_their_origin():
    assert {path.name for path in WEIGHTS.iterdir()} == {each.name for each in MANIFESTS}
    for manifest in MANIFESTS:
        assert manifest.made["commit"] and manifest.made["steps"]
        assert manifest.sources and all(source["license"] for source in manifest.sources)


def test_the_wheel_and_the_model_card_state_the_same_licences():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    licences = {manifest.licence for manifest in MANIFESTS}
    assert set(project["license"].split(" AND ")) == {"MIT"} | {
        licence.replace(" ", "-") for licence in licences
    }
    card = (ROOT / "docs" / "models.md").read_text("utf-8")
    assert all(licence in card for licence in licences)


@pytest.mark.parametrize("name", ["small", "hilda"])
def test_a_saved_pipeline_carries_the_manifest(name, tmp_path):
    load(name, "none").to_disk(tmp_path)
    meta = json.loads((tmp_path / "meta.json").read_text("utf-8"))
    manifest = read_manifest(name if name in MODELS else METHODS_FOLDER)
    assert (meta["license"], meta["sources"]) == (manifest.licence, manifest.sources)
    assert meta["spacy_discourse"]["model"] == name


def test_loading_keeps_the_meta_that_the_user_saved(tmp_path):
    nlp = load("small", "none")
    nlp.meta["sources"] = [{"name": "my own"}]
    nlp.to_disk(tmp_path)
    assert spacy.load(tmp_path).meta["sources"] == [{"name": "my own"}]


def test_equal_layers_are_stored_once(tmp_path):
    nlp = toy_pipeline()
    nlp.initialize(lambda: toy_examples(nlp, 2))
    model = nlp.get_pipe("edu_segmenter").model
    bundle_weights(tmp_path / "one", nlp, "edu_segmenter")
    model.layers.append(model.layers[0].copy())
    nlp.get_pipe_config("edu_segmenter")["model"]["members"] = 2
    bundle_weights(tmp_path / "two", nlp, "edu_segmenter")
    one, two = ((tmp_path / x / "edu_segmenter.msgpack").stat().st_size for x in ("one", "two"))
    assert two < one * 1.1
    again = _weights.build_model(_weights.read_meta(tmp_path / "two", "edu_segmenter")["model"])
    _weights.read_weights(tmp_path / "two", "edu_segmenter", again)
    assert again.layers[1].to_bytes() == again.layers[0].to_bytes()


def test_bundling_a_bundled_model_writes_what_it_read(tmp_path, monkeypatch):
    text = "We left because it rained. However, Ann said that she would walk."
    nlp = load("small", "none", signals=True)
    for name in nlp.pipe_names:
        bundle_weights(tmp_path / "small", nlp, name)
        written, own = (_weights.read_meta(x / "small", name) for x in (tmp_path, WEIGHTS))
        assert (written.keys() - own.keys(), written["cfg"]) == (set(), own["cfg"])
    monkeypatch.setattr(_weights, "FOLDER", tmp_path)
    assert to_dict(load("small", "none", signals=True)(text)) == to_dict(nlp(text))
