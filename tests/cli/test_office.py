"""Folders of Word files and PDFs, in the commands and in `read`."""

import json
from pathlib import Path

import pytest
from office_files import PICTURE, column, docx, paragraph, pdf
from parsing import run
from spacy.tokens import DocBin

import spacy_discourse
from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import find_files

PLAIN = "--syntax", "none"
REPORT = pdf(column("We stayed in the house all day"), column("because it rained so hard there."))


@pytest.fixture
def essays(tmp_path):
    (folder := tmp_path / "essays").mkdir()
    files = {
        "ann.docx": docx(paragraph("We swam because it was hot.")),
        "~$ann.docx": b"\x03Ann",
        "bo.PDF": REPORT,
        "cy.doc": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
        "di.pdf": pdf(PICTURE),
        "ed.docx": REPORT,
        "flo.md": b"We left.",
    }
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


def test_a_bad_file_gets_a_line_and_the_others_are_parsed(essays):
    result = run("parse", essays, "--to", "jsonl", *PLAIN)
    records = {each["name"]: each for each in map(json.loads, result.stdout.splitlines())}
    assert list(records) == ["ann", "bo", "ed", "flo"]
    assert [edu["page"] for edu in records["bo"]["edus"]] == [1, 2]
    assert "page" not in records["ann"]["edus"][0]
    assert result.exit_code == 1
    assert result.stderr.count("cy.doc") == result.stderr.count("di.pdf") == 1
    assert "~$" not in result.stderr


def test_read_warns_of_a_folders_bad_files_and_refuses_one_that_is_named(essays):
    with pytest.warns(DiscourseWarning, match="cy.doc: it is an old|di.pdf: it has no") as warned:
        docs = spacy_discourse.read(essays)
    assert [doc._.discourse_name for doc in docs] == ["ann", "bo", "ed", "flo"]
    assert len(warned) == 2
    with pytest.raises(DiscourseError, match="di.pdf: .*OCR"):
        spacy_discourse.read(essays / "di.pdf")


def test_pages_outlast_parsing_and_saving(essays, tmp_path):
    nlp = spacy_discourse.load(syntax=None)
    doc, word = nlp.pipe(spacy_discourse.read([essays / "bo.PDF", essays / "ann.docx"], nlp=nlp))
    spacy_discourse.write(doc, tmp_path / "bo.json")
    copies = [doc, *spacy_discourse.read(tmp_path / "bo.json")]
    copies += DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(nlp.vocab)
    assert [[edu._.page for edu in copy._.edus] for copy in copies] == [[1, 2]] * 3
    assert word._.edus[0]._.page is None


def test_chunks_have_their_pages(essays):
    result = run("chunk", essays / "bo.PDF", "--to", "jsonl", *PLAIN)
    assert (json.loads(result.stdout)["page"], json.loads(result.stdout)["last_page"]) == (1, 2)


def test_standard_input_is_recognised():
    assert "all day because it" in run("convert", "-", "--to", "text", stdin=REPORT).stdout


def test_a_treebanks_manual_is_not_one_of_its_documents(tmp_path):
    for name in ("a.rs3", "b.rs3", "manual.pdf"):
        (tmp_path / name).touch()
    with pytest.warns(DiscourseWarning, match="--from pdf here, such as manual.pdf"):
        assert [file.name for file in find_files(tmp_path)] == ["a.rs3", "b.rs3"]


def test_a_folder_of_unknown_files_says_what_to_do(tmp_path):
    (tmp_path / "ann.odt").touch()
    with pytest.raises(DiscourseError, match="such as ann.odt; save them as .docx, .pdf or .txt"):
        find_files(tmp_path)


@pytest.mark.parametrize("name", ["report.docx", "report.pdf"])
def test_a_report_as_libreoffice_saves_it(name):
    """It has running heads and a footnote. The Word file also has a comment."""
    [doc] = spacy_discourse.read(Path(__file__).parents[2] / "docs" / "examples" / name)
    assert doc.text.split("\n\n") == [
        "The Ferry",
        "The ferry left late because a storm had damaged the pier.¹",
        "Nobody complained, although the crossing took four hours.",
        "¹ It was built in 1910.",
    ]
