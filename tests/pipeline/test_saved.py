"""Pipelines saved by each release open whole, and read text by today's rules.

`v1` is from commit 74da724, `v2` from 18b1ac0, and `v3` from fc12f07. Never regenerate a fixture.
"""

import json
import zipfile
from pathlib import Path

import fake_encoder
import numpy as np
import pytest
import spacy
import srsly
from spacy.tokens import Doc

from spacy_discourse import load
from spacy_discourse.annotation import to_dict, to_doc, to_document
from spacy_discourse.formats.json import from_record
from spacy_discourse.pipeline import architecture, build_model

FIXTURES = Path(__file__).parents[1] / "fixtures" / "pipelines"


def unpack(version, folder):
    zipfile.ZipFile(FIXTURES / f"{version}.zip").extractall(folder)
    return json.loads((FIXTURES / f"{version}.json").read_text("utf-8"))


def check(doc, record):
    found, wanted = to_document(doc), from_record(record)
    assert (found.edus, found.tree) == (wanted.edus, wanted.tree)
    for name in ("boundary_confidence", "arc_confidence"):
        assert found.meta[name] == pytest.approx(wanted.meta[name], abs=2e-3)


def check_signals(doc, record):
    found = to_dict(doc)["discourse_signals"]["signals"]
    for signal, old in zip(found, record["signals"], strict=True):
        for key, value in old.items():
            assert signal[key] == (pytest.approx(value, abs=2e-3) if "confidence" in key else value)


@pytest.mark.parametrize("version", ["v2", "token-encoder-v2", "segmenter-v2"])
def test_a_saved_pipeline_gives_its_results(version, tmp_path, monkeypatch):
    fake_encoder.install(monkeypatch, tmp_path / "cache")
    stored = unpack(version, tmp_path)
    nlp = spacy.load(tmp_path)
    parsed = Doc(nlp.vocab).from_json(stored["parsed"])
    check(nlp(parsed), stored["with syntax"])
    check(nlp(parsed.text), stored["without"])


def test_a_pipeline_from_before_the_reading_rules_gives_a_whole_tree(tmp_path):
    stored = unpack("v1", tmp_path)
    found = to_document(spacy.load(tmp_path)(stored["without"]["text"]))
    assert found.edus == from_record(stored["without"]).edus and len(found.tree.roots) == 1


@pytest.mark.parametrize("version", ["v1", "v2", "v3", "signals-v1", "signals-v2"])
def test_a_saved_pipeline_keeps_its_weights_and_labels(version, tmp_path, monkeypatch):
    fake_encoder.install(monkeypatch, tmp_path / "cache")
    unpack(version, tmp_path / "old")
    spacy.load(tmp_path / "old").to_disk(tmp_path / "new")
    for name, pipe in spacy.load(tmp_path / "new").pipeline:
        old, new = (srsly.read_msgpack(tmp_path / x / name / "model") for x in ("old", "new"))
        np.testing.assert_equal(new["params"], old["params"])
        cfg = srsly.read_json(tmp_path / "old" / name / "cfg")
        assert pipe.cfg.get("labels") == cfg.get("labels")
        assert pipe.cfg["version"] == 3 and "structure" not in pipe.cfg


def test_a_config_that_misstated_its_networks_is_put_right(tmp_path):
    stored = unpack("v3", tmp_path)
    assert "width = 160" in (tmp_path / "config.cfg").read_text("utf-8")
    nlp = spacy.load(tmp_path)
    for name, pipe in nlp.pipeline:
        stated = build_model(nlp.config["components"][name]["model"])
        assert architecture(stated) == architecture(pipe.model)
    doc = nlp(stored["text"])
    check_signals(doc, stored.pop("discourse_signals"))
    check(doc, stored)


def test_a_saved_pipeline_loses_the_name_of_its_syntax_model(tmp_path):
    unpack("v3", tmp_path)
    assert spacy.load(tmp_path).meta["name"] == "core_web_sm"
    assert load(tmp_path, "none").meta["name"] == "discourse"


def test_a_saved_pipeline_with_adapters_gives_its_results(tmp_path, monkeypatch):
    pytest.importorskip("onnxruntime")
    monkeypatch.setenv("SPACY_DISCOURSE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("SPACY_DISCOURSE_KERNELS", "floats")
    monkeypatch.chdir(tmp_path)  # it names the folder of its tiny random encoder
    stored = unpack("tuned-v1", tmp_path)
    check(spacy.load("pipeline")(stored["text"]), stored)


@pytest.mark.parametrize("version", ["signals-v1", "signals-v2"])
def test_a_saved_signal_component_gives_its_results(version, tmp_path):
    stored = unpack(version, tmp_path)
    wanted = stored.pop("discourse_signals")
    nlp = spacy.load(tmp_path)
    check_signals(nlp(to_doc(from_record(stored), nlp)), wanted)
