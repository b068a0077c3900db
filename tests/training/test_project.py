"""`project.yml`: its commands on every system, its asset, and the licence of its package."""

import subprocess
from pathlib import Path

import pytest
import spacy
import srsly
from spacy.cli.package import package
from weasel.cli.assets import project_assets
from weasel.util import commands, load_project_config

from spacy_discourse.training._config import complete_config

ROOT = Path(__file__).parents[2]
SCRIPTS = {each["name"]: each["script"] for each in load_project_config(ROOT)["commands"]}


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


def test_the_overrides_fit_their_configs(monkeypatch):
    written, checked = {}, 0
    for words in (split(line, monkeypatch) for script in SCRIPTS.values() for line in script):
        if words[2:4] == ["spacy_discourse", "config"]:
            only = option(words, "--only") if "--only" in words else None
            written[option(words, "-o")] = complete_config(words[4], only)
        elif words[2:4] == ["spacy", "train"]:
            text = written.get(words[4]) or (ROOT / words[4]).read_text("utf-8")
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
