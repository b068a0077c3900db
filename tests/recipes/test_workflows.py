"""The commands of `project.yml`, from end to end on a few documents of each treebank."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import srsly
from project_file import PROJECT
from tiny_encoder import save_encoder

from recipes.gum import is_open, split_names
from recipes.labels._sources import SOURCES
from spacy_discourse import evaluate, load
from spacy_discourse.io import load_documents
from spacy_discourse.pipeline.bundled import METHODS, MODELS

ROOT = Path(__file__).parents[2]
TEXT = "We left early because it rained. Ann stayed."


@pytest.fixture
def run(corpora, syntax_name, tmp_path):
    gum, few = corpora / "gum", tmp_path / "assets" / "gum"
    few.mkdir(parents=True)
    for folder in ("dep", "rst"):
        (few / folder).symlink_to(gum / folder)
    lines = []
    for split, names in split_names(gum).items():
        names.sort(key=lambda name: (gum / "dep" / f"{name}.conllu").stat().st_size)
        names.insert(0, names.pop(list(map(is_open, names)).index(True)))
        lines += [f"## {split}", *names[: 4 if split == "train" else 1]]
    (few / "splits.md").write_text("\n".join(lines))
    shutil.copy(ROOT / "project.yml", tmp_path)
    shutil.copytree(ROOT / "recipes", tmp_path / "recipes", ignore=shutil.ignore_patterns("data"))
    # The steps import this copy, and bundle their weights into it.
    shutil.copytree(ROOT / "spacy_discourse", tmp_path / "spacy_discourse")

    def run(commands, *more):
        program = [sys.executable, ROOT / "tests/project_file.py", ",".join(commands)]
        options = ["--vars.syntax", syntax_name, *more]
        result = subprocess.run([*program, *options], cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr

    return run


def scores_of(model, syntax, file):
    """Seg and F from raw text, by the public `evaluate` and not by the recipes' own scoring."""
    gold = list(load_documents(file))
    found = evaluate(gold, list(load(model, syntax).pipe(each.text for each in gold)))
    return [found["segmentation"]["f"], found["parseval"]["F"]]


def reported(file, row):
    scores = json.loads(file.read_text("utf-8"))[row]
    return [scores["Seg"], scores["F"]]


def test_all_trains_scores_and_packages_a_model(run, syntax_name, tmp_path):
    run(PROJECT["workflows"]["all"], "--vars.steps", "60")
    model, test = tmp_path / "training/gum/model-best", tmp_path / "corpus/test.spacy"
    scores = reported(tmp_path / "metrics/gum.json", "raw text")
    assert scores == pytest.approx(scores_of(model, syntax_name, test))
    assert scores[0] > 60  # untrained, it has about 10
    assert len(list(tmp_path.glob("packages/en_discourse_gum-*/dist/*.whl"))) == 1
    for name in ("train", "train.ud"):
        every, kept = (
            [each.name for each in load_documents(tmp_path / folder / f"{name}.spacy")]
            for folder in ("corpus", "corpus/open")
        )
        assert kept == list(filter(is_open, every)) and 0 < len(kept) < len(every)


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
    (assets / "text").mkdir()
    for name in SOURCES:  # nor does `fetch` touch the sources that are there
        texts = [f"{name.title()} was read. {TEXT} " * 20] * (name in ("fiction", "textbook"))
        srsly.write_jsonl(assets / f"text/{name}.jsonl", [{"text": text} for text in texts])


def test_models_builds_every_bundled_model_from_none(
    run, corpora, syntax_name, tmp_path, monkeypatch
):
    pytest.importorskip("torch")
    pytest.importorskip("onnxruntime")
    monkeypatch.setenv("SPACY_DISCOURSE_CACHE", str(tmp_path / "cache"))
    take_a_few_of_each_treebank(corpora, tmp_path / "assets")
    encoder = save_encoder(tmp_path / "encoder", "modernbert").as_posix()
    package = tmp_path / "spacy_discourse"
    for config in (package / "configs").glob("*.cfg"):
        text = re.sub('(?m)^encoder = ".*"', f'encoder = "{encoder}"', config.read_text("utf-8"))
        config.write_text(text, "utf-8")
    runs = tmp_path / "recipes/runs.toml"
    text = re.sub("(?m)^(paths.encoder|words_from|epochs) = .*", "", runs.read_text("utf-8"))
    runs.write_text(text.replace(".signals]\n", ".signals]\nepochs = 1\n"), "utf-8")
    weights = [path for path in package.glob("weights/*/*") if path.suffix != ".json"]
    for path in weights:
        path.unlink()

    monkeypatch.setenv("SPACY_CONFIG_OVERRIDES", "--training.max_steps 2")
    commands = [*PROJECT["workflows"]["models"], "pcc"]
    commands.remove("unpack")  # the committed labels are of other text
    after = commands.index("multilingual") + 1
    options = "--vars.labels", "labels", "--vars.teacher", "training/multilingual/model-best"
    run([*commands[:after], "label", "unpack"], *options)
    run(["open-large"], *options)
    for name in ("web", "news"):  # the second teachers label what the first have not
        srsly.write_jsonl(tmp_path / f"assets/text/{name}.jsonl", [{"text": f"{name} is. {TEXT}"}])
    run([each for each in commands[after:] if each != "open-large"], *options)

    assert all(path.is_file() for path in weights)
    labelled = {
        "silver/multilingual": {"Fiction", "Textbook"},
        "silver/large": {"Web", "News"},
        "open/silver/first": {"Fiction"},
        "open/silver/second": {"News"},
    }
    for folder, kinds in labelled.items():
        texts = load_documents(tmp_path / "corpus" / folder / "texts")
        assert {each.text.split()[0].title() for each in texts} == kinds
    for name in MODELS:
        # The bundled weights are those that were trained, but for their rounding.
        syntax, row = ("none", "gum") if name == "multilingual" else (syntax_name, "raw text")
        test = tmp_path / "corpus" / ("treebanks/gum" * (row == "gum")) / "test.spacy"
        trained = scores_of(tmp_path / f"training/{name}/model-best", syntax, test)
        assert reported(tmp_path / f"metrics/{name}.json", row) == pytest.approx(trained, abs=2)
    rows = (tmp_path / "metrics/methods.md").read_text("utf-8").splitlines()[2:]
    assert [row.split()[1] for row in rows] == list(METHODS)
    assert all(float(row.split()[3]) > 60 for row in rows)
    arcs = load(tmp_path / "training/gcrf/model-best")(TEXT)._.discourse_arcs
    assert arcs and all(0 < arc.confidence < 1 for arc in arcs)
    german = tmp_path / "training/pcc/model-best", "none", tmp_path / "corpus/pcc/test.spacy"
    assert reported(tmp_path / "metrics/pcc.json", "raw text") == pytest.approx(scores_of(*german))
