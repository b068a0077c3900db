"""`project.yml`: its commands on every system, its asset, and the licence of its package."""

import subprocess
from pathlib import Path

import pytest
import spacy
import srsly
from project_file import PROJECT, SCRIPTS
from spacy.cli.package import package
from weasel.cli.assets import project_assets
from weasel.util import commands

from recipes.runs import config_of, settings_of
from spacy_discourse.pipeline.bundled import METHODS, MODELS

ROOT = Path(__file__).parents[2]


def split(line, monkeypatch, windows=False):
    monkeypatch.setattr(commands, "is_windows", windows)
    return commands.split_command(line)


def option(words, name):
    return words[words.index(name) + 1]


def test_windows_gets_the_same_arguments(monkeypatch):
    quoted = """train --nlp.pipeline '["edu_segmenter"]'"""
    assert split(quoted, monkeypatch, windows=True) != split(quoted, monkeypatch)
    for line in (line for script in SCRIPTS.values() for line in script):
        assert split(line, monkeypatch, windows=True) == split(line, monkeypatch)


def test_the_four_steps_come_first_among_few_commands():
    assert list(SCRIPTS)[:4] == PROJECT["workflows"]["all"] and len(SCRIPTS) <= 20


def test_models_makes_each_run_before_it_reads_it_and_bundles_every_model(monkeypatch):
    made, bundled = set(), []
    for line in (line for name in PROJECT["workflows"]["models"] for line in SCRIPTS[name]):
        step, *arguments = split(line, monkeypatch)[3:]
        needs, makes = [word for word in arguments if word.startswith("training/")], []
        if step == "train":
            makes = [f"training/{arguments[0]}/model-last"]
        elif step == "assemble":
            needs = [f"training/{run}/model-last" for run in arguments[1:]]
            makes = [f"training/{arguments[1].partition('/')[0]}/model-best"]
        elif step == "bundle":
            bundled = arguments[1:]
            needs = [f"training/{name}/model-best" for name in bundled]
        assert made.issuperset(needs), line
        made.update(makes)
    assert sorted(bundled) == sorted([*MODELS, *METHODS])
    assert all(isinstance(settings_of(f"{name}/signals"), dict) for name in MODELS)


def test_each_run_sets_only_what_its_config_has(monkeypatch):
    steps = [split(line, monkeypatch)[2:] for script in SCRIPTS.values() for line in script]
    runs = [words[2:] for words in steps if words[:2] == ["recipes", "train"]]
    assert len(runs) > len(MODELS)
    for run, *options in runs:
        config = config_of(run, {})  # which refuses a section that the config lacks
        assert {key.removeprefix("--paths.") for key in options[::2]} <= set(config["paths"])


def test_gum_is_cloned_once(tmp_path):
    origin, folder = tmp_path / "origin", tmp_path / "project"
    files = ["splits.md", "dep/a.conllu", "rst/rstweb/a.rs4"]
    for name in files:
        (origin / name).parent.mkdir(parents=True, exist_ok=True)
        (origin / name).write_text(name)
    project = srsly.read_yaml(ROOT / "project.yml")
    [source] = [asset["git"] for asset in project["assets"] if "/gum" in asset["git"]["repo"]]
    git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "-m", "Add"], ["tag", source["branch"]]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    source["repo"] = origin.as_posix()
    project["assets"] = [asset for asset in project["assets"] if asset["git"] is source]
    folder.mkdir()
    srsly.write_yaml(folder / "project.yml", project)

    for _ in range(2):  # the second run replaces the first one's copy
        project_assets(folder)
        assert [(folder / project["vars"]["gum"] / name).read_text() for name in files] == files


@pytest.mark.parametrize("inherited", ["", "MIT"])
def test_the_package_has_the_licence_of_its_training_text(inherited, tmp_path, monkeypatch):
    nlp = spacy.blank("en", meta={"license": inherited})
    nlp.to_disk(tmp_path / "model")
    meta = ROOT / option(split(SCRIPTS["package"][-1], monkeypatch), "--meta-path")
    package(tmp_path / "model", tmp_path, meta_path=meta, name="toy", create_sdist=False)
    [folder] = tmp_path.glob("en_toy-*")
    assert srsly.read_json(folder / "meta.json")["license"] == "CC BY-NC-SA 4.0"
    assert "MIT" not in (folder / "README.md").read_text("utf-8")
