"""`project.yml`: its commands on every system, its asset, and the licence of its package."""

import functools
import subprocess
from pathlib import Path, PurePosixPath

import pytest
import spacy
import srsly
from project_file import PROJECT, SCRIPTS
from spacy.cli.package import package
from weasel.cli.assets import project_assets
from weasel.util import commands

from spacy_discourse.pipeline.bundled import METHODS, MODELS
from spacy_discourse.training._config import complete_config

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


config_text = functools.cache(complete_config)


@pytest.mark.parametrize("workflow", PROJECT["workflows"])
def test_a_workflow_reads_only_the_models_that_it_has_made(workflow, monkeypatch):
    made = set()
    for name in PROJECT["workflows"][workflow]:
        for words in (split(line, monkeypatch) for line in SCRIPTS[name]):
            step, arguments = words[3], words[4:]
            trained = [word for word in arguments if word.startswith("training/")]
            written = trained[:1] if step in ("train", "assemble", "join") else []
            for path in set(trained) - set(written):
                assert {path, str(PurePosixPath(path).parent)} & made, (name, path)
            if workflow == "models" and step in ("label", "train-signals"):
                assert arguments[0].removesuffix("/model-last") in made, name
            assert "--also" not in words or option(words, "--also") in made
            made |= {*written, *arguments[1:2] * (step == "bundle")}
    assert workflow != "models" or {*MODELS, *METHODS} <= made


def test_the_overrides_fit_their_configs(monkeypatch):
    checked = 0
    for words in (split(line, monkeypatch) for script in SCRIPTS.values() for line in script):
        if words[3] == "train":
            only = option(words, "--only") if "--only" in words else None
            text = config_text(Path(words[4]).stem, only)
            config = spacy.util.load_config_from_str(text)
            for key in (word[2:] for word in words if word.startswith("--") and "." in word):
                assert isinstance(spacy.util.dot_to_object(config, key.rpartition(".")[0]), dict)
                checked += 1
    assert checked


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
