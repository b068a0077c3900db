import json
import shutil
from pathlib import Path

import conllu
import pytest
import spacy
from spacy.tokens import DocBin
from strategies import deep_tree, document_of

import spacy_discourse
from spacy_discourse import convert
from spacy_discourse.annotation import get_tree, set_edus, to_document
from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import dumps, extension, loads, read_documents
from spacy_discourse.io import load_documents, read, serialize, write

pytestmark = pytest.mark.filterwarnings("ignore::spacy_discourse.errors.DiscourseWarning")

FIXTURES = Path(__file__).parent / "fixtures/formats"
SIGNALS, SYNTAX = FIXTURES / "signals.rs4", FIXTURES / "syntax.conllu"


@pytest.mark.parametrize("format", ["rs3", "rs4", "dis", "rsd", "scidtb", "json", "jsonl", "spacy"])
def test_docs_come_back_with_their_trees(tmp_path, format):
    (doc,) = read(SIGNALS)
    (path,) = write(doc, tmp_path / f"out{extension(format)}")
    (again,) = read(path)
    assert [edu.text for edu in again._.edus] == [edu.text for edu in doc._.edus]
    assert get_tree(again) == get_tree(doc)
    assert len(again._.discourse_arcs) == 3


def test_signals_survive_docs_and_a_default_docbin(tmp_path):
    DocBin(docs=read(SIGNALS)).to_disk(tmp_path / "a.spacy")
    write(read(tmp_path / "a.spacy"), tmp_path / "a.rs4")
    assert next(load_documents(tmp_path / "a.rs4")).meta == next(load_documents(SIGNALS)).meta


def test_conllu_keeps_its_tokens_and_syntax(tmp_path):
    first, second = read(SYNTAX)
    assert "|".join(t.text for t in first) == "We|did|n't|go|because|it|rained|.|\n\n|Pity"
    assert (first[6].lemma_, first[6].pos_, first[6].dep_, first[6].head.i) == (
        "rain",
        "VERB",
        "advcl",
        3,
    )
    assert [sentence.root.text for sentence in first.sents] == ["go", "Pity"]
    assert [(t.text, t.dep_) for t in second] == [("Geh", "ROOT"), ("zum", "case"), ("Café", "obl")]
    write([first, second], tmp_path / "a.conllu")
    assert (tmp_path / "a.conllu").read_text() == SYNTAX.read_text()


def test_conllu_follows_changes_to_the_doc(tmp_path):
    doc = read(SYNTAX)[0]
    doc[6].dep_ = "ccomp"
    set_edus(doc, [(0, 8), (9, 10)])
    write(doc, tmp_path / "a.conllu")
    (again,) = read(tmp_path / "a.conllu")
    assert (again.text, again[6].dep_, len(again._.edus)) == (doc.text, "ccomp", 2)


def test_a_pipelines_syntax_goes_into_conllu(tmp_path, syntax):
    doc = syntax("We didn't go\nbecause it rained.\n\nWhat a pity.")
    set_edus(doc, [(0, 4), (5, 9), (10, 14)])
    write(doc, tmp_path / "a.conllu")
    first, second = conllu.parse((tmp_path / "a.conllu").read_text())
    assert first.to_tree().token["form"] == "go"
    assert second.metadata["text"] == "What a pity."


@pytest.mark.parametrize("lang", [None, "zh", "xx"])
@pytest.mark.parametrize("edus", [["因为下雨，", "我们没去。"], ["因为 下雨 ，", "我们 没 去 。"]])
def test_chinese(tmp_path, lang, edus):
    (tmp_path / "a.edus").write_text("\n".join(edus))
    (doc,) = read(tmp_path / "a.edus", nlp=lang and spacy.blank(lang))
    assert [edu.text for edu in doc._.edus] == edus
    (path,) = convert(tmp_path / "a.edus", tmp_path / "a.tok", unspace=True)
    assert read(path)[0].text == "因为下雨，我们没去。"


def test_raw_text_is_kept_as_given(inputs):
    (doc,) = read(inputs / "text/bom-crlf.txt")
    assert doc.text.encode() == (inputs / "text/bom-crlf.txt").read_bytes()[3:]
    assert to_document(doc).edus is None


def test_a_folder_gives_each_document_once_in_its_fullest_format(tmp_path):
    shutil.copy(SIGNALS, tmp_path / "a.rs4")
    (tmp_path / "a.txt").write_text("Raw.")
    (tmp_path / "b.txt").write_text("Raw.")
    with pytest.warns(DiscourseWarning, match="left out 1 file.*a.txt"):
        found = [(d.name, d.tree is not None) for d in load_documents(tmp_path)]
    assert found == [("a", True), ("b", False)]


def test_writing_to_a_folder(tmp_path):
    docs = read(SYNTAX)
    docs[1]._.discourse_name = "../up"
    written = write(docs, tmp_path / "out", format="edus")
    assert written == [tmp_path / "out/first.edus", tmp_path / "out/_._up.edus"]
    assert len(read(tmp_path / "out")) == 2


@pytest.mark.parametrize(
    ("docs", "name", "format", "message"),
    [
        ([document_of(deep_tree(2))], "a.xyz", None, "gives no format"),
        ([document_of(deep_tree(2))] * 2, "a.rs3", None, "holds one document"),
        ([document_of(deep_tree(2), "x")] * 2, "out", "rs3", "two documents are named 'x'"),
        ([], "a.jsonl", None, "no documents"),
        ("some text", "a.json", None, "expected a Doc"),
    ],
)
def test_write_refuses_and_leaves_nothing(tmp_path, docs, name, format, message):
    with pytest.raises(DiscourseError, match=message):
        write(docs, tmp_path / name, format=format)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("data", [b"", b"text", DocBin().to_bytes(), DocBin().to_bytes()[:-5]])
def test_a_bad_docbin_is_refused(tmp_path, data):
    (tmp_path / "a.spacy").write_bytes(data)
    with pytest.raises(DiscourseError, match="a.spacy: .*DocBin"):
        read(tmp_path / "a.spacy")


def test_convert_does_the_good_files_and_then_raises(tmp_path, inputs):
    with pytest.raises(DiscourseError, match="cut-short.dis.*and 3 more"):
        convert([inputs / "refused", SIGNALS], tmp_path, to="dis")
    assert (tmp_path / "signals.dis").read_text() == dumps(list(read_documents(SIGNALS)), "dis")


def test_converting_a_docbin_keeps_its_other_annotation(tmp_path):
    (doc,) = read(SIGNALS)
    doc[0].tag_ = "PRP"
    write(doc, tmp_path / "a.spacy")
    (again,) = read(convert(tmp_path / "a.spacy", tmp_path / "b.spacy", binarize="right"))
    assert (again[0].tag_, get_tree(again).heads) == ("PRP", (None, 0, 1, 2))


def test_disrpt_syntax(corpora):
    path = corpora / "disrpt/eng.erst.gum_dev.conllu"
    words = [t for doc in read(path) for t in doc if not t.is_space]
    rows = [row for line in path.read_text().split("\n") if (row := line.split("\t"))[0].isdigit()]
    assert [(len(t), t.pos_, t.dep_.lower()) for t in words] == [
        (len(r[1]), r[3], r[7]) for r in rows
    ]


def test_a_docbin_that_inflates_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("spacy_discourse.formats.MAX_BYTES", 100_000)
    nlp = spacy.blank("en")
    write(nlp("a " * 20_000), tmp_path / "hollow.spacy")
    assert (tmp_path / "hollow.spacy").stat().st_size < 100_000
    with pytest.raises(DiscourseError, match="hollow.spacy: larger than the limit .* inflated"):
        read(tmp_path / "hollow.spacy")
    write(nlp(" ".join(map(str, range(2000)))), tmp_path / "ordinary.spacy")
    assert len(read(tmp_path / "ordinary.spacy")[0]) == 2000


def test_new_edus_and_trees_keep_a_records_fields(tmp_path, syntax_name):
    fields = {"id": 7, "url": "a", "tags": [1, None]}
    (tmp_path / "a.jsonl").write_text(json.dumps({"text": "We left\nas it rained.", **fields}))
    nlp = spacy_discourse.load(syntax=syntax_name)
    doc = nlp(read(tmp_path / "a.jsonl", nlp=nlp)[0])
    for name, value in [("edus", [(0, 2), (3, 7)]), ("discourse_arcs", [(0, 1, "x")])] * 2:
        setattr(doc._, name, value)
        assert fields.items() <= json.loads(serialize([doc], "json")).items()


def test_new_edus_keep_a_conllu_files_comments():
    doc = read(FIXTURES / "syntax.conllu")[0]
    comments = [line for line in serialize([doc], "conllu").splitlines() if line[:1] == b"#"]
    doc._.edus = [doc[:]]
    written = serialize([doc], "conllu")
    assert [line for line in written.splitlines() if line[:1] == b"#"] == comments
    assert len(loads(written.decode(), "conllu")[0].edus) == 1


def test_a_docbin_whose_text_outgrows_the_limit_is_refused(tmp_path, monkeypatch):
    doc = spacy.tokens.Doc(spacy.blank("en").vocab, words=["x" * 1000] * 500)
    DocBin(docs=[doc]).to_disk(tmp_path / "a.spacy")
    monkeypatch.setattr("spacy_discourse.formats.MAX_BYTES", 200_000)
    with pytest.raises(DiscourseError, match="a.spacy: larger than the limit"):
        read(tmp_path / "a.spacy")


def test_rels_is_written_with_its_token_file(inputs, tmp_path):
    (doc,) = read(inputs / "treebanks/ferry.rels", respace=True, multinuclear=["cause"])
    assert doc.text.endswith("strong.") and doc._.discourse_arcs[0].nuclearity == "NN"
    with pytest.warns(DiscourseWarning, match="no nuclearity"):
        (again,) = read(write(doc, tmp_path / "a.rels"))
    assert [len(edu) for edu in again._.edus] == [5, 6]


def test_a_contraction_takes_the_place_of_its_highest_word(tmp_path):
    rows = ["1 Além 3", "2-3 disso _", "2 de 1", "3 isso 4", "4 choveu 0"]
    lines = ["{}\t{}\t_\t_\t_\t_\t{}\tdep\t_\t_\n".format(*row.split()) for row in rows]
    (tmp_path / "a.conllu").write_text("".join(lines), "utf-8")
    [doc] = read(tmp_path / "a.conllu")
    assert [token.head.text for token in doc] == ["disso", "choveu", "choveu"]


@pytest.mark.parametrize(
    ("name", "wanted"),
    [("con", "con_"), ("AUX.v2", "AUX_.v2"), ("com1", "com1_"), ("end.", "end_"), ("cone", "cone")],
)
def test_a_file_never_gets_a_name_that_windows_reserves(name, wanted, tmp_path):
    assert write(document_of(deep_tree(2), name), tmp_path, format="dis")[0].stem == wanted
