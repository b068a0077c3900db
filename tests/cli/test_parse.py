import csv
import json
import re
import shutil
import subprocess
import sys

import pytest
import spacy
import typer
from parsing import contents, parse, records, run, text, write_folder, write_lines

import spacy_discourse
from spacy_discourse.annotation import to_document
from spacy_discourse.cli import app
from spacy_discourse.formats import extension
from spacy_discourse.io import load_documents
from spacy_discourse.pipeline.bundled import METHODS, MODELS
from spacy_discourse.pipeline.parser import DECODERS
from spacy_discourse.text import MAX_CHARACTERS

READABLE = ["rs3", "rs4", "dis", "rsd", "scidtb", "tok", "conllu", "edus", "json", "jsonl", "spacy"]


@pytest.fixture
def clean(inputs):
    return inputs / "text" / "clean.txt"


def edu_words(document):
    return [document.text[start:end].split() for start, end in document.edus]


def test_a_readable_tree_from_standard_input():
    result = parse(stdin="We stayed at home because it rained all day.")
    assert (result.exit_code, result.stderr) == (0, "")
    first, second = result.stdout.splitlines()
    assert "[root] We stayed at home" in first and second.endswith("because it rained all day.")


def test_the_command_gives_what_the_pipeline_gives(clean):
    expected = to_document(spacy_discourse.load(syntax="none")(clean.read_text("utf-8")))
    (found,) = spacy_discourse.formats.loads(parse(clean, "--to", "json").stdout)
    assert (found.text, found.edus, found.tree) == (expected.text, expected.edus, expected.tree)


def test_every_way_of_saving_a_text_gives_one_tree(inputs, tmp_path, syntax_name):
    result = parse(inputs / "text", "--to", "json", "-o", tmp_path, syntax=syntax_name)
    assert result.exit_code == 0
    found = {document.name: document for document in load_documents(tmp_path)}
    for name in ("bom-crlf", "utf16", "cp1252", "hard-wrapped", "line-per-paragraph"):
        assert edu_words(found[name]) == edu_words(found["clean"]), name
        assert found[name].tree == found["clean"].tree, name
    assert found["bom-crlf"].text == (inputs / "text/bom-crlf.txt").read_bytes().decode("utf-8-sig")
    assert found["blank"].edus == () and len(found["one-word"].tree) == 1


@pytest.mark.parametrize("to", [*READABLE, "tree", "html", "svg"])
def test_every_output_format(inputs, tmp_path, to):
    files = [inputs / "text" / f"{name}.txt" for name in ("blank", "markup", "one-word")]
    result = parse(*files, "--to", to, "-o", tmp_path)
    assert result.exit_code == 0 and "the tree" not in result.stderr
    assert sorted(contents(tmp_path)) == [file.stem + extension(to) for file in files]
    for file in files[1:] if to in READABLE else []:
        (document,) = load_documents(tmp_path / (file.stem + extension(to)))
        assert "".join(document.text.split()) == "".join(file.read_text("utf-8").split())


@pytest.mark.parametrize("decoder", DECODERS)
def test_given_edus_are_kept(tmp_path, decoder):
    lines = ["We stayed", "at home because it rained. It did not", "stop."]
    (tmp_path / "a.edus").write_text("\n".join(lines))
    (tmp_path / "b.txt").write_text(" ".join(lines))
    given, raw = records(parse(tmp_path, "--to", "jsonl", "--decoder", decoder).stdout)
    assert [edu["text"] for edu in given["edus"]] == lines != [edu["text"] for edu in raw["edus"]]
    assert [edu["head"] for edu in given["edus"]].count(None) == 1


def test_a_given_tree_is_replaced(inputs):
    source = inputs / "trees" / "unattached-title.rs3"
    (gold,) = load_documents(source)
    (found,) = spacy_discourse.formats.loads(parse(source, "--to", "json").stdout)
    assert found.edus == gold.edus and (len(gold.tree.roots), len(found.tree.roots)) == (2, 1)


def test_docbins_keep_their_tokens_syntax_and_entities(tmp_path, syntax_name):
    words = ["Ann Lee", "left", "because", "it", "rained"]
    doc = spacy.tokens.Doc(
        spacy.blank("en").vocab, words, heads=[1] * 5, deps=["x"] * 5, ents=["B-WHO", *"OOOO"]
    )
    spacy.tokens.DocBin(docs=[doc, doc]).to_disk(tmp_path / "in.spacy")
    result = parse(tmp_path / "in.spacy", "-o", tmp_path / "out.spacy", syntax=syntax_name)
    assert result.exit_code == 0
    assert sorted(contents(tmp_path)) == ["in.spacy", "out.spacy"]
    first, second = spacy_discourse.read(tmp_path / "out.spacy")
    assert [(token.text, token.dep_) for token in second] == [(word, "x") for word in words]
    assert second.ents[0].label_ == "WHO" and first._.rst_tree is not None


def test_a_docbin_of_several_documents_on_standard_output(tmp_path):
    result = parse(write_lines(tmp_path / "in.jsonl", 3), "--to", "spacy")
    (tmp_path / "out.spacy").write_bytes(result.stdout_bytes)
    docs = spacy_discourse.read(tmp_path / "out.spacy")
    assert [(doc._.discourse_name, doc.text) for doc in docs] == [
        (f"d{i}", text(i)) for i in range(3)
    ]


def test_json_lines_keep_their_fields_and_bad_lines_stop_nothing():
    good = [{"text": text(1), "url": "a", "tags": [1, {"b": None}]}, {"text": "", "year": 1999}]
    lines = [json.dumps(good[0]), "{broken", '{"text": 3}', json.dumps(good[1])]
    result = parse("--from", "jsonl", "--to", "jsonl", stdin="\n".join(lines))
    assert result.exit_code == 1
    first, second = result.stderr.splitlines()
    assert "line 2" in first and "line 3" in second
    found = records(result.stdout)
    assert all(given.items() <= record.items() for given, record in zip(good, found, strict=True))


def test_json_lines_to_a_file_each(tmp_path):
    parse(write_lines(tmp_path / "in.jsonl", 2), "--to", "rs3", "-o", tmp_path / "out")
    assert sorted(contents(tmp_path / "out")) == ["d0.rs3", "d1.rs3"]


def test_several_trees_get_titles_and_one_document_formats_need_a_folder(tmp_path):
    folder = write_folder(tmp_path / "in", 2)
    assert [x for x in parse(folder).stdout.splitlines() if x[:1] == "#"] == ["# d000", "# d001"]
    result = parse(folder, "--to", "rs3")
    assert (result.exit_code, result.stdout) == (1, "") and "-o" in result.stderr


def test_bad_files_are_named_and_the_rest_are_parsed(inputs, clean, tmp_path):
    result = parse(inputs / "refused", "missing.txt", clean, "--to", "json", "-o", tmp_path)
    assert result.exit_code == 1 and len(result.stderr.splitlines()) == 5
    assert all(file.name in result.stderr for file in (inputs / "refused").iterdir())
    assert list(contents(tmp_path)) == ["clean.json"]


def test_neither_an_input_nor_another_result_is_overwritten(tmp_path):
    for name, content in [("a.edus", "Kept."), ("b.text", "First."), ("b.txt", "Second.")]:
        (tmp_path / name).write_text(content)
    result = parse(tmp_path, "--to", "edus", "-o", tmp_path)
    assert result.exit_code == 1 and result.stderr.count("would overwrite") == 2
    assert (tmp_path / "a.edus").read_text() == "Kept."
    assert (tmp_path / "b.edus").read_text() == "First.\n"


def test_an_unwritable_result_stops_no_other(tmp_path):
    (tmp_path / "out" / "d000.json").mkdir(parents=True)
    result = parse(write_folder(tmp_path / "in", 2), "--to", "json", "-o", tmp_path / "out")
    assert result.exit_code == 1 and "d000.json: cannot write" in result.stderr
    assert list(contents(tmp_path / "out")) == ["d000.json", "d001.json"]


def test_a_stated_encoding(tmp_path):
    (tmp_path / "a.txt").write_bytes("He said привет.".encode("koi8-r"))
    assert "привет" in parse(tmp_path / "a.txt", "--encoding", "koi8-r").stdout


def test_a_document_past_the_limit_is_refused_before_any_model_loads():
    result = parse("--model", "never-loaded", stdin="a " * (MAX_CHARACTERS // 2 + 1))
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 1 and f"{MAX_CHARACTERS:,}" in line


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["--decoder", "best"], "eisner"),
        (["--model", "medium"], "small, open, large, open-large, xlarge, multilingual"),
        (["--syntax", "no_such_pipeline"], "'auto' or 'none'"),
        (["--to", "odt"], "rs3"),
        (["--to", "docx"], "only read"),
        (["--n-process", "0"], "1 or more"),
        (["--n-process", "2", "--decoder", "best"], "eisner"),
        (["--n-process", "2", "--dask", "unused"], "leave out"),
    ],
)
def test_a_wrong_setting_gets_one_line_and_leaves_nothing(tmp_path, arguments, advice):
    out = tmp_path / "out"
    result = parse(write_folder(tmp_path / "in", 2), "-o", out, *arguments)
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 1 and advice in line
    assert not out.exists()


def test_without_a_syntax_pipeline_it_says_so_once(tmp_path, monkeypatch):
    monkeypatch.setattr(spacy.util, "get_installed_models", list)
    result = parse(
        write_lines(tmp_path / "in.jsonl", 3, padding=30_000), "--to", "jsonl", syntax="auto"
    )
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 0 and "without syntax" in line


def test_the_progress_bar_is_on_standard_error(tmp_path):
    result = parse(write_lines(tmp_path / "in.jsonl", 3), "-o", tmp_path / "o.jsonl", "--progress")
    assert "3/3" in result.stderr and result.stdout == ""


def test_help_does_not_import_spacy():
    code = (
        "import sys; from spacy_discourse.cli import app;"
        "app(['parse', '--help'], standalone_mode=False); assert 'spacy' not in sys.modules"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.returncode == 0 and "--resume" in result.stdout


def edu_starts(table):
    return [line.split("\t")[0] for line in table.splitlines() if "B-seg" in line]


@pytest.mark.parametrize("format", ["tok", "conllu", "spacy", "json", "edus", "rs3"])
def test_copied_edus_get_a_notice_and_resegment_predicts_them(inputs, tmp_path, format):
    (source,) = spacy_discourse.convert(inputs / "odd-gold.tok", tmp_path, to=format)
    copied = parse(source, "--to", "tok")
    assert edu_starts(copied.stdout) == ["1", "3", "8"] and "--resegment" in copied.stderr
    predicted = parse(source, "--to", "tok", "--resegment")
    assert edu_starts(predicted.stdout) == ["1", "6"] and "--resegment" not in predicted.stderr


def test_the_notice_comes_once_and_also_with_a_tree_over_a_benchmark_file(inputs, tmp_path):
    (tmp_path / "a.tok").write_text("\n".join([(inputs / "odd-gold.tok").read_text()] * 300))
    assert parse(tmp_path / "a.tok", "--to", "tok").stderr.count("--resegment") == 1
    assert "only the tree" in parse(inputs / "odd-gold.tok", "--to", "json").stderr
    assert parse("--from", "edus", "--to", "json", stdin="We left\nas it rained.").stderr == ""


def test_the_treebank_reaches_load(monkeypatch):
    asked, load = [], spacy_discourse.load
    spy = lambda *settings: asked.append(settings[3]) or load(*settings[:3])  # noqa: E731
    monkeypatch.setattr("spacy_discourse.loading.load", spy)
    assert parse("--treebank", "pcc", stdin="Hello.").exit_code == 0 and asked == ["pcc"]


def test_a_token_file_is_parsed_with_natural_spacing_and_keeps_its_lines(inputs, syntax_name):
    source = inputs / "treebanks/ferry.tok"
    assert json.loads(parse(source, "--to", "json").stdout)["text"].endswith("was strong.")
    result = parse(source, "--to", "tok", "--resegment", "--syntax", syntax_name)
    assert result.stdout == source.read_text()


def test_masked_words_are_pointed_out_and_not_segmented(tmp_path):
    lines = [f"{i}\t{'_' * (i % 7 + 1)}" + "\t_" * 8 for i in range(1, 80)]
    (tmp_path / "a.tok").write_text("\n".join(lines))
    result = parse(tmp_path / "a.tok", "--to", "tok")
    assert edu_starts(result.stdout) == ["1"] and "a: its words are masked" in result.stderr


def test_rels_can_be_read_back_and_leaves_an_input_as_it_is(inputs, clean, tmp_path):
    parse(clean, "--to", "rels", "-o", tmp_path)
    (document,) = load_documents(tmp_path / "clean.rels")
    heads = [edu["head"] for edu in json.loads(parse(clean, "--to", "json").stdout)["edus"]]
    assert list(document.tree.heads) == heads
    gold = shutil.copy(inputs / "odd-gold.tok", tmp_path)
    result = parse(gold, "--to", "rels", "--resegment", "-o", tmp_path)
    assert contents(tmp_path)["odd-gold.tok"] == (inputs / "odd-gold.tok").read_bytes()
    assert "odd-gold.tok: left as it is" in result.stderr


def test_the_blocks_of_a_page_reach_the_model_and_the_result(inputs):
    record = json.loads(parse(inputs / "documents/page.html", "--to", "json").stdout)
    assert record["text_blocks"][0][0] == "heading"


def test_help_names_the_models_that_load_has():
    words = set(re.findall(r"[\w-]+", parse("--help").stdout))
    assert {*MODELS, *METHODS} <= words


def test_tokens_alone_are_segmented_within_two_points_of_conllu(corpora, tmp_path, syntax_name):
    def readable(path):  # the words of the Reddit documents are masked
        return [d for d in load_documents(path) if "reddit" not in d.name]

    scores = {}
    for format in ("conllu", "tok"):
        gold, predicted = corpora / f"disrpt/eng.erst.gum_dev.{format}", tmp_path / f"a.{format}"
        parse(gold, "--resegment", "--syntax", syntax_name, "-o", predicted)
        result = spacy_discourse.evaluate(readable(gold), readable(predicted))
        scores[format] = result["segmentation"]["f"]
    assert scores["tok"] > scores["conllu"] - 2 > 90


def test_uncertainty_lists_the_documents_in_place_of_their_trees(tmp_path):
    result = parse(write_folder(tmp_path / "in", 3), "--uncertainty")
    header, *rows = [line.split("\t") for line in result.stdout.splitlines()]
    assert header[0] == "uncertainty" and {row[2] for row in rows} == {"d000", "d001", "d002"}
    assert [row[0] for row in rows] == sorted((row[0] for row in rows), reverse=True)


def test_uncertainty_tells_files_of_one_name_apart(tmp_path):
    folders = [write_folder(tmp_path / name, 1) for name in "ab"]
    rows = parse(*folders, "--uncertainty").stdout.splitlines()[1:]
    assert {row.split("\t")[2] for row in rows} == {"a/d000", "b/d000"}


def test_an_rs3_header_offers_the_relations_of_a_list(tmp_path):
    (tmp_path / "list.txt").write_text("rebuttal\trst\n")
    options = "--relations", tmp_path / "list.txt"
    assert 'name="rebuttal"' in parse(*options, "--to", "rs3", stdin="We left.").stdout
    assert "only rs3 and rs4" in parse(*options, "--to", "json", stdin="We left.").stderr


def test_uncertainty_keeps_names_as_text(tmp_path):
    lines = [json.dumps({"id": name, "text": text(1)}) for name in ("=2+2", '"a\tb')]
    result = parse("--from", "jsonl", "--uncertainty", stdin="\n".join(lines))
    rows = csv.DictReader(result.stdout.splitlines(), delimiter="\t")
    first, second = sorted(row["document"] for row in rows)
    assert first.startswith('"a') and first.endswith("b") and second == "'=2+2"


@pytest.mark.parametrize("command", ["parse", "table", "profile", "chunk", "summarize"])
def test_the_default_model_parses_only_english(command, tmp_path):
    german = (
        "Wir sind zu Hause geblieben, weil es den ganzen Tag geregnet hat und die Straße nass war."
    )
    (tmp_path / "mixed.csv").write_text(f'id,text\nen,"{text(1)}"\nde,"{german}"\n', "utf-8")
    arguments = [command, tmp_path / "mixed.csv", "--syntax", "none", "--to", "jsonl"]
    arguments += ["--by", "document"] * (command == "profile")
    result = run(*arguments)
    (line,) = [line for line in result.stderr.splitlines() if line.startswith("error")]
    assert result.exit_code == 1 and "mixed.csv: de: " in line and "--model multilingual" in line
    assert '"en"' in result.stdout and '"de"' not in result.stdout
    named = run(*arguments, "--model", "small")
    assert named.exit_code == 0 and '"de"' in named.stdout


def test_help_groups_all_commands_with_the_everyday_ones_first():
    sections = run("--help").stdout.partition("Everyday commands:\n")[2]
    names = re.findall(r"^  (\w+)", sections, re.MULTILINE)
    assert names[0] == "parse" and "\nModels:\n" in sections
    assert sorted(names) == sorted(typer.main.get_command(app).commands)
