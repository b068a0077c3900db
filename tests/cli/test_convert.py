import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from parsing import contents
from typer.testing import CliRunner

from spacy_discourse.cli import app
from spacy_discourse.formats._registry import FORMATS

FIXTURES = Path(__file__).parents[1] / "fixtures/formats"
SIGNALS = FIXTURES / "signals.rs4"


def convert(*arguments, stdin=None):
    arguments = ["convert", *map(str, arguments)]
    return CliRunner().invoke(app, arguments, input=stdin, catch_exceptions=False)


def names(folder):
    return list(contents(folder))


@pytest.mark.parametrize(
    ("options", "heads", "relation"),
    [
        ([], [None, 0, 1, 1], "joint-list"),
        (["--binarize", "right"], [None, 0, 1, 2], "joint-list"),
        (["--binarize", "left", "--labels", "coarse"], [None, 0, 1, 1], "joint"),
        (["--scheme", "chain"], [None, 0, 1, 2], "joint-list"),
        (["--scheme", "hirao"], [None, 0, 0, 0], "causal-cause"),
    ],
)
def test_transformations(options, heads, relation):
    result = convert(SIGNALS, "--to", "JSON", *options)
    edus = json.loads(result.stdout)["edus"]
    assert ([edu["head"] for edu in edus], edus[3]["relation"]) == (heads, relation)
    assert result.exit_code == 0


def test_signals_and_secondary_edges_go_through_json():
    there = convert(SIGNALS, "--to", "json")
    back = convert("--to", "rs4", stdin=there.stdout)
    assert (there.stderr, back.stderr) == ("", "") and json.loads(there.stdout)["version"] == 1
    direct = convert(SIGNALS, "--to", "rs4").stdout.partition("</relations>")[2]
    assert "<secedge " in direct and back.stdout.endswith(direct)
    assert "dropped" in convert(SIGNALS, "--to", "json", "--scheme", "hirao").stderr


def test_multinuclear_labels_can_be_named(inputs):
    result = convert(inputs / "treebanks/ferry.rels", "--to", "json", "--multinuclear", "a,Cause")
    assert json.loads(result.stdout)["edus"][1]["nuclearity"] == "NN"


@pytest.mark.parametrize("names", [["ids-out-of-order"], ["ids-out-of-order", "latin1-undeclared"]])
def test_rels_has_one_header_and_its_token_file_beside_it(inputs, tmp_path, names):
    files = [inputs / f"trees/{name}.rs3" for name in names]
    assert convert(*files, "-o", tmp_path / "all.rels").exit_code == 0
    rows = (tmp_path / "all.rels").read_text("utf-8")
    assert rows.count("unit1_toks") == 1 and rows == convert(*files, "--to", "rels").stdout
    again = convert(tmp_path / "all.rels", "--to", "tree")
    assert again.stdout == convert(*files, "--to", "tree").stdout


def test_the_token_file_of_a_rels_input_is_never_overwritten(inputs, tmp_path):
    for name in ("ferry.rels", "ferry.tok"):
        shutil.copy(inputs / "treebanks" / name, tmp_path)
    result = convert(tmp_path / "ferry.rels", "--to", "tok", "-o", tmp_path)
    assert result.exit_code == 1 and "this is an input" in result.stderr


def test_help_names_every_format_that_is_written():
    named = set(re.findall(r"\w+", convert("--help").stdout))
    assert set(FORMATS) - named == {"markdown", "csv", "tsv", "vtt", "srt", "docx", "pdf", "xlsx"}


def test_undoing_a_binarisation_through_a_pipe():
    binary = convert(SIGNALS, "--to", "dis", "--binarize", "right").stdout
    result = convert("--to", "dis", "--debinarize", "right", stdin=binary)
    assert binary != result.stdout == convert(SIGNALS, "--to", "dis").stdout


def test_each_broken_file_gets_one_line_and_the_rest_go_on(inputs, tmp_path):
    good = inputs / "trees/one-edu.rs3"
    result = convert(inputs / "refused", "missing.rs3", good, "--to", "rsd", "-o", tmp_path)
    expected = [
        "missing.rs3: no such file",
        "cut-short.dis: line 1: the file ends",
        "cycle.rs3: line 4, segment 1: its chain of parents is a cycle",
        "head-out-of-range.rsd: line 2: its head 5 is out of range",
        "missing-parent.rs3: line 5, segment 2: its parent 7 does not exist",
    ]
    assert all(
        part in line for part, line in zip(expected, result.stderr.splitlines(), strict=True)
    )
    assert (result.exit_code, names(tmp_path)) == (1, ["one-edu.rsd"])


@pytest.mark.parametrize("output", [".", "signals.rs4", "link"])
def test_an_input_is_never_overwritten(tmp_path, output):
    shutil.copy(SIGNALS, tmp_path)
    (tmp_path / "link").symlink_to(tmp_path)
    result = convert(tmp_path / "signals.rs4", "--to", "rs4", "-o", tmp_path / output)
    assert result.exit_code == 1 and "this is an input" in result.stderr
    assert (tmp_path / "signals.rs4").read_bytes() == SIGNALS.read_bytes()


def test_one_result_never_overwrites_another(tmp_path):
    (tmp_path / "a.edus").write_text("First.")
    (tmp_path / "a.txt").write_text("Second.")
    result = convert(tmp_path, "--to", "json", "-o", tmp_path / "out")
    assert result.exit_code == 1 and "a.txt: its result would overwrite" in result.stderr
    assert json.loads((tmp_path / "out/a.json").read_text())["text"] == "First."


@pytest.mark.parametrize(
    ("to", "output", "expected"),
    [
        ("rs3", "", ["first.rs3", "second.rs3"]),
        ("tok", "", ["syntax.tok"]),
        ("jsonl", "all.jsonl", ["all.jsonl"]),
    ],
)
def test_a_file_of_several_documents(tmp_path, to, output, expected):
    result = convert(FIXTURES / "syntax.conllu", "--to", to, "-o", tmp_path / output)
    assert (result.exit_code, names(tmp_path)) == (0, expected)
    assert "the syntax" in result.stderr


def test_a_bad_record_is_reported_and_the_rest_are_written():
    result = convert("--to", "jsonl", stdin='{"id": 1, "text": "A"}\n{"id": 2}\n{"text": "B"}\n')
    assert [json.loads(line)["text"] for line in result.stdout.splitlines()] == ["A", "B"]
    assert result.exit_code == 1 and "standard input: line 2" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([SIGNALS, "--to", "odt"], "unknown format 'odt'"),
        ([SIGNALS, "--binarize", "up"], "choose right or left"),
        ([SIGNALS, "--scheme", "mine"], "choose from tree"),
        ([SIGNALS, "--encoding", "mine"], "unknown encoding"),
        ([SIGNALS, "-o", FIXTURES / "version-1.json", "--to", "dis"], "or a folder"),
        ([FIXTURES / "syntax.conllu", "--to", "edus"], "name a folder with -o"),
        (["-", "--to", "rs3"], "no EDUs"),
    ],
)
def test_refusals_are_one_line(arguments, message):
    result = convert(*arguments, stdin="Raw text.")
    (line,) = [line for line in result.stderr.splitlines() if not line.startswith("warning")]
    assert (result.exit_code, result.stdout) == (1, "") and message in line


def test_an_empty_folder_is_an_error(tmp_path):
    assert convert(tmp_path, "--to", "json").exit_code == 1


def test_a_warning_that_repeats_is_summed_up(tmp_path):
    for number in range(13):
        shutil.copy(SIGNALS, tmp_path / f"{number}.rs4")
    lines = convert(tmp_path, "--to", "tok").stderr.splitlines()
    assert len(lines) == 11 and "3 more" in lines[-1]


def test_messages_hold_no_control_characters():
    assert convert("a\x1b[2J\n.rs3").stderr == "error: a\\x1b[2J\\n.rs3: no such file or folder\n"


def test_a_real_run_needs_no_spacy_and_no_utf8_locale():
    code = "import sys; sys.modules['spacy'] = None; from spacy_discourse.cli import main; main()"
    command = [sys.executable, "-c", code, "convert", SIGNALS, "--to", "edus"]
    run = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert run.returncode == 0 and "café".encode() in run.stdout


def dependencies(*relations):
    edus = [{"text": "a", "head": None}]
    edus += [{"text": "a", "head": 0, "relation": relation} for relation in relations]
    return json.dumps({"text": " ".join("a" * len(edus)), "edus": edus}) + "\n"


def test_coarse_labels_come_from_one_inventory_for_the_whole_run(tmp_path):
    small, large = dependencies("circumstance"), dependencies("volitional-cause", "preparation")
    (tmp_path / "a.json").write_text(small)
    (tmp_path / "b.json").write_text(large)

    def first(*arguments, stdin=None):
        result = convert(*arguments, "--to", "jsonl", "--labels", "coarse", stdin=stdin)
        assert (result.exit_code, result.stderr) == (0, "")
        return json.loads(result.stdout.splitlines()[0])["edus"][1]["relation"]

    assert first(tmp_path / "a.json") == "background"
    assert first(tmp_path) == first(stdin=small + large) == "circumstance"
    assert first(tmp_path / "a.json", "--inventory", "classic") == "circumstance"
    arguments = ["render", str(tmp_path), "--labels", "coarse", "--to", "svg", "-o", str(tmp_path)]
    CliRunner().invoke(app, arguments)
    assert "circumstance" in (tmp_path / "a.svg").read_text("utf-8")


def test_reading_ahead_for_the_inventory_reports_nothing_twice(inputs):
    arguments = [inputs / "refused", inputs / "trees", "-", "--to", "jsonl"]
    fine = convert(*arguments, stdin='{"text": 3}\n')
    coarse = convert(*arguments, "--labels", "coarse", stdin='{"text": 3}\n')
    assert sorted(coarse.stderr.splitlines()) == sorted(fine.stderr.splitlines())


@pytest.mark.filterwarnings("ignore::spacy_discourse.DiscourseWarning")
def test_a_corpus_with_classic_labels_keeps_them_all(corpora):
    fine = convert(corpora / "oll", "--from", "rs3", "--to", "jsonl")
    coarse = convert(corpora / "oll", "--from", "rs3", "--to", "jsonl", "--labels", "coarse")
    assert len(fine.stdout.splitlines()) == 164 and coarse.stdout == fine.stdout
