"""spaCy's own commands accept our configs and pipelines, as docs/components.md says."""

import sys

import fake_encoder
import pytest
import spacy
import srsly
from spacy.cli import app as spacy_app
from tiny_encoder import save_encoder
from toy_treebank import toy_document
from typer.testing import CliRunner

import spacy_discourse
from spacy_discourse.cli import app
from spacy_discourse.pipeline.bundled import CONFIGS

NAMES = sorted(path.stem for path in CONFIGS.glob("*.cfg"))


def run(program, *words):
    result = CliRunner().invoke(program, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def treebanks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("treebanks")
    for split, seeds in (("train", range(8)), ("dev", range(8, 12))):
        spacy_discourse.write(map(toy_document, seeds), folder / "toy" / f"{split}.spacy")
    return folder


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    spacy_discourse.load(syntax="none").to_disk(folder)
    return folder


# These read their data as hilda's and mira's do, which tests/methods/test_workflow.py checks.
ALIKE = {"spade", "gcrf", "maxent"}


@pytest.mark.parametrize("name", sorted({*NAMES} - ALIKE))
def test_the_debug_commands_accept_each_config(name, treebanks, syntax_name, tmp_path, monkeypatch):
    fake_encoder.install(monkeypatch, tmp_path)
    # spaCy fails any training set of fewer than 100 documents.
    monkeypatch.setattr(sys.modules["spacy.cli.debug_data"], "BLANK_MODEL_MIN_THRESHOLD", 0)
    config = tmp_path / "config.cfg"
    config.write_text(run(app, "config", name), "utf-8")
    several = "Treebanks" in spacy.util.load_config(config)["corpora"]["dev"]["@readers"]
    paths = [
        f"--paths.{split}={treebanks if several else treebanks / 'toy' / f'{split}.spacy'}"
        for split in ("train", "dev")
    ]
    assert "Config is valid" in run(spacy_app, "debug", "config", config, *paths)
    if "TunedTransformer" in config.read_text("utf-8"):
        pytest.importorskip("torch")
        paths.append(f"--paths.encoder={save_encoder(tmp_path / 'encoder', 'modernbert')}")
    assert "Pipeline can be initialized" in run(spacy_app, "debug", "data", config, *paths)


@pytest.mark.parametrize("name", sorted(ALIKE))
def test_debug_config_accepts_the_other_methods(name, treebanks, syntax_name, tmp_path):
    (tmp_path / "config.cfg").write_text(run(app, "config", name), "utf-8")
    paths = [
        f"--paths.{split}={treebanks / 'toy' / f'{split}.spacy'}" for split in ("train", "dev")
    ]
    assert "Config is valid" in run(spacy_app, "debug", "config", tmp_path / "config.cfg", *paths)


def test_find_threshold_tunes_the_segmenter(saved, treebanks):
    dev = treebanks / "toy" / "dev.spacy"
    output = run(
        spacy_app, "find-threshold", saved, dev, "edu_segmenter", "threshold", "edu_f", "-n", 3
    )
    assert "Best threshold: 0.5" in output


def test_evaluate_gives_the_scores_of_our_own_evaluate(saved, treebanks, tmp_path):
    dev, output = treebanks / "toy" / "dev.spacy", tmp_path / "scores.json"
    run(spacy_app, "evaluate", saved, dev, "--per-component", "--output", output)
    scores, gold = srsly.read_json(output), spacy_discourse.read(dev)
    ours = spacy_discourse.evaluate(gold, list(spacy.load(saved).pipe(doc.text for doc in gold)))
    assert 100 * scores["edu_segmenter"]["edu_f"] == pytest.approx(ours["segmentation"]["f"])
    assert 100 * scores["discourse_parser"]["rst_f"] == pytest.approx(ours["parseval"]["F"])
    assert ours["parseval"]["F"] > 0
