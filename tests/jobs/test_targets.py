"""Where results go, and what reaches a terminal."""

import io
import json
import sys
import tempfile

import pytest

from spacy_discourse import convert
from spacy_discourse.errors import DiscourseError
from spacy_discourse.formats import read_documents
from spacy_discourse.formats._registry import FORMATS
from spacy_discourse.io import serialize
from spacy_discourse.jobs import Inputs, Job
from spacy_discourse.results import RECORD
from spacy_discourse.tree import Document, Tree

TEXT = "One\x1b[2J \x9b\u202e\x08 two.\nThree\rfour."
DOCUMENT = Document(TEXT, ((0, 16), (17, len(TEXT))), Tree([None, (0, "a\x1b", "NS", 1)]))
WRITTEN = [name for name, format in FORMATS.items() if format.write] + ["tree", "html", "svg"]


def written(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.name != RECORD]
    return sorted(path.relative_to(folder).as_posix() for path in files)


def job(path, output, to):
    return Job("test", Inputs([path], on_error=lambda error: pytest.fail(str(error))), output, to)


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        (["."], ["2020/autumn/notes.json", "2020/spring/notes.json", "other.json"]),
        (["2020/spring", "2020/autumn/notes.txt"], ["autumn/notes.json", "spring/notes.json"]),
        (["2020/spring"], ["notes.json"]),
    ],
)
def test_equal_names_go_to_matching_subfolders(tmp_path, monkeypatch, inputs, expected):
    for name in ("2020/spring/notes.txt", "2020/autumn/notes.txt", "2020/autumn/other.txt"):
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_text(name)
    monkeypatch.chdir(tmp_path / "in")
    convert(inputs, tmp_path / "out", to="json")
    assert written(tmp_path / "out") == expected
    for name in expected:
        source = json.loads((tmp_path / "out" / name).read_text())["text"]
        assert source.endswith(name.replace(".json", ".txt"))


def test_an_interrupted_run_leaves_no_hidden_files(tmp_path):
    (tmp_path / "in.jsonl").write_text('{"text": "a"}\n{"text": "b"}\n')

    def dump(document):
        if document.text == "b":
            raise KeyboardInterrupt
        return document.text

    with pytest.raises(KeyboardInterrupt):
        job(tmp_path / "in.jsonl", tmp_path / "out", "jsonl").run(dump)
    assert written(tmp_path) == ["in.jsonl"]


def printed(tmp_path, monkeypatch, to, is_terminal):
    (tmp_path / "a.txt").write_text("a")
    stdout = io.TextIOWrapper(io.BytesIO())
    stdout.isatty = lambda: is_terminal
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stdout)
        job(tmp_path / "a.txt", None, to).run(lambda _: serialize([DOCUMENT], to))
    return stdout.buffer.getvalue().decode()


@pytest.mark.filterwarnings("ignore::spacy_discourse.DiscourseWarning")
@pytest.mark.parametrize("to", WRITTEN)
def test_a_terminal_gets_no_control_characters(tmp_path, monkeypatch, to):
    shown, piped = (printed(tmp_path, monkeypatch, to, tty) for tty in (True, False))
    assert "One" in shown and not set(shown) & set("\x1b\x9b\u202e\x08\r")
    assert piped.encode() == serialize([DOCUMENT], to)
    if to in ("json", "jsonl", "scidtb"):
        assert json.loads(shown) == json.loads(piped)


def test_a_terminal_gets_no_docbin(tmp_path, monkeypatch):
    with pytest.raises(DiscourseError, match="binary"):
        printed(tmp_path, monkeypatch, "spacy", True)


def test_equal_names_differ_in_a_result_that_holds_both(tmp_path):
    for name in ("a/01.txt", "b/01.txt", "b/02.txt", "c/01.txt", "c/01.text"):
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_text("Rain.")
    for name in "ab":
        (tmp_path / "in" / name / "03.jsonl").write_text('{"text": ""}\n{"text": "", "id": "x"}')
    [result] = convert(tmp_path / "in", tmp_path / "all.jsonl")
    assert [document.name for document in read_documents(result)] == [
        *("a/01", "a/03-1", "x", "b/01", "02", "b/03-1", "x", "c/01.text", "c/01.txt")
    ]
    results = convert([tmp_path / "in/a/01.txt", tmp_path / "in/b/01.txt"], tmp_path, to="json")
    assert [document.name for file in results for document in read_documents(file)] == ["01"] * 2


@pytest.mark.parametrize(
    ("name", "to", "advice"),
    [("t.csv", None, "table"), ("t.XLSX", "json", "table"), ("t.rs3", "json", "a .json file")],
)
def test_a_files_name_does_not_become_a_folder(tmp_path, name, to, advice):
    (tmp_path / "a.txt").write_text("Rain.")
    with pytest.raises(DiscourseError, match=advice):
        convert(tmp_path / "a.txt", tmp_path / name, to=to)
    convert(tmp_path / "a.txt", tmp_path / "run.v2", to="json")
    assert written(tmp_path) == ["a.txt", "run.v2/a.json"]


def test_no_result_has_a_name_that_windows_reserves(tmp_path):
    for name in ("con.txt", "Aux.v2.txt", "nul/a.txt", "null/a.txt", "at 10:30.txt"):
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_text("Rain.")
    (tmp_path / "in/b.jsonl").write_text('{"text": "", "id": "COM1"}\n{"text": "", "id": "conx"}')
    convert(tmp_path / "in", tmp_path / "out", to="json")
    stems = ["Aux_.v2", "COM1_", "at 10:30", "con_", "conx", "nul_/a", "null/a"]
    assert written(tmp_path / "out") == [f"{stem}.json" for stem in stems]


def test_a_workbooks_temporary_files_are_in_the_private_folder(tmp_path):
    job = Job("table", Inputs([], print), tmp_path / "t.xlsx", "xlsx", stem="t")
    seen = []
    job.write_table((seen.append(tempfile.gettempdir()) or [{"a": "b"}] for _ in "1"), ["a"])
    assert seen == [str(job.results.work)] and not job.results.work.exists()
    assert tempfile.gettempdir() not in seen and (tmp_path / "t.xlsx").exists()
