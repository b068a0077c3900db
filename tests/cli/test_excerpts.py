"""The commands `chunk` and `summarize`."""

import json
import shutil

import pytest
from chunk_inputs import KETTLE, LONG_TOKEN, with_edus
from parsing import run

from spacy_discourse.annotation import to_document
from spacy_discourse.formats import dumps
from spacy_discourse.tree import Document, Tree

TEXT = "Notice\n\nWe stayed in,\nbecause it \x1b[2Jrained. Later we left."
STORM = Document(
    TEXT,
    ((0, 6), (8, 21), (22, 44), (45, 59)),
    Tree.from_arcs([1, None, 1, 1], ["organization-heading", None, "causal-cause", "joint-list"]),
    meta={"record": {"id": "storm"}, "arc_confidence": [1, None, 1, 1]},
)
PLAIN = "--syntax", "none"
commands = pytest.mark.parametrize("command", ["chunk", "summarize"])


def lines(result):
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.fixture
def storm(tmp_path):
    path = tmp_path / "storm.json"
    path.write_text(dumps([STORM], "json"))
    return path


def test_chunks_as_text_are_safe_for_a_terminal(storm):
    result = run("chunk", storm, "--max-tokens", 12, "--model", "never-loaded")
    assert "We stayed in,\nbecause it \\x1b[2Jrained." in result.stdout
    assert "\x1b" not in result.stdout


def test_more_blank_lines_part_the_chunks_than_any_has_inside(tmp_path):
    path = tmp_path / "kettle.json"
    path.write_text(dumps([to_document(with_edus(KETTLE, "lines"))], "json"))
    chunks = lines(run("chunk", path, "-n", 80, "--to", "jsonl"))
    assert run("chunk", path, "-n", 80).stdout == "\n\n\n".join(c["text"] for c in chunks) + "\n"
    assert all("context" not in chunk for chunk in chunks)


def test_markdown_keeps_its_blocks_and_gets_context(tmp_path):
    (tmp_path / "kettle.md").write_text(KETTLE)
    output = run("chunk", tmp_path, "-n", 80, "--context", "--syntax", "none").stdout
    assert all(block in output for block in KETTLE.strip().split("\n\n"))
    assert "[Kettle guide]\n## " in output
    chunks = lines(run("chunk", tmp_path, "-n", 20, "--context", "--to", "jsonl", *PLAIN))
    row = next(chunk for chunk in chunks if "Office" in chunk["text"])
    assert row["context"].startswith("Kettle guide\nSizes")


def test_overlap(storm):
    chunks = lines(run("chunk", storm, "-n", 6, "--unit", "words", "--overlap", 1, "--to", "jsonl"))
    assert chunks[-1]["start"] < chunks[-2]["end"]
    assert "at least 0" in run("chunk", storm, "--overlap", -1).stderr


@pytest.mark.parametrize("text", [LONG_TOKEN, "!" * 20_000], ids=["address", "marks"])
def test_a_long_token_is_split(text):
    options = "--unit", "characters", "-n", 200, "--to", "jsonl", *PLAIN
    chunks = lines(run("chunk", *options, stdin=text))
    assert all(len(c["text"]) <= 200 and c["text"] == text[c["start"] : c["end"]] for c in chunks)
    assert "".join(c["text"] for c in chunks).replace(" ", "") == text.replace(" ", "")


@pytest.mark.parametrize("unit", ["tokens", "words", "characters"])
def test_text_without_spaces(unit):
    text = "因为风太大，渡轮停在港口。乘客被送到一家旅馆。如果天气好转，明天就会开船。" * 3
    options = "--unit", unit, "-n", 30, "--to", "jsonl", "--model", "small", *PLAIN
    chunks = [chunk["text"] for chunk in lines(run("chunk", *options, stdin=text))]
    assert "".join(chunks) == text
    assert all(len(chunk) <= 30 and chunk.endswith("。") for chunk in chunks)
    (record,) = lines(run("summarize", *options, stdin=text))
    assert 0 < len(record["summary"]) <= 30


@commands
def test_equal_names_in_subfolders_stay_apart(command, storm, tmp_path):
    for season in ("spring", "autumn"):
        (tmp_path / "in" / season).mkdir(parents=True)
        shutil.copy(storm, tmp_path / "in" / season)
    assert run(command, tmp_path / "in", "-o", tmp_path / "out").exit_code == 0
    assert {path.parent.name for path in tmp_path.glob("out/*/storm.txt")} == {"spring", "autumn"}


@pytest.mark.parametrize(
    ("unit", "budget", "length"), [("words", 3, lambda t: len(t.split())), ("characters", 25, len)]
)
def test_chunks_as_json_lines(storm, unit, budget, length):
    chunks = lines(run("chunk", storm, "-n", budget, "--unit", unit, "--to", "jsonl"))
    assert [chunk["chunk"] for chunk in chunks] == list(range(len(chunks)))
    assert " ".join(chunk["text"] for chunk in chunks).split() == TEXT.split()
    for chunk in chunks:
        assert chunk["text"] == TEXT[chunk["start"] : chunk["end"]]
        assert length(chunk["text"]) <= budget
        assert (chunk["version"], chunk["document"], chunk["id"]) == (1, "storm", "storm")


def test_a_summary_keeps_paragraphs_apart(storm):
    assert run("summarize", storm, "-n", 5).stdout == "Notice\n\nWe stayed in,\n"
    (record,) = lines(run("summarize", storm, "-n", 4, "--to", "jsonl"))
    assert record["summary"] == "We stayed in,"
    assert record["spans"] == [{"start": 8, "end": 21, "text": "We stayed in,"}]


@commands
def test_several_documents_are_titled_and_a_bad_one_stops_nothing(command, storm, inputs):
    result = run(command, inputs / "refused/cycle.rs3", storm, inputs / "trees/one-edu.rs3")
    assert result.exit_code == 1
    assert "cycle.rs3" in result.stderr
    assert [line for line in result.stdout.splitlines() if "#" in line] == ["# storm", "# one-edu"]


@commands
def test_output_to_a_folder(command, storm, tmp_path):
    assert run(command, storm, "-o", tmp_path / "out").exit_code == 0
    assert (tmp_path / "out/storm.txt").read_text().split() == TEXT.split()


@commands
def test_raw_text_is_parsed(command, inputs):
    text = (inputs / "text/clean.txt").read_text("utf-8")
    records = lines(run(command, "-n", 30, "--to", "jsonl", "--syntax", "none", stdin=text))
    spans = records if command == "chunk" else records[0]["spans"]
    assert spans
    assert all(span["text"] == text[span["start"] : span["end"]] for span in spans)


def test_blank_text_gives_nothing(inputs):
    result = run("chunk", inputs / "text/blank.txt", "--syntax", "none")
    assert (result.exit_code, result.stdout) == (0, "")


@commands
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["-n", 0], "at least 1"),
        (["--model", "no-such"], "no-such"),
        (["--treebank", "no-such"], "treebank"),
    ],
)
def test_a_wrong_setting_is_refused_once(command, options, cause, inputs):
    result = run(command, inputs / "text/clean.txt", inputs / "text/one-word.txt", *options)
    assert (result.exit_code, result.stdout) == (1, "")
    assert len(result.stderr.splitlines()) == 1
    assert cause in result.stderr


def test_a_chunk_has_its_speakers_and_keeps_the_inputs_fields(tmp_path):
    text = "[00:07] Ann: We left early.\n[00:09] Bob: It rained.\n[00:12] Ann: It did."
    (tmp_path / "in.jsonl").write_text(json.dumps({"text": text, "start": "noon", "room": 4}))
    assert run("chunk", tmp_path / "in.jsonl", *PLAIN, "-o", tmp_path / "out.jsonl").exit_code == 0
    found = json.loads((tmp_path / "out.jsonl").read_text())
    assert (found["speakers"], found["start_time"]) == (["Ann", "Bob"], 7)
    assert (found["start"], found["input_start"], found["room"]) == (0, "noon", 4)


def test_markdown_is_cut_between_html_rows_and_under_bold_headings(inputs):
    def chunks(name):
        options = "--unit", "characters", "-n", 150, "--context", "--to", "jsonl"
        return lines(run("chunk", inputs / "markup" / name, *PLAIN, *options))

    texts = [each["text"] for each in chunks("html-table.md")]
    assert all(text.count("<tr>") == text.count("</tr>") for text in texts) and len(texts) > 2
    assert chunks("bold-headings.md")[-1]["context"].splitlines()[0] == "Prices"
