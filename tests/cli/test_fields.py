"""`--fields` and `--sheet`, and results as workbooks."""

import json
import unicodedata

import openpyxl
import pytest
from parsing import run
from sketches import bridge

from spacy_discourse import read, write


@pytest.fixture(autouse=True)
def essays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("Ann", "bo.v2", unicodedata.normalize("NFD", "Zoë")):
        write(bridge(name), f"essays/{name}.rs3")


@pytest.fixture
def grades(tmp_path):
    def join(sheet, *inputs):
        (tmp_path / "grades.csv").write_text(sheet, "utf-8")
        result = run("convert", *inputs or ["essays"], "--fields", "grades.csv", "--to", "jsonl")
        records = map(json.loads, result.stdout.splitlines())
        return [record.get("grade") for record in records], result.stderr

    return join


@pytest.mark.parametrize(
    "sheet",
    [
        "file,grade\nann.DOCX,1\nZOË,2\n BO.V2 ,3\n",
        "Class 7B\n\ngrade;essay\n1;Ann.pdf\n\n2;zoë.doc\n3;essays\\bo.v2.rs3\n",
        "Class,7B\nFile name,grade\nAnn,1\nZoë,2\nbo.v2,3\n",
        "Class 7B,Autumn\n\nStudent,grade\nAnn,1\nZoë,2\nbo.v2,3\n",
        "Teacher:,Ms Roe\nDate:,2024-03-01\nStudent,grade\nAnn,1\nZoë,2\nbo.v2,3\n",
        "partner,file,grade\nZoë,Ann,1\nbo.v2,Zoë,2\nAnn,bo.v2,3\n",
    ],
)
def test_rows_are_found_by_file_name(sheet, grades):
    assert grades(sheet) == (["1", "2", "3"], "")


def test_all_that_does_not_match_is_reported(grades):
    found, messages = grades("file,grade\nann,1\nAnn.rs3,2\nZoë,3\nzoë,3\nCy,4\n")
    assert found == [None, "3", None]
    assert "1 document(s) have no row: essays/bo.v2.rs3" in messages.replace("\\", "/")
    assert "1 row(s) have no document: Cy (line 6)" in messages
    assert "2 name(s) come twice" in messages and "ann (line 2) and Ann.rs3 (line 3)" in messages


def test_folders_tell_files_of_one_name_apart(grades):
    write(bridge("Ann"), "later/Ann.rs3")
    both = "essays/Ann.rs3", "later"
    assert grades("file,grade\nlater/ann,2\nessays/ann,1\n", *both) == (["1", "2"], "")
    assert "fit several files" in grades("file,grade\nann,1\n", *both)[1]


def test_a_name_whose_zeros_excel_dropped(grades):
    write([bridge(name) for name in ("007", "08", "8")], "numbered/", format="rs3")
    assert grades("file,grade\n7,a\n08,b\n8,c\n", "numbered") == (["a", "b", "c"], "")


def test_numbered_files_are_not_taken_for_grades_or_ranks(grades):
    write([bridge(str(i)) for i in (1, 2, 3)], "numbered/", format="rs3")
    assert grades("grade,essay\n1,3\n1,2\n2,1\n", "numbered")[0] == ["2", "1", "1"]
    assert grades("grade,ID\n1,3\n2,2\n3,9\n", "numbered")[0] == [None, "2", "1"]
    assert "may each name" in grades("rank,essay\n1,3\n2,2\n3,9\n", "numbered")[1]


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ("file,grade\nCy,1\n", "no column has the documents' names, such as Ann.rs3"),
        ("Ann,1\nZoë,2\n", "add a header"),
        ("writer,partner\nAnn,Zoë\nZoë,Ann\n", "'writer' and 'partner' may each name"),
        ("file,grade\nAnn,1\nZoë,2,5\nbo.v2,3\n", "line 3: 3 cells under 2 columns"),
        ("file,grade\n", "no rows"),
    ],
)
def test_an_unclear_sheet_is_refused(sheet, cause, grades):
    found, messages = grades(sheet)
    assert not found and cause in messages


@pytest.mark.parametrize("format", ["jsonl", "spacy"])
def test_saved_documents_keep_their_names_and_take_new_grades(format, grades):
    grades("file,name,grade\nAnn,Ann Lee,1\nZoë,Zoë Li,2\n")
    run("convert", "essays", "--fields", "grades.csv", "-o", f"all.{format}")
    assert read(f"all.{format}")[0]._.discourse_name == "Ann"
    assert grades("file,grade\nann.docx,5\n", f"all.{format}")[0] == ["5", "2", None]


def test_a_workbook_in_the_folder_to_a_workbook():
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Marks")
    for row in [("essay", "grade"), ("ann", 3.5), ("Zoë", 4), ("bo.v2", 4)]:
        sheet.append(row)
    book.save("essays/grades.xlsx")
    options = "essays", "--fields", "essays/grades.xlsx", "--sheet", "marks"
    result = run("table", *options, "-o", "arcs.xlsx")
    assert (result.exit_code, result.stderr) == (0, "")
    header, first, *_ = openpyxl.load_workbook("arcs.xlsx").active.values
    assert (first[0], header[-1], first[-1]) == ("Ann", "grade", 3.5)
    assert run("profile", *options, "--by", "grade", "-o", "shares.xlsx").exit_code == 0
    assert openpyxl.load_workbook("shares.xlsx").active["A2"].value == "3.5"
    assert run("table", *options, "-o", "essays/grades.xlsx", "--overwrite").exit_code == 1
    assert run("table", *options, "--to", "xlsx", "-o", "arcs.ods").exit_code == 1
    scores = run(
        "evaluate", "essays/Ann.rs3", "essays/Ann.rs3", *options[1:], "--by=grade", "--json"
    )
    assert list(json.loads(scores.stdout)["groups"]) == ["3.5"]


def test_resume_notices_a_corrected_grade(tmp_path):
    for grade in "12":
        (tmp_path / "grades.csv").write_text(f"file,grade\nAnn,{grade}\n")
        options = "--fields", "grades.csv", "-o", "all.jsonl", "--resume", "--syntax", "none"
        assert run("parse", "essays/Ann.rs3", *options).exit_code == 0
        assert json.loads((tmp_path / "all.jsonl").read_text())["grade"] == grade
