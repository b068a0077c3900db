"""What is particular to dis, rsd, SciDTB, DISRPT, edus and JSON."""

import json
from dataclasses import replace
from pathlib import Path

import conllu
import pytest

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import dumps, loads, read_documents
from spacy_discourse.formats.json import from_record, to_record
from spacy_discourse.tree import Attachment, Document, Tree

pytestmark = pytest.mark.filterwarnings("error::spacy_discourse.errors.DiscourseWarning")

FIXTURES = Path(__file__).parents[1] / "fixtures/formats"
CAUSE = Tree([None, Attachment(0, "cause", "NS", 1)])


def texts(document):
    return [document.text[start:end] for start, end in document.edus]


def table(*rows):
    return "".join(row.replace("  ", "\t") + "\n" for row in rows)


def words(*rows):
    pairs = [row.split() for row in rows]
    return table(*(f"{i}  {w}{'  _' * 7}  {misc}" for i, (w, misc) in enumerate(pairs, 1)))


def test_dis_brackets_markers_and_comments(inputs):
    (document,) = read_documents(inputs / "trees/brackets-and-markers.dis")
    assert document.tree.heads == (1, None, 1)
    assert texts(document) == [
        "The clerk (a new one) said",
        "item 2) was lost",
        "that we had paid for.",
    ]


@pytest.mark.parametrize(
    "leaves",
    [
        "(Nucleus(leaf 4)(rel2par span)(text _!A.<P>_!))"
        "(Satellite(leaf 5)(rel2par Cause)(text _!B_!))",
        "( NUCLEUS (leaf 4) (rel2par span) (text _!A. <P> _!) ) //x\r"
        "( satellite (leaf 5) (rel2par CAUSE) (text _!B!_) )",
        "( Nucleus (leaf 4) (rel2par span) (text A.<P>) )\n"
        "( Satellite (leaf 5) (rel2par cause) (text B) )\n",
    ],
)
def test_dis_as_other_programs_write_it(leaves):
    (document,) = loads(f"( Root (span 4 5) {leaves})")
    assert (document.text, document.tree) == ("A.\n\nB", CAUSE)


def test_rsd_without_depths_gets_an_order():
    rows = [
        f"{i}  unit  _  _  _  _  {head}  {rel}"
        for i, head, rel in [(1, 0, "ROOT"), (2, 1, "list_m"), (3, 1, "List_M")]
    ]
    assert list(loads(table(*rows), "rsd")[0].tree)[1:] == [(0, "list", "NN", 1)] * 2


def test_rsd_keeps_its_other_columns_while_its_tree_stands():
    text = table(
        "1  A  0  _  _  len=1  0  ROOT  _  _", "2  B  4  _  _  _  1  cause_r  _  dm-so-2-_"
    )
    (document,) = loads(text)
    assert dumps([document], "rsd") == text
    with pytest.warns(DiscourseWarning, match="dropped the rsd file's features"):
        assert "len=1" not in dumps([replace(document, tree=Tree([None, None]))], "rsd")


def test_scidtb_sentence_ends_and_unattached_units():
    nodes = [(0, -1, "ROOT", "null"), (1, 0, "We ran ", "ROOT"), (2, 1, "and hid <S>", "joint")]
    nodes += [(3, -1, "Why ? <S>", "null")]
    keys = ("id", "parent", "text", "relation")
    root = [dict(zip(keys, node, strict=True)) for node in nodes]
    (document,) = loads("\ufeff" + json.dumps({"root": root}), "json")
    assert texts(document) == ["We ran", "and hid", "Why ?"]
    assert list(document.tree) == [None, (0, "joint", "NN", 1), None]
    assert json.loads(dumps([document], "scidtb"))["root"][:3] == root[:3]


def test_edus_and_their_paragraphs():
    (document,) = loads("\nTitle\r\n \r\nWe left \r\nat six. <S>\nGood.<P>\nEnd", "edus")
    assert document.text == "Title\n\nWe left at six. Good.\n\nEnd"
    assert (len(document.edus), document.tree) == (5, None)


def test_conllu_gives_the_surface_text_and_comes_back_unchanged():
    documents = list(read_documents(FIXTURES / "syntax.conllu"))
    assert [document.name for document in documents] == ["first", "second"]
    assert documents[0].text == "We didn't go because it rained.\n\nPity"
    assert [texts(document) for document in documents] == [
        ["We didn't go", "because it rained.", "Pity"],
        ["Geh zum Café"],
    ]
    assert dumps(documents, "conllu") == (FIXTURES / "syntax.conllu").read_text()


@pytest.mark.parametrize("format", ["conllu", "tok"])
def test_another_reader_accepts_our_tables(format):
    document = Document("We left.\n\nIt rained—hard.", ((0, 8), (10, 19), (19, 25)), name="a")
    tokens = [token for sentence in conllu.parse(dumps([document], format)) for token in sentence]
    assert [t["form"] for t in tokens if t["misc"]["Seg"] == "B-seg"] == ["We", "It", "—hard."]


def test_older_disrpt_marks_and_unsegmented_tables():
    (old,) = loads("# newdoc_id = a\n" + words("A BeginSeg=Yes", "b _", "C BeginSeg=Yes"), "tok")
    assert (old.name, texts(old)) == ("a", ["A b", "C"])
    assert loads(words("A _", "b _"), "conllu")[0].edus is None


def test_gum_conllu_holds_a_tree_until_it_changes():
    (document,) = loads(words("A Discourse=ROOT:1:0", "B Discourse=cause:2->1:0:dm-so-2"))
    assert document.tree == loads(dumps([document], "conllu"))[0].tree == CAUSE
    other = Tree([Attachment(1, "cause", "SN", 1), None])
    with pytest.warns(DiscourseWarning, match="cannot hold: the tree"):
        assert "Discourse" not in dumps([replace(document, tree=other)], "conllu")


@pytest.mark.parametrize("format", ["json", "jsonl"])
def test_version_1_is_still_what_we_read_and_write(format):
    path = FIXTURES / f"version-1.{format}"
    assert dumps(list(read_documents(path)), format) == path.read_text()


def test_json_tells_raw_segmented_and_forest_apart():
    raw, segmented, forest = read_documents(FIXTURES / "version-1.jsonl")
    assert (raw.name, raw.edus, raw.meta["record"]) == ("7", None, {"id": 7, "lang": "en"})
    assert (len(segmented.edus), segmented.tree) == (2, None)
    assert forest.tree.roots == (0, 1)


def test_a_records_own_fields_survive():
    record = {"text": "Hi.", "version": "draft", "meta": {"a": [1]}}
    assert to_record(from_record(record)) == record
    parsed = replace(from_record(record), edus=((0, 3),), tree=Tree([None]))
    again = from_record(to_record(parsed))
    assert (again.tree, again.meta["record"]["meta"]) == (parsed.tree, record["meta"])
    assert to_record(parsed)["version"] == 1


def test_handwritten_json_may_leave_things_out():
    assert texts(from_record({"text": "a b a", "edus": ["a b", "a"]})) == ["a b", "a"]
    edus = [{"start": 0, "end": 2, "head": None}, {"text": "b", "head": 0, "relation": "Cause"}]
    document = from_record({"text": "a b", "edus": edus})
    assert (document.edus, document.tree) == (((0, 1), (2, 3)), CAUSE)


def test_a_bad_line_spoils_no_other(tmp_path):
    path, errors = tmp_path / "a.jsonl", []
    path.write_bytes(b'{"text": "A"}\n{"text": \n\n[1]\n{"text": "\0"}\n{"text": "B"}')
    documents = read_documents(path, on_error=errors.append)
    assert [(d.name, d.text) for d in documents] == [("a-1", "A"), ("a-6", "B")]
    assert [str(error).split(": ")[1][:6] for error in errors] == ["line 2", "line 4", "line 5"]


LEAF = "( Nucleus (leaf {}) (rel2par list) (text _!a_!) )"


@pytest.mark.parametrize(
    ("format", "text", "message"),
    [
        ("rs3", "<rst><body>\n<segment>", "line 2: broken XML"),
        ("rs3", "<html/>", "no <rst> element"),
        ("dis", f"( Root {LEAF.format(1)} ) )", "line 1: '\\)' is no part"),
        ("rsd", "1 A 0 _ _ _ 0 ROOT _ _", "line 1: 1 tab-separated column"),
        ("rsd", table("1  A  0  _  _  _  1  cause_r"), "line 1: .* cycle"),
        ("scidtb", '{"root": [{"id": 1, "parent": 4, "text": "a"}]}', "node 1: its head 4 is out"),
        ("scidtb", '{"root": [{"id": 2, "parent": 1, "text": "a", "nuclearity": "SN"}]}', "NS or"),
        ("tok", "# newdoc id = a\n1\tA\n", "line 2: 2 tab-separated"),
        ("json", '{"version": 2, "text": "", "edus": []}', "version 2 .* upgrade"),
        ("json", '{"text": "a b", "edus": ["a"]}', "'b', is in no EDU"),
        ("json", '{"text": "ab", "edus": [{"start": 0, "end": 2, "text": "a"}]}', "offsets give"),
        ("json", "[" * 100_000, "nested too deeply"),
        ("json", "", "no JSON document"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_place_and_the_cause(format, text, message):
    with pytest.raises(DiscourseError, match=f"^f: .*{message}"):
        loads(text, format, "f")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"( Root {LEAF.format(1)}\n{LEAF.format(3)} )", "line 2: leaf 3 follows leaf 1"),
        (f"( Root (span 1 3) {LEAF.format(1)} {LEAF.format(2)} )", "span 1 to 3 holds 2 leaves"),
    ],
)
def test_dis_follows_its_brackets_where_its_numbers_are_wrong(text, message):
    with pytest.warns(DiscourseWarning, match=message):
        assert loads(text)[0].tree.heads == (None, 0)


@pytest.mark.parametrize("head", ["2", "1", "x"])
def test_impossible_syntax_is_dropped_from_its_sentence_only(head):
    good = table("1  B  b  X  _  _  0  root  _  Seg=B-seg")
    with pytest.warns(DiscourseWarning, match="line 1: .*dropped the syntax of 1 sentence"):
        (document,) = loads(table(f"1  A  a  X  _  _  {head}  dep  _  Seg=B-seg", "") + good)
    assert table("1  A  a  X  _  _  _  _  _  Seg=B-seg", "") + good in dumps([document], "conllu")


def test_json_keeps_the_features_and_signals_of_rsd():
    text = table("1  A  0  _  _  len=1  0  ROOT  _  _", "2  B  0  _  _  _  1  cause_r  _  dm-so-2")
    assert dumps(loads(dumps(loads(text), "json")), "rsd") == text


@pytest.mark.parametrize("value", ["mine", {"signals": 1}, [["a"]], [1], None])
def test_a_users_field_is_not_taken_for_one_of_ours(value):
    fields = dict.fromkeys(("erst", "rsd", "text_blocks"), value)
    document = from_record({"text": "a", "edus": ["a"], **fields})
    assert document.meta == {"record": fields}


def test_json_keeps_the_blocks_of_markdown():
    (document,) = loads("# Tea\n\nBoil it.\n", "markdown")
    record = to_record(document)
    assert [block[0] for block in record["text_blocks"]] == ["heading", "paragraph"]
    assert from_record(record).meta == {"text_blocks": record["text_blocks"]}
    with pytest.raises(DiscourseError, match="markdown is only read"):
        dumps([document], "markdown")
