"""The workflows `all` and `methods`, from end to end on a few documents of GUM."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from spacy_discourse import load
from spacy_discourse.pipeline.bundled import METHODS
from spacy_discourse.training._gum import split_names

ROOT = Path(__file__).parents[2]
TEXT = "We left early because it rained. Ann stayed."


@pytest.fixture
def run(corpora, syntax_name, tmp_path):
    gum, few = corpora / "gum", tmp_path / "gum"
    few.mkdir()
    for folder in ("dep", "rst"):
        (few / folder).symlink_to(gum / folder)
    lines = []
    for split, names in split_names(gum).items():
        names.sort(key=lambda name: (gum / "dep" / f"{name}.conllu").stat().st_size)
        lines += [f"## {split}", *names[: 4 if split == "train" else 1]]
    (few / "splits.md").write_text("\n".join(lines))
    shutil.copy(ROOT / "project.yml", tmp_path)
    (tmp_path / "spacy_discourse").symlink_to(ROOT / "spacy_discourse")

    def run(workflow):
        command = [sys.executable, "-m", "spacy", "project", "run", workflow, "."]
        options = ["--vars.gum", "gum", "--vars.syntax", syntax_name, "--vars.steps", "4"]
        result = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr

    return run


def test_all_scores_a_model_and_builds_its_wheel(run, tmp_path):
    run("all")
    scores = json.loads((tmp_path / "metrics/gum.json").read_text())
    assert scores["gold EDUs"]["S"] > 0
    assert len(list(tmp_path.glob("packages/en_discourse_gum-*/dist/*.whl"))) == 1
    assert load(tmp_path / "training/gum/model-best", "none")(TEXT)._.rst_tree.span.text == TEXT


def test_methods_writes_a_row_for_each_and_calibrated_models(run, tmp_path):
    run("methods")
    rows = (tmp_path / "metrics/methods.md").read_text().splitlines()[2:]
    assert [row.split()[1] for row in rows] == [*METHODS, "small"]
    arcs = load(tmp_path / "training/gcrf/model-best")(TEXT)._.discourse_arcs
    assert arcs and all(0 < arc.confidence < 1 for arc in arcs)
