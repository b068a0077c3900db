"""Pipelines saved by each release still open, and give the results that they gave then."""

import json
import zipfile
from pathlib import Path

import fake_encoder
import pytest
import spacy
from spacy.tokens import Doc

from spacy_discourse.annotation import to_dict, to_doc, to_document
from spacy_discourse.formats.json import from_record

FIXTURES = Path(__file__).parents[1] / "fixtures" / "pipelines"


def unpack(version, folder):
    zipfile.ZipFile(FIXTURES / f"{version}.zip").extractall(folder)
    return json.loads((FIXTURES / f"{version}.json").read_text("utf-8"))


def check(doc, record):
    found, wanted = to_document(doc), from_record(record)
    assert (found.edus, found.tree) == (wanted.edus, wanted.tree)
    for name in ("boundary_confidence", "arc_confidence"):
        assert found.meta[name] == pytest.approx(wanted.meta[name], abs=2e-3)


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
    wanted = stored.pop("discourse_signals")["signals"]
    nlp = spacy.load(tmp_path)
    found = to_dict(nlp(to_doc(from_record(stored), nlp)))["discourse_signals"]["signals"]
    for signal, old in zip(found, wanted, strict=True):
        for key, value in old.items():
            assert signal[key] == (pytest.approx(value, abs=2e-3) if "confidence" in key else value)
