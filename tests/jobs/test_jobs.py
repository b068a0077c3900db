"""Whole corpora: streaming, several processes, and runs that end early."""

import errno
import json
import multiprocessing
import os
import select
import signal
import subprocess
import sys

import psutil
import pytest
from parsing import (
    contents,
    parse,
    records,
    start,
    trees,
    wait_for,
    write_folder,
    write_lines,
)

from spacy_discourse import results
from spacy_discourse.errors import DiscourseError
from spacy_discourse.io import load_documents
from spacy_discourse.jobs import Job
from spacy_discourse.jobs import _parse as loop
from spacy_discourse.jobs import _pool as pools
from spacy_discourse.jobs import _worker as worker
from spacy_discourse.jobs._resuming import Journal
from spacy_discourse.loading import load_syntax
from spacy_discourse.pipeline.bundled import add_components
from spacy_discourse.tree import Document

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs fork, signals and /dev/full")
SETTINGS = worker.Settings("small", "none")


@pytest.fixture
def parsed(monkeypatch):
    """The names of the documents that get parsed, in small chunks. Some names are fatal."""
    names = []
    annotated = worker._annotated

    def spy(nlp, docs, settings):
        for name in (doc._.discourse_name for doc in docs):
            if name == "raises":
                raise RuntimeError("two\nlines")
            if name == "dies":
                os.kill(os.getpid(), signal.SIGKILL)
            names.append(name)
        return annotated(nlp, docs, settings)

    monkeypatch.setattr(worker, "_annotated", spy)
    monkeypatch.setattr(pools.Pool, "_start_method", lambda self: "fork")
    monkeypatch.setattr(loop, "_CHUNK_CHARACTERS", 500)
    return names


def interrupted(monkeypatch, after, *arguments):
    """Run until the disk is full, after so many flushed results."""
    pieces, steps = Job._pieces, iter(range(after))

    def until_full(tasks):
        for task in tasks:
            if next(steps, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")
            yield task

    with monkeypatch.context() as patch:
        patch.setattr(Job, "_pieces", lambda self, tasks: pieces(self, until_full(tasks)))
        assert parse(*arguments).exit_code == 1


def rename(path, old, new):
    path.write_text(path.read_text().replace(f'"{old}"', f'"{new}"'))
    return path


def test_reading_stays_close_to_writing():
    read = []
    request = worker.make_request(Document("Hello."), SETTINGS)
    chunks = ((read.append(i) or i, [request], False) for i in range(60))
    with pools.Pool(SETTINGS, 2) as pool:
        lead = {i: len(read) - i for i, _ in pool.map(chunks)}
    assert list(lead) == list(range(60)) and max(lead.values()) <= 2 * pools._BACKLOG


def test_a_worker_remembers_only_its_first_words(syntax_name, monkeypatch):
    settings = worker.Settings("small", syntax_name)
    nlp, _ = worker.pipeline(settings, "words")
    monkeypatch.setattr(worker, "_KEPT_WORDS", len(nlp.vocab) + 50)
    sizes, found = [], []
    for round in (0, 1, 2, 0):
        text = " ".join(f"The wug{round}x{i}s blick{round}x{i}ed." for i in range(50))
        request = worker.make_request(Document(text), settings)
        found += worker.work(settings, "words", [request], False).results
        sizes.append(
            len(list(nlp.vocab)) + len(nlp.vocab.strings) + len(nlp.get_pipe("lemmatizer").cache)
        )
    assert sizes[2] - sizes[0] < 20 and found[3] == found[0]


@linux
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_several_processes_give_the_same_bytes(tmp_path, monkeypatch, parsed, method):
    monkeypatch.setattr(pools.Pool, "_start_method", lambda self: method)
    before = set(multiprocessing.active_children())
    source = write_lines(tmp_path / "in.jsonl", 40)
    alone = parse(source, "--to", "jsonl").stdout
    assert parse(source, "--to", "jsonl", "--n-process", 2).stdout == alone
    assert len(parsed) == 40 and set(multiprocessing.active_children()) <= before


@linux
@pytest.mark.parametrize(("name", "n_process"), [("raises", 1), ("raises", 2), ("dies", 2)])
def test_a_fatal_document_is_named_and_stops_no_other(tmp_path, parsed, name, n_process):
    source = rename(write_lines(tmp_path / "in.jsonl", 40), "d7", name)
    result = parse(source, "--to", "jsonl", "--n-process", n_process)
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 1 and f"in.jsonl: {name}: " in line
    assert [r["id"] for r in records(result.stdout)] == [f"d{i}" for i in range(40) if i != 7]


@pytest.mark.parametrize("to", ["jsonl", "conllu", "spacy", "rs3", "rels"])
def test_resuming_parses_only_the_rest(tmp_path, monkeypatch, parsed, to):
    arguments = [write_lines(tmp_path / "in.jsonl", 12), "--to", to, "-o", tmp_path / "out"]
    interrupted(monkeypatch, 5, *arguments)
    parsed.clear()
    assert parse(*arguments, "--resume").exit_code == 0
    assert parsed == [f"d{i}" for i in range(5, 12)]
    assert parse(*arguments, "--resume").exit_code == 0 and len(parsed) == 7
    found = records(parse(tmp_path / "out", "--to", "jsonl").stdout)
    assert sorted(record["name"] if "name" in record else record["id"] for record in found) == (
        sorted(f"d{i}" for i in range(12))
    )
    assert not [name for name in contents(tmp_path / "out") if name.startswith(".")]


def test_resuming_parses_what_changed_or_failed(tmp_path, monkeypatch, parsed):
    source = rename(write_lines(tmp_path / "in.jsonl", 8), "d1", "raises")
    arguments = [source, "-o", tmp_path / "out.jsonl"]
    interrupted(monkeypatch, 6, *arguments)
    rename(source, "d3", "new")
    parsed.clear()
    result = parse(*arguments, "--resume")
    assert result.exit_code == 1 and "raises: cannot parse it" in result.stderr
    assert parsed == ["new", "d6", "d7"]
    found = [r["id"] for r in records((tmp_path / "out.jsonl").read_text())]
    assert found == ["d0", "d2", "new", "d4", "d5", "d6", "d7"]


@pytest.mark.parametrize("name", ["out.jsonl", "out.spacy", "out.rels", "out"])
def test_resuming_retries_failures_until_none_is_left(tmp_path, monkeypatch, parsed, name):
    source, out = write_lines(tmp_path / "in.jsonl", 6), tmp_path / "results" / name
    arguments = [source, "-o", out, *["--to", "jsonl"] * (name == "out"), "--resume"]
    serialized, failing = worker._serialized, {"d1", "d4"}

    def flaky(doc, *rest):
        is_failing = doc._.discourse_name in failing
        return (DiscourseError("no memory"), None) if is_failing else serialized(doc, *rest)

    monkeypatch.setattr(worker, "_serialized", flaky)
    assert parse(*arguments).exit_code == 1
    for mended in (None, "d1", "d4"):
        is_in_one_piece = out.suffix in (".spacy", ".rels")
        expected = [f"d{i}" for i in range(6)] if is_in_one_piece else sorted(failing)
        failing.discard(mended)
        parsed.clear()
        assert parse(*arguments).exit_code == bool(failing) and parsed == expected
    found = records(parse(out, "--to", "jsonl").stdout)
    assert [r.get("name", r.get("id")) for r in found] == [f"d{i}" for i in range(6)]
    assert {path.name for path in tmp_path.rglob(".*")} == {results.RECORD}


@pytest.mark.parametrize("good", [1, 3])
@pytest.mark.parametrize("bad", ["in.jsonl", "bad.rs3"])
def test_resuming_reports_again_what_cannot_be_read(tmp_path, parsed, good, bad):
    (tmp_path / "in").mkdir()
    write_lines(tmp_path / "in/in.jsonl", good)
    with open(tmp_path / "in" / bad, "a") as stream:
        stream.write("{broken\n")
    for _ in range(3):
        result = parse(tmp_path / "in", "-o", tmp_path / "out.jsonl", "--resume")
        assert result.exit_code == 1 and result.stderr.count(bad) == 1
        assert len(records((tmp_path / "out.jsonl").read_text())) == good


def test_another_releases_job_is_refused(tmp_path, monkeypatch, parsed):
    arguments = [write_lines(tmp_path / "in.jsonl", 4), "-o", tmp_path / "out.jsonl"]
    (marker := tmp_path / f".{'0' * 32}.job").write_text("{}")
    (line,) = parse(*arguments, "--resume").stderr.splitlines()
    assert "another release" in line and not parsed
    marker.unlink()
    interrupted(monkeypatch, 2, *arguments)
    monkeypatch.setattr(results, "version", lambda _: "99.0")
    (line,) = parse(*arguments, "--resume").stderr.splitlines()
    assert "another release" in line and parse(*arguments).exit_code == 0


@pytest.mark.parametrize(
    "output", [["trees", "--to", "json"], ["trees", "--to", "jsonl"], ["a.jsonl"]]
)
def test_only_the_same_input_counts_as_finished(tmp_path, monkeypatch, parsed, output):
    monkeypatch.chdir(tmp_path)
    for season in ("autumn", "spring"):
        (tmp_path / season).mkdir()
        (tmp_path / season / "s1.txt").write_text(f"It was {season}.")
    (tmp_path / "more.txt").write_text("It was winter.")

    def texts(*inputs):
        parsed.clear()
        assert parse(*inputs, "-o", *output, "--resume").exit_code == 0
        return sorted(document.text for document in load_documents(output[0]))

    assert texts("spring") == ["It was spring."]
    assert texts("autumn") == texts("autumn") == ["It was autumn."] and not parsed
    assert texts("autumn", "more.txt") == ["It was autumn.", "It was winter."]
    status = os.stat("more.txt")
    (tmp_path / "more.txt").write_text("It was summer.")
    os.utime("more.txt", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert texts("autumn", "more.txt") == ["It was autumn.", "It was summer."]


@pytest.mark.parametrize(
    "change", ["--text-column title", "--model open", "--decoder mst", "--resegment", "--from csv"]
)
def test_only_the_same_settings_count_as_finished(tmp_path, monkeypatch, parsed, change):
    (tmp_path / "in.csv").write_text("id,title,text\na,Rain,It rained.\nb,Snow,It snowed.\n")
    arguments = [tmp_path / "in.csv", "-o", tmp_path / "out.jsonl"]
    interrupted(monkeypatch, 1, *arguments)
    (line,) = parse(*arguments, "--resume", *change.split()).stderr.splitlines()
    assert f"began with another {change.split()[0]}" in line
    parsed.clear()
    assert parse(*arguments, "--resume").exit_code == 0 and parsed == ["b"]
    assert parse(*arguments, "--resume", *change.split()).exit_code == 0
    assert parsed == ["b", "a", "b"]


def test_a_model_that_was_saved_anew_is_another_model(tmp_path):
    (tmp_path / "config.cfg").write_text("")
    described = []
    for weights in ("old", "new", "new"):
        (tmp_path / "weights").write_text(weights)
        described.append(worker.Settings(str(tmp_path)).described())
    assert described[0] != described[1] == described[2]


def test_documents_from_a_pipe_are_resumed_by_their_content(tmp_path, parsed):
    lines = write_lines(tmp_path / "in.jsonl", 3).read_text()
    arguments = ["--from", "jsonl", "--to", "rs3", "-o", tmp_path / "out", "--resume"]
    parse(*arguments, stdin=lines)
    parse(*arguments, stdin=lines.replace("On day 1", "On day 9"))
    assert parsed == ["d0", "d1", "d2", "d1"]


def test_resuming_keeps_no_result_of_another_job(tmp_path, monkeypatch, parsed):
    arguments = [write_folder(tmp_path / "in", 4), "--to", "json", "-o", tmp_path / "out"]
    parse(*arguments)
    interrupted(monkeypatch, 1, *arguments, "--decoder", "mst")
    result = parse(*arguments, "--resume")
    assert result.exit_code == 1 and "another --decoder (mst)" in result.stderr
    parsed.clear()
    parse(*arguments, "--resume", "--decoder", "mst")
    assert parsed == ["d001", "d002", "d003"]


def test_resuming_needs_an_output():
    assert "-o" in parse("--resume", stdin="Hello.").stderr


def test_a_journal_survives_being_cut_at_any_byte(tmp_path):
    documents = {results.digest(i): data for i, data in enumerate([b"one\n", b"", b"three\n"])}
    with results.Results(tmp_path, "job") as job:

        def resumed():
            """What the journal had. It then has all."""
            journal = Journal(job, tmp_path / "out.jsonl", resume=True)
            found = [data for key in documents if (data := journal.get(key)) is not None]
            for key, data in documents.items():
                journal.add(key, data)
            return found

        before = set(job.work.iterdir())
        assert resumed() == []
        (path,) = set(job.work.iterdir()) - before
        whole, counts = path.read_bytes(), set()
        for end in range(len(whole) + 1):
            for rest in (b"", b"\xff" * len(whole), bytes(len(whole))):
                path.write_bytes(whole[:end] + rest)
                counts.add(len(found := resumed()))
                assert found == list(documents.values())[: len(found)]
                assert path.read_bytes() == whole
    assert counts == {0, 1, 2, 3}


@linux
def test_each_line_on_a_pipe_is_answered_at_once():
    arguments = "--from", "jsonl", "--to", "jsonl", "--n-process", 2
    with start(*arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for text in ("We left because it rained.", "Nobody minded."):
            print(json.dumps({"text": text}), file=process.stdin, flush=True)
            assert select.select([process.stdout], [], [], 180)[0], "no answer came"
            assert json.loads(process.stdout.readline())["text"] == text
    assert process.returncode == 0


@linux
def test_a_real_kill(tmp_path):
    folder = write_folder(tmp_path / "in", 10)
    write_lines(folder / "lines.jsonl", 80, padding=20_000)
    out = tmp_path / "out"
    arguments = [folder, "--to", "jsonl", "-o", out]
    with start(*arguments, "--n-process", 2) as process:
        wait_for(lambda: (out / "d009.jsonl").exists() and any(out.glob(".*.part/.draft*")))
        process.send_signal(signal.SIGSTOP)
        children = psutil.Process(process.pid).children()
        rival = parse(*arguments, "--resume")
        process.kill()
    assert "still running" in rival.stderr and not (out / "lines.jsonl").exists()
    assert len(children) >= 2
    assert [path.stat().st_mode & 0o077 for path in out.glob(".*.part")] == [0]
    wait_for(lambda: not any(map(is_alive, children)))

    first = (out / "d000.jsonl").stat().st_mtime_ns
    assert parse(*arguments, "--resume").exit_code == 0
    parse(folder, "--to", "jsonl", "-o", tmp_path / "whole")
    assert trees(out) == trees(tmp_path / "whole")
    assert (out / "d000.jsonl").stat().st_mtime_ns == first


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@linux
def test_a_full_disk(tmp_path):
    """A limit on the size of files makes a real write fail halfway, and needs no privileges."""
    import resource

    folder = write_folder(tmp_path / "in", 1)
    write_lines(folder / "lines.jsonl", 40)
    (folder / "more.txt").write_text("Never reached.")
    arguments = [folder, "--to", "jsonl", "-o", tmp_path / "out"]
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))  # noqa: E731
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    with start(*arguments, preexec_fn=limit, env=environment) as process:
        (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 1 and "lines.jsonl: cannot write" in line and "--resume" in line
    assert [name for name in contents(tmp_path / "out") if name[0] != "."] == ["d000.jsonl"]

    assert parse(*arguments, "--resume").exit_code == 0
    parse(folder, "--to", "jsonl", "-o", tmp_path / "whole")
    assert trees(tmp_path / "out") == trees(tmp_path / "whole")


@linux
def test_a_full_disk_behind_standard_output(inputs):
    with open("/dev/full", "w") as full, start(inputs / "text/clean.txt", stdout=full) as process:
        (line,) = process.communicate()[1].splitlines()
    assert process.returncode == 1 and "No space left" in line


def test_a_worker_keeps_a_pipeline_for_each_run_until_it_ends_or_idles(monkeypatch):
    loads = []
    monkeypatch.setattr(worker, "_load", lambda settings: loads.append(settings) or (None, []))
    monkeypatch.setattr(worker, "_pipelines", {})
    for run in "abcabcabc":
        worker.pipeline(SETTINGS, run)
    worker.forget("a")
    assert len(loads) == 3 and set(worker._pipelines) == {"b", "c"}
    worker._last_used["b"] -= worker._IDLE_SECONDS + 1
    worker.pipeline(SETTINGS, "d")
    assert set(worker._pipelines) == {"c", "d"}


@linux
def test_workers_parse_any_language_with_the_treebank_that_was_asked_for(tmp_path, monkeypatch):
    def load(model, syntax, decoder, treebank, signals):
        assert (model, treebank) == ("multilingual", "pcc")
        add_components(nlp := load_syntax(syntax, "xx"))
        return nlp

    monkeypatch.setattr("spacy_discourse.loading.load", load)
    monkeypatch.setattr(pools.Pool, "_start_method", lambda self: "fork")
    texts = {"gbk": "渡船开得很晚，因为风很大。", "cp1251": "Паром вышел поздно из-за ветра."}
    for encoding, text in texts.items():
        (tmp_path / f"{encoding}.txt").write_text(text, encoding)
    options = ["--model", "multilingual", "--treebank", "pcc", "--n-process", "2", "--to", "jsonl"]
    result = parse(tmp_path, *options)
    assert {json.loads(line)["text"] for line in result.stdout.splitlines()} == set(texts.values())
