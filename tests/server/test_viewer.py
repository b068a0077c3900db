"""Dropped files and downloads."""

from base64 import b64decode

import pytest

import spacy_discourse
from spacy_discourse.formats import loads

pytest.importorskip("fastapi")
from spacy_discourse.server._viewer import TABLE_FORMATS, TREE_FORMATS

SHEET = "id,text,price\n12345678901234567890,We stayed in because it rained.,=1+1\n2,Café shut.,3\n"


def read(client, name, content, **options):
    headers = {"Content-Type": "application/octet-stream"}
    return client.post(
        "/app/read", params={"name": name, **options}, content=content, headers=headers
    )


def download(client, records, to, statements=False):
    answer = client.post("/app/download", params={"to": to, "statements": statements}, json=records)
    assert answer.status_code == 200, answer.text
    return {suffix: b64decode(data) for suffix, data in answer.json()["files"].items()}


@pytest.fixture(scope="module")
def records(client):
    documents = read(client, "answers.csv", SHEET.encode("cp1252")).json()["documents"]
    return [document["record"] for document in documents]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("to", TREE_FORMATS)
def test_a_tree_downloads_in_every_format(client, records, to, tmp_path):
    for suffix, data in reversed(download(client, records[:1], to).items()):
        (path := tmp_path / f"result{suffix}").write_bytes(data)
    if to in ("html", "svg", "tree"):
        assert "rained" in path.read_text("utf-8")
    else:
        [doc] = spacy_discourse.read(path)
        assert doc.text.split()[:4] == ["We", "stayed", "in", "because"]


def test_a_sheets_rows_keep_their_fields(client, records):
    first, second = loads(download(client, records, "jsonl")[".jsonl"].decode(), "jsonl")
    assert first.tree and first.name == "12345678901234567890" and second.text == "Café shut."
    tables = {to: download(client, records, to, True)[f"-statements.{to}"] for to in TABLE_FORMATS}
    assert b"it rained" in tables["csv"] and b"'=1+1" in tables["csv"]
    assert tables["xlsx"].startswith(b"PK")


def test_a_files_own_tree_is_shown_as_it_is(client):
    tree = "1\tWe stayed\t_\t_\t_\t_\t0\tROOT\t_\t_\n2\tin.\t_\t_\t_\t_\t1\tmine_r\t_\t_\n"
    [document] = read(client, "a.rsd", tree.encode()).json()["documents"]
    shown = client.post("/app/show", json=[document["record"]]).json()
    assert loads(shown["record"], "jsonl")[0].tree[1].relation == "mine"


@pytest.mark.parametrize(
    ("name", "content"),
    [("empty.txt", b""), ("cut.docx", b"PK\3\4"), ("cut.pdf", b"%PDF-1.4"), ("a.rs3", b"<rst")],
)
def test_a_bad_file_is_named(client, name, content):
    answer = read(client, name, content)
    assert answer.status_code == 422 and name in answer.json()["detail"]


def test_a_files_name_is_no_path(client, folder):
    [document] = read(client, str(folder / "rain.txt"), b"What was sent.").json()["documents"]
    assert loads(document["record"], "jsonl")[0].text == "What was sent."
