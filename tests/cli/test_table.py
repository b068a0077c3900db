"""The commands `table` and `profile`."""

import codecs
import csv
import io
import json

import pytest
from parsing import run
from sketches import bridge

from spacy_discourse import write

PLAIN = "--syntax", "none"
ESSAYS = (
    "id;group;essay\n"
    'a;x;"We stayed in because it rained.\n\nZoë said that the café was closed."\n'
    "b;y;=SUM(A1) is a formula, which runs if you open the file.\n"
)


def rows_of(data):
    assert data.startswith(codecs.BOM_UTF8)
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


@pytest.fixture
def essays(tmp_path):
    (tmp_path / "essays.csv").write_text(ESSAYS, "utf-8")
    return tmp_path / "essays.csv"


def test_from_a_spreadsheet_to_a_spreadsheet(essays, tmp_path):
    assert run("table", essays, "--rows", "edus", "-o", tmp_path / "t.csv", *PLAIN).exit_code == 0
    rows = rows_of((tmp_path / "t.csv").read_bytes())
    assert (rows[1]["text"], rows[1]["relation_class"]) == ("because it rained.", "causal")
    assert rows[1]["runner_up"] not in ("", rows[1]["relation"])
    assert next(row for row in rows if row["group"] == "y")["text"].startswith("'=SUM")


@pytest.mark.parametrize("format", ["jsonl", "spacy"])
@pytest.mark.parametrize("command", [["table"], ["profile", "--by", "group"]])
def test_saved_trees_give_what_the_text_gives(command, format, essays, tmp_path):
    saved = tmp_path / f"parsed.{format}"
    assert run("parse", essays, "-o", saved, *PLAIN).exit_code == 0
    direct = run(*command, essays, *PLAIN)
    assert len(rows_of(direct.stdout_bytes)) > 3
    assert run(*command, saved, "--model", "no-such-model").stdout == direct.stdout


def test_connectives_are_found_in_texts_and_in_trees(essays, tmp_path):
    write(bridge(), tree := tmp_path / "bridge.rs3")
    rows = rows_of(run("table", essays, tree, "--rows", "connectives", *PLAIN).stdout_bytes)
    found = {row["document"]: row for row in rows if row["connective"] == "because"}
    assert found["a"]["sense"].startswith("Contingency.Cause")
    assert found["bridge"]["dependent"] == "because it has cracks."


def test_a_bad_file_spoils_no_other_and_no_earlier_result(tmp_path):
    write(bridge(), tmp_path / "in" / "good.json")
    (bad := tmp_path / "in" / "bad.json").write_text("{")
    result = run("table", tmp_path / "in", "--relation", "cause", "-o", out := tmp_path / "t.jsonl")
    assert result.exit_code == 1 and "bad.json" in result.stderr
    assert run("table", bad, "-o", out).exit_code == run("profile", bad, "-o", out).exit_code == 1
    assert json.loads(out.read_text())["dependent"] == "because it has cracks."


def test_no_rows_still_have_a_header(tmp_path):
    write(bridge(), path := tmp_path / "a.rs3")
    result = run("table", path, "--relation", "concession", "--to", "tsv")
    assert result.stdout.startswith("document\trelation\t") and result.stdout.count("\n") == 1


def test_refusals_come_before_any_parsing(essays):
    for arguments, message in [
        (["table", essays, "-o", essays], "this is an input"),
        (["table", essays, "-o", essays.with_suffix(".ods")], "not in ods"),
        (["table", essays, "--text-column", "body"], "'id', 'group', 'essay'"),
        (["profile", essays, "--by", "grup"], "the fields are 'id', 'group'"),
    ]:
        result = run(*arguments, "--model", "no-such-model")
        assert result.exit_code == 1 and message in result.stderr


def test_a_page_by_folder(tmp_path):
    for folder in ("autumn", "spring"):
        write(bridge(), tmp_path / folder / "01.rs3")
    assert run("profile", tmp_path, "--by", "folder", "-o", tmp_path / "p.html").exit_code == 0
    page = (tmp_path / "p.html").read_text("utf-8")
    assert "<bdi>spring</bdi>" in page and "<mark>because it has cracks.</mark>" in page
