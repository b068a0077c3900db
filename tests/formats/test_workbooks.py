"""Reading and writing workbooks. The fixtures are two workbooks, saved by LibreOffice."""

import io
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from spacy_discourse import DiscourseError, DiscourseWarning
from spacy_discourse.formats import table_workbook
from spacy_discourse.formats._number_formats import formatted
from spacy_discourse.io import load_documents

FIXTURES = Path(__file__).parents[1] / "fixtures" / "workbooks"
each_kind = pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
MOMENT = 45356 + (14 * 3600 + 7 * 60 + 9) / 86400


def saved(path, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


def edited(source, path, old, new):
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(path, "w") as after:
        assert any(old in before.read(name) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return path


@each_kind
def test_cells_are_what_the_first_visible_sheet_shows(kind):
    with pytest.warns(DiscourseWarning) as caught:
        first, second = load_documents(FIXTURES / f"essays.{kind}")
    assert "read the sheet 'Essays', and not 'Term 2'" in str(caught[0].message)
    assert (first.name, first.text) == ("007", "We stayed in  because it rained.\nZoë left.")
    assert first.meta["record"] == {
        **{"id": "007", "grade": "3.50", "share": "85.0%", "handed in": "05/03/2024"},
        **{"passed": "TRUE", "total": "7"},
    }
    assert second.text.startswith("=SUM") and second.meta["record"]["total"] == "#DIV/0!"


@each_kind
def test_a_sheet_is_chosen_by_name(kind):
    path = FIXTURES / f"essays.{kind}"
    assert [each.name for each in load_documents(path, sheet="term 2")] == ["1001"]
    with pytest.raises(DiscourseError, match=r"essays.*'Term 3'.*'Essays', 'Term 2'"):
        list(load_documents(path, sheet="Term 3"))


@each_kind
def test_a_file_that_is_cut_short_is_named(kind, tmp_path):
    (path := tmp_path / f"cut.{kind}").write_bytes(
        (FIXTURES / f"essays.{kind}").read_bytes()[:3000]
    )
    with pytest.raises(DiscourseError, match=f"cut.{kind}: it is damaged"):
        list(load_documents(path))


@pytest.mark.parametrize("part", [b"table-row ", b"table-cell "])
def test_repeats_count_towards_the_size_limit(part, tmp_path):
    old, unit = b"<table:" + part, b"rows" if b"row" in part else b"columns"
    plain = edited(FIXTURES / "essays.ods", tmp_path / "a.ods", b"-repeated=", b"-unused=")
    new = old + b'table:number-%s-repeated="999999999" ' % unit
    with pytest.raises(DiscourseError, match="larger than the limit"):
        list(load_documents(edited(plain, tmp_path / "b.ods", old, new)))


def test_a_cover_sheet_is_passed_over(tmp_path):
    book = openpyxl.load_workbook(saved(tmp_path / "a.xlsx", ["Survey"], ["Exported in March"]))
    answers = book.create_sheet("Answers")
    answers["A1"], answers["A2"] = "text", "It rained."
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(DiscourseWarning, match="read the sheet 'Answers'"):
        assert [each.text for each in load_documents(tmp_path / "a.xlsx")] == ["It rained."]


def test_a_wrong_size_a_local_date_and_a_formula_without_a_result(tmp_path):
    rows = ["text", "day", "sum"], ["It rained._x000D_\nWe left.", date(2024, 3, 5), "=1+1"]
    book = openpyxl.load_workbook(saved(tmp_path / "a.xlsx", *rows))
    book.active["B2"].number_format = "mm-dd-yy"  # the built-in one
    book.save(tmp_path / "a.xlsx")
    path = edited(tmp_path / "a.xlsx", tmp_path / "b.xlsx", b'ref="A1:C2"', b'ref="A1"')
    with pytest.warns(DiscourseWarning, match="formulas have no stored result"):
        (document,) = load_documents(path)
    assert document.text == "It rained.\r\nWe left."
    assert document.meta["record"] == {"day": "2024-03-05", "sum": ""}


@pytest.mark.parametrize(
    ("value", "code", "shown"),
    [
        (4.0, "General", "4"),
        (0.1 + 0.2, "General", "0.3"),
        (123456789012345.0, "General", "123456789012345"),
        (2.5, "0", "3"),
        (-1234.567, "#,##0.00", "-1,234.57"),
        (-1234.567, "#,##0_);[Red](#,##0)", "(1,235)"),
        (2.5, "#,##0.00 [$€-407]", "2.50 €"),
        (0, '0.00;-0.00;"-"??', "-"),
        (2.5, '0.0#" days"', "2.5 days"),
        (1234.5, "0.00E+00", "1.23E+03"),
        (2.5, "# ?/?", "2.5"),
        (MOMENT, "dd.mm.yyyy hh:mm", "05.03.2024 14:07"),
        (MOMENT, "[$-409]mmmm d, yy;@", "March 5, 24"),
        (MOMENT, "h:mm AM/PM", "2:07 PM"),
        (MOMENT, "mm:ss", "07:09"),
        (1.25, "[h]:mm", "30:00"),
        (-1, "yyyy-mm-dd", "-1"),
    ],
)
def test_number_formats(value, code, shown):
    assert formatted(value, code) == shown


def written(rows, columns):
    return openpyxl.load_workbook(io.BytesIO(table_workbook([rows], columns))).active


@pytest.mark.parametrize("text", ["=1+1", "+1", "-5", "@A1", "#N/A", "007", "TRUE", " a\r\nb "])
def test_written_text_stays_text(text):
    sheet = written([{"head": text, "=field": text}, {"=field": "x"}], ["head"])
    assert [(cell.value, cell.data_type) for cell in sheet[2]] == [(text, "s")] * 2
    assert (sheet["B1"].value, sheet["B1"].data_type) == ("=field", "s")


def test_a_users_column_is_numeric_only_if_all_of_it_is():
    rows = [{"n": 0.5, "grade": "3.50", "id": "12"}, {"n": None, "grade": "", "id": "007"}]
    sheet = written(rows, ["n"])
    assert list(sheet.values)[1:] == [(0.5, 3.5, "12"), (None, None, "007")]
    assert sheet["B2"].number_format == "0.00"


def test_control_characters_come_back(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(table_workbook([[{"text": "It rained.\x0bWe left."}]]))
    assert next(load_documents(tmp_path / "a.xlsx")).text == "It rained.\x0bWe left."


def test_a_cell_is_never_cut_short():
    with pytest.raises(DiscourseError, match=r"row 2: Excel holds only.*--to csv"):
        table_workbook([[{"text": "a" * 32_768}]])


@each_kind
def test_a_merged_cell_counts_for_each_of_its_rows(kind):
    with pytest.warns(DiscourseWarning, match="above the header on line 2"):
        records = [each.meta["record"] for each in load_documents(FIXTURES / f"merged.{kind}")]
    expected = [("9a", "3"), ("9a", "4"), ("", "4"), ("9b", "5")]
    assert [(each["class"], each["grade"]) for each in records] == expected
