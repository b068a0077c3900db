"""What the tests of `spacy-discourse parse` share."""

import json
import random
import subprocess
import sys
import time

from typer.testing import CliRunner

from spacy_discourse.cli import app
from spacy_discourse.results import RECORD

COMMAND = [sys.executable, "-c", "from spacy_discourse.cli import main; main()", "parse"]
CLAUSES = ["we left early", "it rained", "the road was closed", "Ann fixed the roof", "prices rose"]


def run(*arguments, stdin=None):
    """Run a command in this process."""
    return CliRunner().invoke(app, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def parse(*arguments, stdin=None, syntax="none"):
    return run("parse", "--syntax", syntax, *arguments, stdin=stdin)


def start(*arguments, **settings):
    """Run the command in a process of its own."""
    arguments = [*COMMAND, "--syntax", "none", *map(str, arguments)]
    return subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, **settings)


def text(seed):
    choose = random.Random(seed).choice
    links = ["because", "although", "but", "and then"]
    return " ".join(
        f"On day {seed}, {choose(CLAUSES)} {choose(links)} {choose(CLAUSES)}." for _ in range(3)
    )


def write_lines(path, count, padding=0):
    """Padding makes many chunks of little text."""
    lines = [json.dumps({"id": f"d{i}", "text": text(i), "x": "x" * padding}) for i in range(count)]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_folder(path, count):
    path.mkdir()
    for i in range(count):
        (path / f"d{i:03}.txt").write_text(text(i))
    return path


def records(data):
    return [json.loads(line) for line in data.splitlines()]


def contents(folder):
    """All but the record, so that litter shows."""
    paths = sorted(path for path in folder.iterdir() if path.name != RECORD)
    return {path.name: path.read_bytes() if path.is_file() else None for path in paths}


def trees(folder):
    """Each JSON result's documents, without the confidences, whose last digit may depend on
    which documents share a batch."""
    return {
        name: [
            record | {"edus": [(e["start"], e["head"], e["relation"]) for e in record["edus"]]}
            for record in records(data)
        ]
        for name, data in contents(folder).items()
    }


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
