"""The Python and shell examples of the README and the docs run, and their links lead somewhere."""

import glob
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest
from typer.testing import CliRunner

from spacy_discourse.cli import app

ROOT = Path(__file__).parent.parent
DOCS, README = ROOT / "docs", ROOT / "README.md"
PAGES = [README, ROOT / "CHANGELOG.md", *sorted(DOCS.rglob("*.md"))]
# A line that needs no shell: our command, and perhaps a file for its output and a comment.
COMMAND = re.compile(r"spacy-discourse ([^|<>&;$#]*?)(?: +> (\S+))?(?: +#.*)?")


def blocks(page, kinds="python|sh"):
    return re.findall(rf"(?ms)^```({kinds})\n(.*?)^```", page.read_text("utf-8"))


def name(page):
    return page.relative_to(ROOT).as_posix()


def run_command(arguments):
    words = [
        found for word in shlex.split(arguments) for found in sorted(glob.glob(word)) or [word]
    ]
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, f"{arguments}\n{result.output}"
    return result.stdout


def run_shell(block):
    """Our own commands run in this process, as each would take seconds to start."""
    lines = [line for line in block.replace("\\\n", " ").splitlines() if line and line[0] != "#"]
    for line in [block] if "<<" in block else lines:
        if found := COMMAND.fullmatch(line):
            printed = run_command(found[1])
            if found[2]:
                Path(found[2]).write_text(printed, "utf-8")
        else:
            path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
            shell = [
                shutil.which("bash") or pytest.skip("bash is not installed"),
                "-eo",
                "pipefail",
            ]
            done = subprocess.run(
                [*shell, "-c", line], env=os.environ | {"PATH": path}, capture_output=True
            )
            assert done.returncode == 0, f"{line}\n{done.stderr.decode()}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name)
def test_examples_run(page, syntax_name, tmp_path, monkeypatch):
    """A page's blocks run in order, beside the sample files. Its own assertions count too."""
    shutil.copytree(DOCS / "examples", tmp_path, dirs_exist_ok=True)
    shutil.copy(DOCS / "example.txt", tmp_path)
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for kind, block in blocks(page):
        block = block.replace("en_core_web_sm", syntax_name)
        if kind == "python":
            exec(compile(block, name(page), "exec"), namespace)
        elif "pip install" not in block:
            run_shell(block)


def test_a_failing_shell_example_is_noticed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for block in ("spacy-discourse explain no-such-label", "cat missing.txt | cat"):
        with pytest.raises(AssertionError):
            run_shell(block)


def test_the_readme_shows_what_its_first_command_prints(monkeypatch):
    monkeypatch.chdir(ROOT)
    (_, commands), (_, shown) = blocks(README, "sh")[0], blocks(README, "text")[0]
    arguments = commands.rpartition("spacy-discourse ")[2]
    assert run_command(f"{arguments} --syntax none") == shown


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    broken = []
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        path = page.parent / target if target else page
        if not path.exists() or (anchor and anchor not in anchors(path)):
            broken.append(f"{target}#{anchor}")
    assert not broken


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return [re.sub(r"[^\w\- ]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    linked = re.findall(r"\]\(docs/([^)#]*)", README.read_text("utf-8"))
    assert {page.name for page in DOCS.glob("*.md")} <= set(linked)
