"""DISRPT's relation tables."""

import json
import shutil

import pytest
from hypothesis import given, settings
from strategies import documents, trees

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import dumps, loads, read_documents
from spacy_discourse.formats._relations import shared_label
from spacy_discourse.tree import GUM_RELATIONS, RST_DT_RELATIONS, SCIDTB_RELATIONS

HEADER = "doc unit1_toks unit2_toks dir orig_label"


def read(folder, *rows, starts=(1, 3, 5, 7), name="x"):
    """Read these rows with two documents, "a" and "b", of eight tokens each."""
    tokens = [
        f"{i}\tw{i}" + "\t_" * 7 + f"\tSeg={'B-seg' if i in starts else 'O'}" for i in range(1, 9)
    ]
    lines = [line for doc in "ab" for line in (f"# newdoc id = {doc}", *tokens, "")]
    (folder / f"{name}.tok").write_text("\n".join(lines))
    (folder / f"{name}.rels").write_text("\n".join([HEADER, *rows]).replace(" ", "\t"))
    return list(read_documents(folder / f"{name}.rels"))


def chain(doc, label="cause"):
    return [f"{doc} 1-2 {unit} 1<2 {label}" for unit in ("3-4", "5-6", "7-8")]


def saved(documents, folder, tokens="tok"):
    for format in ("rels", tokens):
        (folder / f"saved.{format}").write_text(dumps(documents, format), "utf-8")
    return list(read_documents(folder / "saved.rels"))


def test_the_tokens_come_from_the_file_beside_it(inputs):
    (document,) = read_documents(inputs / "treebanks/ferry.rels")
    assert document.text == "The ferry stayed in port because the wind was strong ."
    assert list(document.tree) == [None, (0, "cause", "NS", 1)]


@pytest.mark.parametrize(
    ("corpus", "whole", "total"),
    [
        ("spa.rst.rststb", 266, 267),
        ("por.rst.cstn", 134, 140),
        ("eus.rst.ert", 154, 164),
        ("nld.rst.nldt", 78, 80),
    ],
)
def test_treebanks_warn_of_each_document_that_is_not_one_tree(corpora, corpus, whole, total):
    with pytest.warns(DiscourseWarning) as caught:
        found = [d for p in corpora.glob(f"disrpt/{corpus}/*.rels") for d in read_documents(p)]
    assert len(found) == total
    assert sum(d.tree is not None and len(d.tree.roots) == 1 for d in found) == whole
    assert len(caught) == total - whole


def test_a_unit_in_parts_is_a_same_unit_whose_later_part_may_be_named_alone(tmp_path):
    a, _ = read(tmp_path, "a 1-2,5-6 7-8 1<2 cause", "a 3-4 5-6 1>2 means", *chain("b"))
    assert [arc and arc[:3] for arc in a.tree] == [
        None,
        (2, "means", "SN"),
        (0, "same-unit", "NN"),
        (0, "cause", "NS"),
    ]


@pytest.mark.parametrize(
    "label", ["Unión", "sekuentzia", "contrast", "restatement-mn", "JointMult"]
)
def test_multinuclear_labels(tmp_path, label):
    a, _ = read(tmp_path, *chain("a", label), *chain("b"))
    assert list(a.tree) == [None, *[(0, label.lower(), "NN", 1)] * 3]


@pytest.mark.parametrize(
    ("rows", "warning", "heads"),
    [
        ([], "no row names it", None),
        (["a 1-2 3-5 1<2 cause"], "line 2: tokens 3-5 are not whole EDUs", None),
        ([*chain("a"), "a 3-4 5-6 1<2 cause"], "line 5: EDU 3 has a second head", None),
        ([*chain("a"), "a 1-2 3-4 1>2 cause"], "line 5: EDU 1 is in a cycle", None),
        (chain("a")[:2], "its relations leave 2 separate trees", (None, 0, 0, None)),
    ],
)
def test_an_odd_document_spoils_no_other(tmp_path, rows, warning, heads):
    with pytest.warns(DiscourseWarning, match=f"x.rels: a: {warning}"):
        a, b = read(tmp_path, *rows, *chain("b"))
    assert (len(a.edus), a.tree and a.tree.heads, b.tree.heads) == (4, heads, (None, 0, 0, 0))


def test_gums_secondary_edges_leave_its_tree(tmp_path):
    rows = [*chain("a", "causal-cause"), "a 3-4 5-6 1<2 joint-list", *chain("b", "causal-cause")]
    with pytest.warns(DiscourseWarning, match="dropped 1 secondary edge"):
        assert read(tmp_path, *rows)[0].tree.heads == (None, 0, 0, 0)


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([*chain("a"), "a 3-4 5-6 1<2 goal"], {}, "second head; these relations form a graph"),
        (chain("a"), {"name": "fra.sdrt.x_dev"}, "SDRT relations form a graph"),
        (chain("a"), {"starts": ()}, "marks no EDUs"),
        (chain("c"), {}, "line 2: the token file has no document 'c'"),
        (["a 1-2 x 1<2 cause"], {}, "line 2: 'x' is not a list of token ranges"),
        (["a 1-2 3-4 < cause"], {}, "line 2: the direction"),
        (["a 1-2 3-4 1<2"], {}, "line 2: 4 tab-separated"),
    ],
)
def test_refusals(tmp_path, rows, options, message):
    with pytest.raises(DiscourseError, match=f"rels: .*{message}"):
        read(tmp_path, *rows, **options)


def test_the_token_file_is_needed(inputs, tmp_path):
    path = shutil.copy(inputs / "treebanks/ferry.rels", tmp_path)
    with pytest.raises(DiscourseError, match="put ferry.tok or .conllu beside it"):
        list(read_documents(path))


def test_a_file_is_written_as_it_was_read(inputs):
    path = inputs / "treebanks/ferry.rels"
    assert dumps(list(read_documents(path)), "rels") == path.read_text()


@pytest.mark.filterwarnings("ignore::spacy_discourse.errors.DiscourseWarning")
@settings(max_examples=60)
@given(document=documents(trees(min_edus=2)))
def test_heads_and_relations_come_back(tmp_path_factory, document):
    (again,) = saved([document], tmp_path_factory.mktemp("rels"))
    assert [arc and arc[:2] for arc in again.tree] == [arc and arc[:2] for arc in document.tree]


def test_the_writer_warns_of_what_cannot_be_inferred():
    with pytest.warns(DiscourseWarning, match="no nuclearity or attachment order, and 1 arc"):
        dumps(loads("(Cause[N][N] _!a!_ _!b!_)"), "rels")


@pytest.mark.filterwarnings("ignore::spacy_discourse.errors.DiscourseWarning")
def test_a_treebank_is_written_with_its_own_token_numbers(corpora, tmp_path):
    path = corpora / "disrpt/por.rst.cstn/por.rst.cstn_test.rels"
    found = list(read_documents(path))
    assert [d.tree for d in saved(found, tmp_path)] == [d.tree for d in found]

    def rows(file):
        lines = [line.split("\t") for line in file.read_text("utf-8").splitlines()]
        return {(*cells[:5], cells[11], *cells[13:]) for cells in lines}

    assert rows(tmp_path / "saved.rels") == rows(path)


@pytest.mark.parametrize("last", ["\t_", "\tBeginSeg=Yes"])
def test_a_row_may_lack_one_of_its_last_columns(last):
    text = f"1\tGo\tgo\tVERB\t_\t_\t0\troot\t_\tBeginSeg=Yes\n2\ton\ton\tADP\t_\t_\t1\tprt{last}\n"
    (document,) = loads(text, "conllu")
    assert (document.text, len(document.edus)) == ("Go on", 1 + ("Seg" in last))
    assert dumps([document], "conllu").splitlines()[2].split("\t")[6:9] == ["1", "prt", "_"]


def test_the_token_file_that_the_rows_fit_is_taken(tmp_path):
    read(tmp_path, *chain("a"), *chain("b"))
    (tmp_path / "x.tok").rename(tmp_path / "x.conllu")
    a, _ = read(tmp_path, *chain("a"), *chain("b"), starts=(1, 4, 6, 8))
    assert a.tree.heads == (None, 0, 0, 0)


@pytest.mark.filterwarnings("ignore::spacy_discourse.errors.DiscourseWarning")
@pytest.mark.parametrize("name", ["eng.rst.gum_dev", "eus.rst.ert_dev"])
def test_earlier_shared_tasks_give_every_document_a_tree(corpora, name):
    found = list(read_documents(corpora / f"disrpt-earlier/{name}.rels"))
    assert len(found) > 20 and all(document.tree for document in found)


def test_the_label_column_is_the_shared_tasks():
    with pytest.warns(DiscourseWarning):
        rows = dumps(loads("(joint-sequence[S][N] _!a!_ _!b!_)"), "rels") + dumps(
            loads("(Cause[N][N] _!a!_ _!b!_)"), "rels"
        )
    assert "\tjoint-sequence\ttemporal\n" in rows and "\tcause\tcausal\n" in rows


def test_every_label_of_a_tree_maps_as_in_the_shared_task(corpora):
    published = json.loads((corpora / "disrpt/mapping_disrpt25.json").read_text("utf-8"))
    known = {*GUM_RELATIONS, *RST_DT_RELATIONS, *SCIDTB_RELATIONS} & published.keys()
    for path in corpora.glob("disrpt/*.rst.*/*_dev.rels"):
        known |= {line.split("\t")[-2] for line in path.read_text("utf-8").splitlines()[1:]}
    known &= published.keys()
    assert len(known) > 150
    assert {name: shared_label(name) for name in known} == {name: published[name] for name in known}
