import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest
from parsing import run

TICKETS = Path(__file__).parents[2] / "docs" / "examples" / "tickets.csv"


@pytest.fixture
def extract(syntax_name):
    return lambda *arguments, **more: run("extract", "--syntax", syntax_name, *arguments, **more)


def test_a_sheet_of_tickets_gives_a_table_of_causes(extract, tmp_path):
    result = extract(TICKETS, "--kind", "cause", "-o", tmp_path / "causes.csv")
    assert (result.exit_code, result.stderr) == (0, "")
    rows = list(csv.DictReader(io.StringIO((tmp_path / "causes.csv").read_text("utf-8-sig"))))
    assert [(r["ticket"], r["cause"], r["negated"], r["attributed_to"]) for r in rows] == [
        ("101", "the power adapter is loose", "false", ""),
        ("102", "an expired certificate", "false", ""),
        ("104", "the update", "true", ""),
        ("105", "a wrong card number", "false", "the bank"),
    ]
    assert "source" not in rows[0]


def test_stored_trees_get_syntax_and_give_the_same_rows(extract, syntax_name, tmp_path):
    trees = tmp_path / "trees.jsonl"
    run("parse", TICKETS, "--syntax", syntax_name, "-o", trees)
    rows, stored = (
        list(map(json.loads, extract(path, "--to", "jsonl").stdout.splitlines()))
        for path in (TICKETS, trees)
    )
    assert all(row.items() <= other.items() for row, other in zip(rows, stored, strict=True))
    assert {row["kind"] for row in rows} == {"cause", "condition", "concession", "attribution"}
    assert all(("cause" in row) == (row["kind"] == "cause") for row in rows)


def test_rows_of_a_pdf_have_their_page(extract):
    rows = extract(TICKETS.with_name("report.pdf"), "--to", "jsonl").stdout.splitlines()
    assert rows and all(json.loads(row)["page"] >= 1 for row in rows)


def test_without_syntax_it_says_once_what_is_missed():
    result = run("extract", TICKETS, "--syntax", "none", "--min-confidence", "0.5")
    assert result.stderr.count("Without syntax") == 1
    assert "the power adapter is loose" in result.stdout


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [("--kind", "why", "Unknown kind 'why'"), ("--min-confidence", "80", "from 0 to 1")],
)
def test_wrong_options_are_refused(option, value, message):
    result = run("extract", TICKETS, option, value)
    assert result.exit_code == 1 and message in result.stderr


def test_it_joins_fields_and_writes_a_workbook(extract, tmp_path):
    (tmp_path / "a.txt").write_text("Rust caused the leak.")
    (tmp_path / "teams.csv").write_text("file,team\na.txt,north\n")
    book = tmp_path / "causes.xlsx"
    extract(tmp_path / "a.txt", "--kind", "cause", "--fields", tmp_path / "teams.csv", "-o", book)
    header, values = openpyxl.load_workbook(book).active.values
    row = dict(zip(header, values, strict=True))
    assert (row["cause"], row["effect"], row["team"]) == ("Rust", "the leak", "north")
