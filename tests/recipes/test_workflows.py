"""The workflows `all`, `methods` and `models`, from end to end on a few documents of GUM."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from tiny_encoder import save_encoder

from recipes.gum import split_names
from recipes.labels._commercial import allows_commercial_use
from recipes.labels._texts import write_texts
from spacy_discourse import load
from spacy_discourse.io import load_documents
from spacy_discourse.pipeline.bundled import METHODS, MODELS
from spacy_discourse.tree import Document

ROOT = Path(__file__).parents[2]
TEXT = "We left early because it rained. Ann stayed."
# Of raw text: one that allows commercial use, and one that does not.
KINDS = ("fiction", "textbook")


@pytest.fixture
def run(corpora, syntax_name, tmp_path):
    gum, few = corpora / "gum", tmp_path / "assets" / "gum"
    few.mkdir(parents=True)
    for folder in ("dep", "rst"):
        (few / folder).symlink_to(gum / folder)
    lines = []
    for split, names in split_names(gum).items():
        names.sort(key=lambda name: (gum / "dep" / f"{name}.conllu").stat().st_size)
        names.insert(0, names.pop(list(map(allows_commercial_use, names)).index(True)))
        lines += [f"## {split}", *names[: 4 if split == "train" else 1]]
    (few / "splits.md").write_text("\n".join(lines))
    shutil.copy(ROOT / "project.yml", tmp_path)
    shutil.copytree(ROOT / "recipes", tmp_path / "recipes")
    # The steps import this copy, and bundle their weights into it.
    shutil.copytree(ROOT / "spacy_discourse", tmp_path / "spacy_discourse")

    def run(workflow, *more):
        command = [sys.executable, "-m", "spacy", "project", "run", workflow, "."]
        options = ["--vars.syntax", syntax_name, "--vars.steps", "4", *more]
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


def take_a_few_of_each_treebank(corpora, assets):
    """`fetch-treebanks` leaves alone the folders that are there."""
    names = (assets / "gum/splits.md").read_text().split()
    files = [path for path in corpora.glob("rrg/rs3/*") if path.stem.removesuffix("_RU") in names]
    files += [*sorted(corpora.glob("pcc/rst/*"))[:10], corpora / "persian/splits.md"]
    files += [corpora / f"persian/Corpus/etemad{number:03}.rs3" for number in range(1, 8)]
    for split in ("train", "dev", "test"):
        files.append(min(corpora.glob(f"gcdt/data/rs3/{split}/*"), key=lambda x: x.stat().st_size))
    for file in files:
        copy = assets / file.relative_to(corpora)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    (assets / "disrpt").mkdir()
    texts = [Document(f"{kind} was read. {TEXT} " * 20, name=f"{kind}/a") for kind in KINDS]
    write_texts(texts, assets / "text/all.jsonl")


def test_models_builds_every_bundled_model_from_none(run, corpora, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    pytest.importorskip("onnxruntime")
    monkeypatch.setenv("SPACY_DISCOURSE_CACHE", str(tmp_path / "cache"))
    take_a_few_of_each_treebank(corpora, tmp_path / "assets")
    encoder = save_encoder(tmp_path / "encoder", "modernbert").as_posix()
    package = tmp_path / "spacy_discourse"
    for config in (package / "configs").glob("*.cfg"):
        text = re.sub('(?m)^encoder = ".*"', f'encoder = "{encoder}"', config.read_text("utf-8"))
        config.write_text(text, "utf-8")
    weights = [path for path in package.glob("weights/*/*") if path.suffix != ".json"]
    for path in weights:
        path.unlink()

    monkeypatch.setenv("SPACY_CONFIG_OVERRIDES", "--training.max_steps 2")
    run("models", "--vars.encoder", encoder, "--vars.open_encoder", encoder, "--vars.words", "null")

    assert all(path.is_file() for path in weights)
    assert [each.name for each in load_documents(tmp_path / "corpus/open/silver")] == ["fiction/a"]
    for name in MODELS:
        scores = json.loads((tmp_path / f"metrics/{name}.json").read_text())
        assert all(each["S"] is not None for each in scores.values())
