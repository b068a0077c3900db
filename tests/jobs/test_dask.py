"""`parse --dask` on a scheduler and two worker processes of our own, all on 127.0.0.1."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest
from parsing import contents, parse, start, wait_for, write_folder, write_lines

from spacy_discourse.jobs import _pool as pools

distributed = pytest.importorskip("distributed")

LOCAL = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address, the workers' processes, and a client."""
    folder = tmp_path_factory.mktemp("dask")
    file = folder / "scheduler.json"
    with ExitStack() as stack:

        def launch(program, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *LOCAL, *arguments]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        launch("scheduler", "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        settings = ["--nthreads", "1", "--no-nanny", "--local-directory", folder]
        workers = [launch("worker", address, *settings) for _ in range(2)]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=180)
        yield address, workers, client


def loads(client):
    """How many pipelines each worker holds."""
    code = "__import__('importlib').import_module('spacy_discourse.jobs._worker')"
    return list(client.run(eval, f"len({code}._pipelines)", {}).values())


def test_the_output_is_that_of_a_local_run_though_a_worker_is_killed(cluster, tmp_path):
    address, workers, client = cluster
    folder = write_folder(tmp_path / "in", 3)
    write_lines(folder / "lines.jsonl", 100, padding=20_000)
    out = tmp_path / "out"
    with start(folder, "--to", "jsonl", "-o", out, "--dask", address) as process:
        wait_for(lambda: process.poll() is not None or any(out.glob(".*.part/.draft*")))
        wait_for(lambda: loads(client) == [1, 1])
        assert all(client.processing().values())
        workers[0].kill()
        errors = process.communicate(timeout=300)[1]
    assert process.returncode == 0 and "Traceback" not in errors
    assert loads(client) == [0]
    parse(folder, "--to", "jsonl", "-o", tmp_path / "local")
    assert contents(out) == contents(tmp_path / "local")


def test_a_model_that_the_workers_lack_gets_one_line(cluster):
    result = parse("--dask", cluster[0], "--model", "not-there", stdin="Hello.")
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 1 and "not-there" in line


def test_a_scheduler_that_is_not_there_gets_one_line(monkeypatch):
    monkeypatch.setattr(pools, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:  # ours, and not listening
        silent.bind(("127.0.0.1", 0))
        result = parse("--dask", f"tcp://127.0.0.1:{silent.getsockname()[1]}", stdin="Hello.")
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 1 and "cannot reach a Dask scheduler" in line


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install" in parse("--dask", "unused", stdin="Hello.").stderr
