import gc
import weakref

import numpy as np
import pytest
import spacy
from hypothesis import given
from spacy.tokens import Span
from strategies import documents, trees

from spacy_discourse.annotation import (
    edu_bounds,
    get_path,
    get_token_probabilities,
    get_tree,
    has_edus,
    has_tree,
    set_edu_starts,
    set_edus,
    set_token_probabilities,
    set_tree,
    to_doc,
    to_document,
)
from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.tree import Document, Tree, to_constituents

nlp = spacy.blank("en")
TEXT = " New York flooded,\n\nso we  left and went home.\n"
EDUS = ["New York flooded,", "so we  left", "and went home."]
TREE = Tree.from_arcs([1, None, 1], ["causal-cause", None, "joint-sequence"])


@pytest.fixture
def doc():
    doc = nlp(TEXT)
    set_edu_starts(doc, [1, 6, 10], np.array([1, 0.75, 0.5], dtype="f"))
    set_tree(doc, TREE, [0.25, None, 1])
    return doc


def texts(spans):
    return [span and span.text for span in spans]


def test_edus(doc):
    assert texts(doc._.edus) == EDUS
    assert edu_bounds(doc).tolist() == [[1, 5], [6, 10], [10, 14]]
    assert doc._.edu_confidence == [1, 0.75, 0.5]
    a, b, c = doc._.edus
    assert [token._.edu for token in doc] == [None, *[a] * 4, None, *[b] * 4, *[c] * 4, None]
    assert doc.user_data == {}


def test_arcs(doc):
    a, b, c = doc._.edus
    assert doc._.discourse_arcs == [
        (b, a, "causal-cause", "SN", 2, 0.25),
        (b, c, "joint-sequence", "NN", 1, 1.0),
    ]


def test_constituents(doc):
    assert [(n.nuclearity, n.relation, n.head.text) for n in doc._.rst_tree.walk()] == [
        ("R", None, EDUS[1]),
        ("S", "causal-cause", EDUS[0]),
        ("N", "span", EDUS[1]),
        ("N", "joint-sequence", EDUS[1]),
        ("N", "joint-sequence", EDUS[2]),
    ]
    assert doc._.rst_tree.span.text == TEXT.strip()
    assert texts(doc._.rst_tree.children[1].edus) == EDUS[1:]


@pytest.mark.parametrize("text", ["", " \n", "Raw text."])
def test_without_annotation(text):
    doc = nlp(text)
    assert (doc._.edus, doc._.discourse_arcs, doc._.rst_tree) == ([], [], None)
    assert all(token._.edu is None for token in doc)
    assert not has_edus(doc)


@pytest.mark.parametrize("text", ["", " \n"])
def test_a_blank_doc_is_segmented_into_nothing(text):
    doc = nlp(text)
    set_edu_starts(doc, [], [])
    set_tree(doc, Tree([]), [])
    assert has_tree(doc)
    assert (doc._.edus, doc._.discourse_arcs, doc._.rst_tree) == ([], [], None)


def test_the_first_word_always_starts_an_edu():
    doc = nlp(TEXT)
    set_edu_starts(doc, [5, 10], [0.75, 0.5])
    assert texts(doc._.edus) == EDUS
    assert doc._.edu_confidence == [None, 0.75, 0.5]


def test_a_forest_and_crossing_arcs_are_repaired_in_the_view_only(doc):
    doc._.rst_tree = Tree([None] * 3)
    with pytest.warns(DiscourseWarning, match="forest of 3"):
        assert [child.relation for child in doc._.rst_tree.children] == ["joint"] * 3
    assert doc._.discourse_arcs == []
    set_tree(doc, Tree.from_arcs([2, None, 1], "rrr"), [0.5, None, 0.75])
    with pytest.warns(DiscourseWarning, match="crossing"):
        repaired = doc._.rst_tree.as_doc()
    assert [arc.confidence for arc in repaired._.discourse_arcs] == [None, 0.75]
    assert get_tree(repaired).heads == (1, None, 1)
    assert get_tree(doc).heads == (2, None, 1)


@given(documents(trees(max_edus=6)))
def test_every_constituent_comes_out_as_a_doc(document):
    (root,) = to_constituents(document.tree)
    for node, plain in zip(to_doc(document, nlp)._.rst_tree.walk(), root.walk(), strict=True):
        part = node.as_doc()
        assert texts(part._.edus) == texts(node.edus)
        for i, arc in enumerate(get_tree(part), plain.start):
            assert (arc and arc._replace(head=arc.head + plain.start)) == (
                None if i == plain.head else document.tree[i]
            )


def test_retokenising_inside_edus_keeps_them(doc):
    root = doc._.rst_tree
    with doc.retokenize() as retokenizer:  # as many tokens as before
        retokenizer.merge(doc[1:3])
        retokenizer.split(doc[12], ["ho", "me"], heads=[doc[11], doc[11]])
    assert texts(doc._.edus) == texts(root.edus) == EDUS
    assert [doc[i]._.edu.text for i in (1, 8, 9)] == EDUS
    assert get_tree(doc) == TREE


@pytest.mark.parametrize(
    "read",
    [
        lambda doc: doc._.edus,
        lambda doc: doc._.discourse_arcs,
        lambda doc: doc._.rst_tree,
        lambda doc: doc[9]._.edu,
        lambda doc: get_path(doc[1]),
        to_document,
    ],
)
def test_retokenising_across_edus_is_an_error(doc, read):
    read(doc)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[9:11])
    with pytest.raises(DiscourseError, match="'left and'.*Move the retokeniser"):
        read(doc)


def test_plain_spans_are_edus():
    doc = nlp(TEXT)
    doc.spans["edus"] = [doc[0:5], doc[5:6], Span(doc, 6, 10, "EDU", kb_id="Q1"), doc[10:]]
    assert texts(doc._.edus) == EDUS
    assert [doc[i]._.edu for i in (0, 1, 5, 14)] == [None, doc[1:5], None, None]
    assert has_edus(doc) and not has_tree(doc)
    set_tree(doc, TREE)
    assert get_tree(doc) == TREE


def test_new_edus_replace_the_tree(doc):
    set_edus(doc, [(6, 15), doc[0:6]], [0.5, 1])
    assert texts(doc._.edus) == [EDUS[0], "so we  left and went home."]
    assert (doc._.edu_confidence, doc._.rst_tree) == ([1, 0.5], None)
    doc._.edus = None
    assert not doc.spans


def test_every_view_can_be_assigned(doc):
    other = nlp(TEXT)
    other._.edus = edu_bounds(doc)
    a, b, c = other._.edus
    for extension, value in [
        ("discourse_arcs", doc._.discourse_arcs),
        ("discourse_arcs", [(b, a, "causal-cause"), (1, 2, "joint-sequence")]),
        ("rst_tree", doc._.rst_tree),
        ("rst_tree", to_constituents(TREE)[0]),
        ("rst_tree", TREE),
    ]:
        other._.set(extension, None)
        assert get_tree(other) is None
        other._.set(extension, value)
        assert get_tree(other) == TREE


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda doc: set_edus(doc, [(0, 6)]), "'so', is in no EDU"),
        (lambda doc: set_edus(doc, [(0, 8), (6, 15)]), "overlap"),
        (lambda doc: set_edus(doc, [(0, 99)]), "not a range"),
        (lambda doc: set_edus(doc, EDUS), "is a Span or"),
        (lambda doc: set_edus(doc, [nlp(TEXT)[:]]), "another Doc"),
        (lambda doc: set_edu_starts(doc, [6, 1]), "sorted"),
        (lambda doc: set_edu_starts(doc, [1], [2.0]), "outside 0 to 1"),
        (lambda doc: set_tree(doc, TREE, [1.0]), "1 confidences for 3"),
        (lambda doc: set_tree(doc, Tree([None])), "over 1 EDUs"),
        (lambda doc: set_tree(doc, [None] * 3), "Expected a"),
        (lambda doc: set_tree(nlp("Raw"), Tree([None])), "run edu_segmenter"),
        (lambda doc: doc._.set("discourse_arcs", [(0, 1, "r"), (2, 1, "r")]), "two arcs"),
        (lambda doc: doc._.set("discourse_arcs", [(0, doc[6:8], "r")]), "not one of"),
        (lambda doc: doc._.set("discourse_arcs", [(0, 1)]), "An arc is"),
    ],
)
def test_a_refused_change_changes_nothing(doc, change, cause):
    before = to_document(doc)
    with pytest.raises(DiscourseError, match=cause):
        change(doc)
    assert to_document(doc) == before


@pytest.mark.parametrize(
    "edit",
    [
        lambda doc, a, b, c: [a, b, Span(doc, 10, 11, c.label, kb_id=c.kb_id), doc[11:14]][::-1],
        lambda doc, a, b, c: [a, Span(doc, 6, 7, b.label, kb_id=b.kb_id), doc[7:10], c],
        lambda doc, a, b, c: [a, Span(doc, 6, 14, b.label, kb_id=b.kb_id)],
        lambda doc, a, b, c: [a, b],
        lambda doc, a, b, c: [a, b, Span(doc, 10, 14, "r", kb_id="rst1:?")],
    ],
)
def test_a_store_edited_by_hand_gives_no_wrong_tree(doc, edit):
    doc.spans["edus"] = edit(doc, *doc.spans["edus"])
    with pytest.raises(DiscourseError):
        get_tree(doc)


def test_to_doc_splits_tokens_without_passing_for_syntax():
    document = Document("I can't leftbecause", ((0, 12), (12, 19)))
    doc = to_doc(document, nlp)
    assert [token.norm_ for token in doc] == ["i", "can", "not", "left", "because"]
    assert not doc.has_annotation("DEP")
    assert to_document(doc) == document


def test_a_formats_extras_go_with_the_tree_they_describe():
    meta = {"signals": [1], "record": {"id": 7}}
    doc = to_doc(Document("a b", ((0, 1), (2, 3)), name="ab", meta=meta), nlp)
    set_tree(doc, Tree([None, None]))
    assert to_document(doc).meta == meta
    set_tree(doc, Tree.from_arcs([None, 0], "rr"))
    assert (to_document(doc).meta, doc._.discourse_name) == ({"record": {"id": 7}}, "ab")


def test_token_probabilities(doc):
    assert get_token_probabilities(doc) is None
    probabilities = np.linspace(0, 1, len(doc), dtype="f")
    set_token_probabilities(doc, probabilities)
    set_edu_starts(doc, [1])
    assert (get_token_probabilities(doc.copy()) == probabilities).all()
    with pytest.raises(DiscourseError, match="each token"):
        set_token_probabilities(doc, [0.5])


def test_reading_keeps_no_doc_alive(doc):
    twin = doc.copy()
    assert texts(get_path(twin[1])) == EDUS[:2]
    reference = weakref.ref(twin)
    del twin
    gc.collect()
    assert reference() is None
