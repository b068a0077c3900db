"""The documents that earlier releases stored open whole."""

import json
from pathlib import Path

import pytest

import spacy_discourse

# Documents with blocks, confidence, a record's own fields, signals, rsd columns and a token table.
STORED = Path(__file__).parent / "fixtures" / "releases" / "18b1ac0"


def lost_values(old, new, path=""):
    if not isinstance(old, dict) or not isinstance(new, dict):
        return [] if old == new else [path]
    return [
        lost
        for key, value in old.items()
        for lost in lost_values(value, new.get(key, "missing"), f"{path} {key}")
    ]


def records(path):
    return [json.loads(line) for line in path.read_text("utf-8").splitlines()]


@pytest.mark.parametrize("name", ["docs.spacy", "docs.jsonl"])
def test_stored_documents_open_whole(name, tmp_path):
    [path] = spacy_discourse.write(spacy_discourse.read(STORED / name), tmp_path / "again.jsonl")
    for old, new in zip(records(STORED / "docs.jsonl"), records(path), strict=True):
        assert not lost_values(old, new)


@pytest.mark.filterwarnings("error::spacy_discourse.DiscourseWarning")
@pytest.mark.parametrize(("index", "name"), [(2, "signals.rs4"), (4, "syntax.conllu")])
def test_a_stored_doc_keeps_its_signals_and_its_token_table(index, name, tmp_path):
    doc = spacy_discourse.read(STORED / "docs.spacy")[index]
    [path] = spacy_discourse.write(doc, tmp_path / name)
    assert path.read_text("utf-8") == (STORED / name).read_text("utf-8")
