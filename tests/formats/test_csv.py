"""Spreadsheets as people save them, and tables that a spreadsheet opens safely."""

import csv
import io
import json
import re
import tracemalloc
import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_discourse import DiscourseError, DiscourseWarning
from spacy_discourse.formats import find_files, loads, read_documents, table_text

pytestmark = pytest.mark.filterwarnings("ignore::spacy_discourse.errors.DiscourseWarning")

FIRST = 'We stayed in, because it rained.\n\nZoë said; "never again".'
SECOND = "Prices rose | wages fell, so people left."
ROWS = [["id", "grade", "text"], ["007", "B", FIRST], ["008", "-3", SECOND]]


def sheet(rows=ROWS, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def read(text, column=None, format="csv"):
    return loads(text, format, "essays", text_column=column)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        *(sheet(delimiter=separator) for separator in ",;\t|"),
        sheet(lineterminator="\n", quoting=csv.QUOTE_ALL),
        "sep=;\r\n" + sheet(delimiter=";"),
        "Essays, spring term\r\n\r\n" + sheet(),
        sheet([["Text", "", ""], ["Saved", "today", ""], [], *ROWS], delimiter=";"),
        sheet([ROWS[0], ["", "", ""], ROWS[1], [], ROWS[0], ROWS[2], ["", "", ""]]),
        sheet([[*row, "", ""] for row in ROWS]),
        sheet([["id", "grade", "Essay"], *ROWS[1:]]),
        sheet([["Saved", "1.3.2024", "by Al"], *ROWS]),
        sheet([["All essays", "", ""], [" id", "grade ", "TEXT"], *ROWS[1:]]),
    ],
)
def test_every_way_of_saving_gives_the_same_documents(text, encoding, tmp_path):
    (path := tmp_path / "essays.csv").write_bytes(text.encode(encoding))
    assert [(d.name, d.text, d.meta) for d in read_documents(path)] == [
        ("007", FIRST, {"record": {"id": "007", "grade": "B"}}),
        ("008", SECOND, {"record": {"id": "008", "grade": "-3"}}),
    ]


cells = st.text('ab ,;|\t"\n雨', min_size=1).map(lambda text: f"x{text}x")


@given(st.lists(st.tuples(cells, cells), min_size=1, max_size=5), st.sampled_from(",;\t|"))
def test_any_cells_come_back(rows, separator):
    found = read(sheet([("note", "text"), *rows], delimiter=separator))
    assert [(d.meta["record"]["note"], d.text) for d in found] == rows


def test_one_column_may_have_bare_commas():
    found = read('text\nYes, it rained.\n"Two\nlines"\nNo, never, not once.\n')
    assert [d.text for d in found] == ["Yes, it rained.", "Two\nlines", "No, never, not once."]
    assert [d.name for d in found] == ["essays-1", "essays-2", "essays-3"]


def test_tabs_need_no_quoting():
    found = read('id\ttext\n1\t"Stop," she said.\n2\t"An open quote\n3\tThe end.\n', format="tsv")
    assert [d.text for d in found] == ['"Stop," she said.', '"An open quote', "The end."]


def test_an_unclear_text_column_lists_the_columns():
    text = sheet([["id", "prompt", "answer"], ["1", FIRST, SECOND]])
    with pytest.raises(DiscourseError, match="essays.*--text-column.*'id', 'prompt', 'answer'"):
        read(text)
    with pytest.raises(DiscourseError, match="no columns are named 'anser'.*'answer'"):
        read(text, "anser")
    [document] = read(text, "Answer")
    assert (document.text, document.meta["record"]["prompt"]) == (SECOND, FIRST)


def test_no_column_is_lost_to_its_name():
    [document] = read("text,a,a,,body\n1,2,3,4,It rained.\n", "body")
    expected = {"source_text": "1", "a": "2", "a (column 3)": "3", "column 4": "4"}
    assert document.meta["record"] == expected


def test_names_that_repeat_do_not_name_the_documents():
    assert [d.name for d in read("name,text\nAl,One.\nAl,Two.\n")] == ["essays-1", "essays-2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no documents"),
        ("id,text\n", "no rows below"),
        (sheet(ROWS[1:]), "may be a text, and not a header"),
        (
            'id,text\n1,Fine.\n2,"Cut off\nin the',
            "line 3, up to line 4: a quoted cell does not end",
        ),
        ("id,text\n1,Fine.\n2,Yes, no.\n3,Fine.\n", "line 3: 3 cells under 2 columns"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(DiscourseError, match=f"^essays: .*{message}"):
        read(text)


def test_a_bad_row_spoils_no_other_and_a_blank_one_is_mentioned(tmp_path):
    (path := tmp_path / "a.csv").write_text("id,text\n1,Fine.\n2,Yes, no.\n3,\n4,Fine.\n")
    errors = []
    with pytest.warns(DiscourseWarning, match="no text, such as line 4"):
        assert [d.name for d in read_documents(path, on_error=errors.append)] == ["1", "3", "4"]
    assert len(errors) == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_large_file_with_long_cells(encoding, tmp_path):
    rows = [["text", "n"], *([f"{FIRST}\n" * 3000, i] for i in range(7))]
    (path := tmp_path / "large.csv").write_bytes(sheet(rows).encode(encoding))
    assert [[d.text, int(d.meta["record"]["n"])] for d in read_documents(path)] == rows[1:]


@pytest.mark.parametrize(
    ("name", "texts", "notice"),
    [
        ("value-as-header.csv", ["We stayed at", "The bus left", "I like it"], "column 'body'"),
        ("stray-quotes.tsv", ['"I never', "The second", "I bought", "The last"], "line 2, up to"),
        ("qualtrics.csv", ["I chose it", "Although it"], "line 2 and line 3 as part of the header"),
        ("r-rownames.tsv", ["We stayed at", "The bus left"], None),
        ("leading-space.csv", [" We left", "We stayed"], None),
        ("html-in-cells.csv", ["The film", "We had fish"], "2 cell.s. hold HTML"),
        ("turkish.csv", ["Çocuklar ışığı söndürdü"], "read as Windows-1254"),
    ],
)
def test_awkward_sheets(name, texts, notice, inputs):
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        found = [document.text for document in read_documents(inputs / "tables" / name)]
    assert [text[: len(start)] for text, start in zip(found, texts, strict=True)] == texts
    assert any(re.search(notice, str(n.message)) for n in notices) if notice else not notices


@pytest.mark.parametrize(
    ("name", "message"),
    [("survey.csv", "unclear.*'id', 'question', 'answer'"), ("no-header.csv", "not a header")],
)
def test_awkward_sheets_that_are_refused(name, message, inputs):
    with pytest.raises(DiscourseError, match=f"{name}: line 1: .*{message}"):
        list(read_documents(inputs / "tables" / name))


A, B = "We left because it rained.", "It broke so I sent it back."


@pytest.mark.parametrize(
    "text",
    [
        f"Timestamp,Why did you choose this course?\n1/3/2024 10:00,{A}\n1/3/2024 10:05,{B}\n",
        f"Respondent ID,Why,Age\n,Open-Ended Response,Response\n11,{A},20\n12,{B},30\n",
        f"StartDate,ResponseId,Q1\nStart Date,Response ID,Why?\n2024,R_1,{A}\n2024,R_2,{B}\n",
        f",author,essay\n0,Mary Ann van Dam,{A}\n1,University of New South Wales,{B}\n",
        f"id,type,body,,\n1,text,{A},x,y\n2,image,{B},x,y\n",
        f"id,text,2023,2024\na,{A},1,2\nb,{B},3,4\n",
        f'id, text\n1, "{A}"\n2, {B}\n',
        f"id,text\n1,{A},\n2,{B},\n",
        f"id;score;text\n1;1,5;{A}\n2;2,5;{B}\n",
        f"id,text\n1,{A}\n\ufeffid,text\n2,{B}\n",
        f"id,text\r1,{A}\r2,{B}",
        f'"text"\n"1"\t"{A}"\n"2"\t"{B}"\n',
        f"Comments\n{A}\n{B}\n",
        f"Survey 2024\ntext\n{A}\n{B}\n",
        f"Survey 2024\nClass 7B\n\nComments\n{A}\n{B}\n",
        f"id,text,score\n1,{A},3\n2,{B},4\nTotal,,7\nClass average:,,3.5\n",
    ],
)
def test_headers_of_many_programs(text):
    assert [document.text for document in read(text)] == [A, B]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{A}\n{B}\n", "not a header"),
        (f"Great!\n{B}\n", "not a header"),
        (f"pos,Good value\nneg,{A}\npos,{B}\n", "not a header"),
        (f"Good value,5\n{A},1\n{B},2\n", "not a header"),
        (f"1,text,{A}\n2,image,{B}\n", "not a header"),
        (f"a1,text,{A}\na2,image,{B}\n", "not a header"),
        (f"a1,image,{A}\na2,text,{B}\n", "not a header"),
        (f"id,question,answer\n1,{A},Yes\n2,{A},No\n", "unclear"),
        (f"id,question,answer\n1,{A},Too dear.\n2,{B},No\n", "unclear"),
        (f"id,text\n1,Yes, {A}\n2,No, {B}\n", "line 2: 3 cells"),
        (f"id\ttext\n1\t{A}\tx\n2\t{B}\ty\n", "line 2: 3 cells"),
    ],
)
def test_no_row_is_taken_for_a_header_and_no_column_guessed(text, message):
    with pytest.raises(DiscourseError, match=message):
        read(text)


def test_below_a_full_row_only_the_user_can_name_the_header():
    assert len(read(f"Contact\n{A}\ntext\n{B}\n")) == 3
    assert [d.text for d in read(f"Survey\nanswer\n{A}\nanswer\n", "answer")] == [A, "answer"]


def test_doubtful_rows_are_kept_and_named():
    with pytest.warns(DiscourseWarning, match="line 2 may be part of the header"):
        assert len(read(f"age,text\nyears,Why?\n20,{A}\n30,{B}\n")) == 3
    with pytest.warns(DiscourseWarning, match="line 2, up to line 3: .*were read as one"):
        assert len(read('name,text\nAnn,"Good.\nHowever,I left."\n')) == 1


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("last", ['It is 24"', "It is 24."])
@pytest.mark.parametrize("keys", ["123", ["pos", "neg", "pos"]])
def test_stray_quotes_merge_no_rows(separator, last, keys):
    texts = ['"Never', A, last]
    lines = map(separator.join, [("key", "text"), *zip(keys, texts, strict=True)])
    with pytest.warns(DiscourseWarning, match="line 2, up to line 4: .*kept apart"):
        assert [d.text for d in read("\n".join(lines))] == texts


def test_a_rating_of_average_is_no_total():
    assert len(read(f"id,text,rating\n1,{A},good\n2,,average\n")) == 2


def test_a_short_first_answer_is_no_header():
    for top in ("Comments\nGood\n", "Comments\n\nGood\n\n", "text\n\nGood\n"):
        assert [d.text for d in read(f"{top}{A}\n{B}\n")] == ["Good", A, B]


def test_quotes_as_r_writes_them_and_a_list_in_a_cell():
    text = '"id"\t"text"\n1\t"He said \\"no\\"."\n2\t"Needs:\n•\tmilk"\n'
    assert [d.text for d in read(text, format="tsv")] == ['He said "no".', "Needs:\n•\tmilk"]


def test_a_name_that_returns_late_names_one_document():
    names = [d.name for d in read(sheet([["id", "text"], *([i % 400, A] for i in range(401))]))]
    assert names[-2:] == ["399", "essays-401"]


@pytest.mark.parametrize("separator", ",\t")
@pytest.mark.parametrize("cell", ["word " * 900, "A line.\n" * 900], ids=["line", "lines"])
def test_a_row_past_the_limit_spoils_no_other(cell, separator, tmp_path, monkeypatch):
    monkeypatch.setattr("spacy_discourse.formats._csv.MAX_CHARACTERS", 1000)
    rows = [["id", "text"], [1, A], [2, cell], [3, B], [4, "x", "y"]]
    (path := tmp_path / "a.csv").write_text(sheet(rows, delimiter=separator))
    errors = []
    assert [d.text for d in read_documents(path, on_error=errors.append)] == [A, B]
    assert "line 3: this row is over the limit of 1,000" in str(errors[0])
    assert f"line {5 + cell.count(chr(10))}: 3 cells" in str(errors[1])


@pytest.mark.parametrize("number", ["-1.5e-3", "-.5", "-5.", "-1E+5", "-1,234.5", "-2%"])
def test_a_users_number_goes_back_as_it_came(number):
    text = "".join(table_text([[{"score": number, "sum": f"{number}+A1"}]], "tsv"))
    assert text.splitlines()[1] == f"{number}\t'{number}+A1"


def test_a_spreadsheet_beside_texts_is_left_out(tmp_path):
    (tmp_path / "grades.csv").write_text(sheet(), "utf-8")
    assert find_files(tmp_path) == [tmp_path / "grades.csv"]
    (tmp_path / "one.txt").write_text("It rained.")
    with pytest.warns(DiscourseWarning, match="left out"):
        assert find_files(tmp_path) == [tmp_path / "one.txt"]


@pytest.mark.parametrize("cell", ["=1+1", "+1", "-3", "@A1", " =1", "\t=1", "＝1"])
def test_a_formula_stays_text(cell):
    text = "".join(table_text([[{"head": cell, "=field": "=x"}]], "csv", ["head"]))
    assert list(csv.reader(io.StringIO(text))) == [["head", "'=field"], [f"'{cell}", "'=x"]]


def test_numbers_stay_numbers_and_late_columns_are_kept():
    batches = [[{"a": -1.5, "score": "-3"}], [], [{"a": None, "tags": ["x"]}]]
    text = "".join(table_text(batches, "tsv", ["a"]))
    rows = list(csv.reader(io.StringIO(text), delimiter="\t"))
    assert rows == [["a", "score", "tags"], ["-1.5", "-3", ""], ["", "", '["x"]']]
    lines = "".join(table_text(batches, "jsonl")).splitlines()
    assert list(map(json.loads, lines)) == batches[0] + batches[2]


@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_a_table_is_never_whole_in_memory(format):
    batches = ([{"n": i, "text": "word " * 2000}] for i in range(500))
    tracemalloc.start()
    size = sum(map(len, table_text(batches, format)))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < size / 4
