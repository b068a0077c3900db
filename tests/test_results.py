"""The rule for users' files, in every command that writes, and the record behind it."""

import errno
import os
import sys
import threading
from pathlib import Path

import pytest
from parsing import contents, run
from sketches import bridge

from spacy_discourse import convert, results, write
from spacy_discourse.errors import DiscourseError
from spacy_discourse.results import RECORD, Results, one_file

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links, pipes and permissions")

# A command line without its -o, and the extension of its result.
COMMANDS = {
    "parse in --syntax none": "jsonl",
    "convert in": "rs3",
    "render in": "html",
    "signals in --syntax none": "rs4",
    "table in": "csv",
    "profile in": "html",
    "chunk in": "txt",
    "summarize in": "jsonl",
    "agreement in in/bridge.json": "csv",
    "config small": "cfg",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(bridge(), "in/bridge.json")


@pytest.mark.parametrize("line", COMMANDS)
def test_only_an_unchanged_result_is_replaced_without_overwrite(line):
    path = Path(f"out/result.{COMMANDS[line]}")
    arguments = [*line.split(), "-o", path]
    assert run(*arguments).exit_code == run(*arguments).exit_code == 0
    ours = path.read_bytes()
    path.write_bytes(corrected := ours + b"\n")
    assert "has been changed" in run(*arguments).stderr
    Path("out", RECORD).unlink()
    result = run(*arguments)
    assert result.exit_code == 1 and f"{path}: " in result.stderr and "--overwrite" in result.stderr
    assert path.read_bytes() == corrected
    assert run(*arguments, "--overwrite").exit_code == 0
    assert contents(path.parent) == {path.name: ours}


@posix
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("parse a.jsonl", "a.jsonl"),
        ("table a.jsonl", "a.jsonl"),
        ("chunk a.jsonl", "a.jsonl"),
        ("convert in --relations a.rs3", "a.rs3"),
        ("parse in --syntax none --relations a.rs3", "a.rs3"),
        ("render in --gold a.html", "a.html"),
        ("agreement in a.jsonl", "a.jsonl"),
        ("agreement in a.jsonl --mapping a.tsv", "a.tsv"),
    ],
)
def test_no_file_that_a_command_reads_is_replaced(line, name, link):
    convert("in", "a.jsonl"), convert("in", "a.rs3")
    Path("a.tsv").write_text("cause\tresult\n")
    Path("a.html").write_text("<p>A page.</p>")
    before = Path(name).read_bytes()
    if link:
        link(name, f"link-{name}")
    result = run(*line.split(), "-o", f"link-{name}" if link else name, "--overwrite")
    assert result.exit_code == 1 and "this is an input" in result.stderr
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize("resume", [[], ["--resume"]])
def test_a_corrected_tree_stays_and_the_others_are_written(resume):
    write(bridge(), "in/other.json")
    arguments = ["parse", "in", "--syntax", "none", "--to", "rs3", "-o", "drafts", *resume]
    run(*arguments)
    Path("drafts/bridge.rs3").write_text("corrected")
    Path("drafts/other.rs3").unlink()
    result = run(*arguments)
    assert result.exit_code == 1 and "bridge.rs3: left as it is" in result.stderr
    assert Path("drafts/bridge.rs3").read_text() == "corrected"
    assert Path("drafts/other.rs3").exists()


@pytest.mark.parametrize(("line", "name"), [("table in", "essays.csv"), ("convert in", "a.rels")])
def test_a_file_that_was_left_out_or_goes_with_a_result_stays(line, name):
    for kept in ("in/essays.csv", "out/a.tok"):
        Path(kept).parent.mkdir(exist_ok=True)
        Path(kept).write_text("id,text\n1,Mine.\n")
    folder = Path("in" if name == "essays.csv" else "out")
    before = contents(folder)
    assert run(*line.split(), "-o", folder / name).exit_code == 1 and contents(folder) == before


@pytest.mark.parametrize(
    "line", ["convert in --to rs3 -o in", "convert . --to jsonl -o out", "table in -o in/t.jsonl"]
)
def test_results_among_the_inputs_are_not_read_the_next_time(line, tmp_path):
    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    assert run(*line.split()).exit_code == 0
    before = files()
    assert run(*line.split()).exit_code == 0 and files() == before


def test_they_are_inputs_to_another_command():
    run("convert", "in", "--to", "rs4", "-o", "in")
    result = run("signals", "in", "--syntax", "none", "-o", "in", "--overwrite")
    assert result.exit_code == 1 and "bridge.rs4: this is an input" in result.stderr


def test_a_file_that_is_changed_during_the_run_stays():
    with one_file(path := Path("a.txt")) as job, pytest.raises(DiscourseError, match="left as"):
        path.write_text("mine")
        job.write(path, [b"ours"])
    assert path.read_text() == "mine"


def test_the_record_moves_with_its_folder_and_survives_a_cut_line():
    convert("in", "out/a.rs3")
    with open(f"out/{RECORD}", "ab") as record:
        record.write(b'\n{"file": "\xff')
    convert("in", "out/b.rs3")
    os.rename("out", "moved")
    for name in ("a.rs3", "b.rs3"):
        assert convert("in", f"moved/{name}", labels="coarse") == [Path("moved", name)]


@posix
def test_a_result_is_private_until_it_is_whole():
    path, modes = Path("a.txt"), []

    def pieces():
        yield b"secret"
        modes.extend(each.stat().st_mode & 0o077 for each in (job.work, *job.work.glob(".draft*")))

    Path("plain").touch()
    with one_file(path) as job:
        job.write(path, pieces())
        assert modes == [0, 0] and path.stat().st_mode == Path("plain").stat().st_mode
        path.chmod(0o640)
        job.write(path, [b"again"])
    assert path.stat().st_mode & 0o777 == 0o640 and not job.work.exists()


def test_what_a_killed_table_left_goes_when_it_runs_again():
    killed = one_file(Path("out/t.jsonl"))
    killed.draft(Path("out/t.jsonl"), [b"secret"])
    killed._lock.release()
    assert run("table", "in", "-o", "out/t.jsonl").exit_code == 0
    assert list(contents(Path("out"))) == ["t.jsonl"]


@posix
def test_a_pipe_is_written_into():
    os.mkfifo(path := Path("t.jsonl"))
    found = []
    reader = threading.Thread(target=lambda: found.append(path.read_text()), daemon=True)
    reader.start()
    assert run("table", "in", "-o", path).exit_code == 0
    reader.join()
    assert found == [run("table", "in", "--to", "jsonl").stdout] and path.is_fifo()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("line", COMMANDS)
def test_a_full_disk_is_reported_with_the_file(line):
    os.symlink("/dev/full", name := f"result.{COMMANDS[line]}")
    result = run(*line.split(), "-o", name)
    assert result.exit_code == 1 and f"{name}: cannot write it: No space" in result.stderr


def test_a_disk_that_is_full_from_the_start_is_reported_with_the_file(monkeypatch):
    def mkdir(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "mkdir", mkdir)
    assert "t.csv: cannot write it" in run("table", "in", "-o", "t.csv").stderr


def test_one_job_cannot_run_twice_at_once(monkeypatch):
    monkeypatch.setattr(results, "_LOCK_SECONDS", 0)
    with Results("out", "job") as first:
        first.begin({}, resume=False)
        (first.work / "state").touch()
        with pytest.raises(DiscourseError, match="still running"), Results("out", "job") as second:
            second.begin({}, resume=False)
        with Results("out", "another job") as other:
            other.begin({}, resume=False)
        assert (first.work / "state").exists()
    assert not Path("out").exists()


def test_a_persons_saved_edits_count_as_a_changed_file(tmp_path):
    with Results(tmp_path, "serve") as results:
        results.write(tmp_path / "a.json", [b"corrected"], is_edited=True)
    with pytest.raises(DiscourseError, match="has been changed"):
        one_file(tmp_path / "a.json")
    assert one_file(tmp_path / "a.json", overwrite=True).entry(tmp_path / "a.json")
