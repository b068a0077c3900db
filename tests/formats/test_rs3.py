import importlib.util
import warnings
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from lxml import etree
from strategies import document_of, documents, trees

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import dumps, loads, read_documents
from spacy_discourse.tree import Attachment, Tree, binarize, coarsen

pytestmark = pytest.mark.filterwarnings("error::spacy_discourse.errors.DiscourseWarning")

SIGNALS = Path(__file__).parents[1] / "fixtures/formats/signals.rs4"
HEADER = '<relations><rel name="Cause" type="rst"/><rel name="list" type="multinuc"/></relations>'


def read(body, prolog="", header=HEADER):
    return loads(f"{prolog}<rst><header>{header}</header><body>{body}</body></rst>", "rs3")[0]


def segments(*links):
    """Segments from 1, each given as "parent relname" or "" for a root."""
    parts = [link and 'parent="{}" relname="{}"'.format(*link.split(" ")) for link in links]
    return "".join(f'<segment id="{i}" {p}>unit {i}</segment>' for i, p in enumerate(parts, 1))


@pytest.mark.parametrize(
    ("name", "heads", "warning", "words"),
    [
        ("two-satellites-no-span", (1, None, 1), None, "Because it rained, we stayed in to"),
        ("ids-out-of-order", (None, 0), None, "We stayed in because"),
        ("unattached-title", (None, None, 1), None, "A wet day"),
        ("one-name-two-types", (None, 0, 0), None, "We read"),
        ("bare-ampersand", (None, 0), "line 4: a bare &", "Tom & Ann"),
        ("latin1-undeclared", (None, 0), "--encoding", "café closed because Zoë"),
        ("empty-segment", (None, 0), "segment 3: dropped this empty", "rained."),
        ("one-edu", (None,), None, "Thanks."),
    ],
)
def test_awkward_files(inputs, name, heads, warning, words):
    with pytest.warns(DiscourseWarning, match=warning) if warning else warnings.catch_warnings():
        (document,) = read_documents(inputs / f"trees/{name}.rs3")
    assert document.tree.heads == heads
    assert words in document.text
    assert loads(dumps([document], "rs3"))[0].tree == document.tree


def test_satellites_of_one_node_share_an_order(inputs):
    (document,) = read_documents(inputs / "trees/two-satellites-no-span.rs3")
    assert list(document.tree) == [(1, "cause", "SN", 1), None, (1, "purpose", "NS", 1)]


def test_a_name_with_two_types(inputs):
    (document,) = read_documents(inputs / "trees/one-name-two-types.rs3")
    assert list(document.tree) == [None, (0, "list", "NN", 1), (0, "contrast", "NS", 2)]
    same = Tree([None, Attachment(0, "contrast", "NN", 1), Attachment(0, "contrast", "NS", 2)])
    assert loads(dumps([document_of(same)], "rs3"))[0].tree == same


def test_labels_in_any_case_and_without_a_header():
    body = segments("4 LIST", "4 List", "4 CAUSE") + '<group id="4" type="MULTINUC"/>'
    for header in (HEADER, ""):
        assert list(read(body, header=header).tree)[1:] == [
            (0, "list", "NN", 1),
            (0, "cause", "NS", 2),
        ]


def test_an_rsttool_schema_is_multinuclear():
    document = read(segments("3 title", "3 body") + '<group id="3" type="constit"/>')
    assert list(document.tree) == [None, (0, "body", "NN", 1)]


@pytest.mark.parametrize(
    ("body", "warning", "heads"),
    [
        (
            segments("", "1 cause") + '<group id="3" type="span" parent="3" relname="span"/>' * 2,
            "second copy",
            (None, 0),
        ),
        (segments("3 span", "3 span") + '<group id="3" type="span"/>', "several nuclei", (None, 0)),
        (segments("3 cause", "3 cause") + '<group id="3" type="span"/>', "no nucleus", (None, 0)),
        (segments("3 list", "1 cause") + '<group id="3" type="multinuc"/>', "only one", (None, 0)),
        (segments("", "1 list"), "became a satellite", (None, 0)),
        (segments("3 ", "1 cause") + '<group id="3" type="span"/>', "no relation", (None, 0)),
        (segments("3 span", "3 list") + '<group id="3" type="multinuc"/>', "joined", (None, 0)),
        (segments("3 cause", "3 cause") + '<group id="3" type="multinuc"/>', "none", (None, 0)),
        (segments("", "1 cause", "1 "), "left a root", (None, 0, None)),
        (segments("", "1 cause", "1 span"), "left a root", (None, 0, None)),
    ],
)
def test_editors_leftovers_are_repaired_aloud(body, warning, heads):
    with pytest.warns(DiscourseWarning, match=warning):
        assert read(body).tree.heads == heads


def test_two_different_nodes_with_one_id_are_refused():
    with pytest.raises(DiscourseError, match="line 1, segment 1: another node has the same id"):
        read(segments("") + '<segment id="1">other</segment>')


def test_unparsed_segments_are_no_forest():
    assert read(segments("", "")).tree is None
    forest = Tree([None, None])
    assert loads(dumps([document_of(forest)], "rs3"))[0].tree == forest


@pytest.mark.parametrize(
    ("first", "second", "text"),
    [
        ("Title", "\r\n\r\nIt  rained\r\nall day. ", "Title\n\nIt rained all day."),
        ("\n   Title\n  ", "\n   It rained.\n  ", "Title It rained."),
        ("<![CDATA[a & <b>]]>", "c<!-- & -->&#233;", "a & <b> cé"),
        ("因为下雨，", "我们没去。", "因为下雨，我们没去。"),
        ("因为 下雨 ，", "我们 没 去 。", "因为 下雨 ， 我们 没 去 。"),
    ],
)
def test_text_between_and_inside_segments(first, second, text):
    assert read(f'<segment id="1">{first}</segment><segment id="2">{second}</segment>').text == text


def test_bare_markup_is_text():
    with pytest.warns(DiscourseWarning, match="bare"):
        assert (
            read('<segment id="1">p < .05 <b>&nbsp;</b></segment>').text == "p < .05 <b>&nbsp;</b>"
        )


def test_entities_are_never_expanded_or_fetched(tmp_path):
    (tmp_path / "secret").write_text("secret")
    (tmp_path / "rst.dtd").write_text('<!ENTITY x "secret">')
    body = '<segment id="1">&x;</segment>'
    for value in ('"secret"', f'SYSTEM "{(tmp_path / "secret").as_uri()}"'):
        with pytest.raises(DiscourseError, match="line 1: declares an XML entity"):
            read(body, f"<!DOCTYPE rst [<!ENTITY x {value}>]>")
    with pytest.warns(DiscourseWarning, match="bare &"):
        assert read(body, f'<!DOCTYPE rst SYSTEM "{tmp_path / "rst.dtd"}">').text == "&x;"


def test_the_inventory_offers_both_types_and_all_of_gum():
    def declared(relation):
        tree = Tree([None, Attachment(0, relation, "NS", 1)])
        root = etree.fromstring(dumps([document_of(tree)], "rs3"))
        return {(rel.get("name"), rel.get("type")) for rel in root.iter("rel")}

    assert declared("mine") == {("mine", "rst"), ("joint", "multinuc")}
    assert len(declared("causal-cause")) == 32


@pytest.fixture(scope="module")
def rst2dep():
    """Its converter alone: importing the package would need stanza."""
    package = importlib.util.find_spec("rst2dep")
    if package is None:
        pytest.skip("rst2dep is not installed (pip install --no-deps rst2dep)")
    folder = Path(package.origin).parent
    spec = importlib.util.spec_from_file_location("rst2dep_alone", folder / "rst2dep.py")
    module = importlib.util.module_from_spec(spec)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        spec.loader.exec_module(module)
    return lambda xml: module.make_rsd(xml, "", as_text=True, keep_same_unit=True)


@settings(max_examples=60)
@given(documents(trees(min_edus=2, forests=True)))
def test_rst2dep_reads_our_files_as_we_do(rst2dep, document):
    theirs = loads(rst2dep(dumps([document], "rs3")), "rsd")[0]
    assert [arc and arc[:3] for arc in theirs.tree] == [arc and arc[:3] for arc in document.tree]
    assert "".join(theirs.text.split()) == "".join(document.text.split())


def enhancements(xml):
    return [
        dict(element.attrib) for element in etree.fromstring(xml).iter("sig", "secedge", "signal")
    ]


def test_rs4_keeps_signals_and_secondary_edges():
    (document,) = read_documents(SIGNALS)
    for tree in (document.tree, coarsen(document.tree)):
        written = dumps([replace(document, tree=tree)], "rs4")
        assert enhancements(written) == enhancements(SIGNALS.read_text())


def test_binarising_keeps_them_too():
    (document,) = read_documents(SIGNALS)
    written = dumps([replace(document, tree=binarize(document.tree))], "rs4")
    assert len(enhancements(written)) == len(enhancements(SIGNALS.read_text()))


def test_signals_do_not_outlive_their_relation():
    (document,) = read_documents(SIGNALS)
    other = Tree([None, *(Attachment(0, "joint-list", "NN", 1) for _ in range(3))])
    with pytest.warns(DiscourseWarning, match=r"dropped 1 signal\(s\) whose nodes"):
        assert 'tokens="6"' not in dumps([replace(document, tree=other)], "rs4")


@pytest.mark.parametrize("format", ["rs3", "dis", "rsd", "scidtb", "tok", "edus"])
def test_other_formats_say_that_they_drop_signals(format):
    with pytest.warns(DiscourseWarning, match=r"3 signal\(s\) and 1 secondary edge"):
        dumps(list(read_documents(SIGNALS)), format)


@pytest.mark.parametrize("format", ["json", "jsonl"])
def test_json_keeps_signals_and_secondary_edges(format):
    (document,) = read_documents(SIGNALS)
    (again,) = loads(dumps([document], format), format)
    assert again.meta["erst"] == document.meta["erst"]
    assert (
        dumps([again], "rs4").partition("<body>")[2]
        == dumps([document], "rs4").partition("<body>")[2]
    )


def test_stored_json_with_signals_still_opens():
    (stored,) = read_documents(SIGNALS.with_name("version-1-signals.json"))
    assert stored.meta["erst"] == next(read_documents(SIGNALS)).meta["erst"]


def test_json_drops_the_signals_of_a_tree_that_is_gone():
    (document,) = read_documents(SIGNALS)
    forest = replace(document, tree=Tree([None] * len(document.edus)))
    with pytest.warns(DiscourseWarning, match="whose nodes or tokens have changed"):
        (again,) = loads(dumps([forest], "json"))
    assert len(again.meta["erst"]["signals"]) < len(document.meta["erst"]["signals"])
