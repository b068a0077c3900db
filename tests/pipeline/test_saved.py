"""Pipelines saved by each release still open, and give the results that they gave then."""

import json
import zipfile
from pathlib import Path

import fake_encoder
import pytest
import spacy
from spacy.tokens import Doc

from spacy_discourse.annotation import to_document
from spacy_discourse.formats.json import from_record

FIXTURES = Path(__file__).parents[1] / "fixtures" / "pipelines"


@pytest.mark.parametrize("version", ["v1", "v2", "token-encoder-v2", "segmenter-v2"])
def test_a_saved_pipeline_gives_its_results(version, tmp_path, monkeypatch):
    fake_encoder.install(monkeypatch, tmp_path / "cache")
    zipfile.ZipFile(FIXTURES / f"{version}.zip").extractall(tmp_path)
    stored = json.loads((FIXTURES / f"{version}.json").read_text("utf-8"))
    nlp = spacy.load(tmp_path)
    parsed = Doc(nlp.vocab).from_json(stored["parsed"])
    for source, key in ((parsed, "with syntax"), (parsed.text, "without")):
        found, wanted = to_document(nlp(source)), from_record(stored[key])
        assert (found.edus, found.tree) == (wanted.edus, wanted.tree)
        for name in ("boundary_confidence", "arc_confidence"):
            assert found.meta[name] == pytest.approx(wanted.meta[name], abs=2e-3)
