"""The store survives every way in which spaCy moves a Doc."""

import copy
import json
import multiprocessing
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import spacy
from hypothesis import given, settings
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab
from strategies import any_trees, deep_tree, document_of, documents

from spacy_discourse.annotation import get_tree, has_edus, has_tree, to_doc, to_document
from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.formats import loads
from spacy_discourse.tree import Document, Tree

FIXTURE = Path(__file__).parents[1] / "fixtures" / "store" / "version-1.json"
nlp = spacy.blank("en")

# A new vocabulary each time, as another process has: it knows none of our strings.
ROUTES = {
    "docbin": lambda doc: next(
        DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(Vocab())
    ),
    "bytes": lambda doc: Doc(Vocab()).from_bytes(doc.to_bytes()),
    "json": lambda doc: Doc(Vocab()).from_json(json.loads(json.dumps(doc.to_json()))),
    "pickle": lambda doc: pickle.loads(pickle.dumps(doc)),
    "copy": lambda doc: doc.copy(),
    "deepcopy": copy.deepcopy,
    "from_docs": lambda doc: Doc.from_docs([doc]),
}
routes = pytest.mark.parametrize("route", ROUTES)


def parsed(**fields):
    tree = Tree.from_arcs([None, 0], [None, "causal-cause"])
    return to_doc(Document("We left\n\nbecause it rained.", ((0, 7), (9, 27)), tree, **fields), nlp)


@routes
@settings(max_examples=12)
@given(document=documents(any_trees(), gaps=(" ", "", "\n\n", "  \t", "\xa0")))
def test_any_tree_survives(route, document):
    assert to_document(ROUTES[route](to_doc(document, nlp))) == document


@routes
@pytest.mark.parametrize(
    "document",
    [
        Document("Raw text."),
        Document("Only segmented.", ((0, 4), (5, 15))),
        Document("One", ((0, 3),), Tree([None])),
        Document(" \n ", (), Tree([])),
    ],
)
def test_each_stage_of_annotation_survives(route, document):
    assert to_document(ROUTES[route](to_doc(document, nlp))) == document


@routes
def test_notes_survive_or_are_lost_whole(route):
    meta = {"boundary_confidence": [1.0, 0.5], "arc_confidence": [None, 0.25], "genre": ["note"]}
    document = to_document(ROUTES[route](parsed(name="rain", meta=meta)))
    expected = ("", {}) if route in ("json", "from_docs") else ("rain", meta)
    assert (document.name, document.meta) == expected


@routes
def test_retokenised_edus_survive(route):
    doc = parsed()
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:2])
    assert to_document(ROUTES[route](doc)) == to_document(parsed())


@routes
def test_a_doc_that_was_moved_can_be_retokenised(route):
    doc = ROUTES[route](parsed())
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:2])
    assert doc[-1]._.edu.text == "because it rained."
    assert to_document(doc.copy()) == to_document(parsed())


def test_saving_after_a_merge_across_edus_says_what_to_do():
    doc = parsed()
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[1:4])
    with pytest.raises(DiscourseError, match="Move the retokeniser"):
        doc.to_bytes()


def test_merged_docs_are_a_forest_and_blank_ones_do_not_count():
    blank = to_doc(Document("\n\n", (), Tree([])), nlp)
    doc = Doc.from_docs([blank, parsed(), nlp(""), nlp("  "), blank.copy(), parsed()])
    assert get_tree(doc).heads == (None, 0, None, 2)
    assert [edu.text for edu in doc._.edus] == ["We left", "because it rained."] * 2


def spoken(text, format="text"):
    """A Doc with an EDU for each line."""
    [document] = loads(text, format)
    lines = [line.span() for line in re.finditer(".+", document.text)]
    return to_doc(replace(document, edus=lines), nlp)


def speech(doc):
    return [(edu._.speaker, edu._.start_time) for edu in doc._.edus]


@routes
def test_merged_docs_keep_their_speakers(route):
    parts = [
        spoken("Agent: Is it late?\nCustomer: Yes, it is."),
        spoken("[00:03] Ann: Ready?\n[00:05] Bob: No."),
        spoken("The sea rises."),
        spoken("WEBVTT\n\n00:01.500 --> 00:02.000\n<v Cy>Go on.", "vtt"),
    ]
    expected = [
        ("Agent", None),
        ("Customer", None),
        ("Ann", 3),
        ("Bob", 5),
        (None, None),
        ("Cy", 1.5),
    ]
    doc = ROUTES[route](Doc.from_docs([part.copy() for part in parts]))
    assert speech(doc) == speech(to_doc(to_document(doc), nlp)) == expected
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[2:4])
    doc._.edus = doc._.edus
    assert speech(ROUTES[route](doc)) == expected
    doc._.edus[0]._.speaker = "Di"
    assert speech(ROUTES[route](doc)) == [("Di", None), *expected[1:]]


def test_merging_with_a_segmented_doc_leaves_its_edus_as_roots():
    doc = Doc.from_docs([to_doc(Document("A b", ((0, 1), (2, 3))), nlp), parsed()])
    with pytest.warns(DiscourseWarning, match="2 of the 4 EDUs are not parsed"):
        assert get_tree(doc).heads == (None, None, None, 2)


@pytest.mark.parametrize("extension", ["edus", "discourse_arcs", "rst_tree"])
def test_merging_with_raw_text_says_what_to_do(extension):
    doc = Doc.from_docs([parsed(), nlp("Raw text.")])
    with pytest.raises(DiscourseError, match="'Raw', is in no EDU.*Doc.from_docs"):
        doc._.get(extension)


def test_merging_raw_text_with_a_blank_doc_is_raw():
    doc = Doc.from_docs([to_doc(Document(" ", ()), nlp), nlp("Raw text.")])
    assert not has_edus(doc)
    assert not has_tree(doc)


PIPELINE = """
import multiprocessing, sys
import spacy
import spacy_discourse.annotation

@spacy.Language.component("by_word")
def by_word(doc):
    doc._.edus = [(i, i + 1) for i in range(len(doc))]
    doc._.discourse_arcs = [(0, t.i, t.text.upper(), None, None, 0.5) for t in doc[1:]]
    return doc

if __name__ == "__main__":
    multiprocessing.set_start_method(sys.argv[1])
    nlp = spacy.blank("xx")
    nlp.add_pipe("by_word")
    for doc in nlp.pipe(["a b c", "", "d e"], n_process=2, batch_size=1):
        print([(a.dependent.text, a.relation, a.order, a.confidence) for a in doc._.discourse_arcs])
"""


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_two_processes(method, tmp_path):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {method}")
    script = tmp_path / "two_processes.py"
    script.write_text(PIPELINE)
    result = subprocess.run([sys.executable, script, method], capture_output=True, text=True)
    assert result.stdout.splitlines() == [
        "[('b', 'B', 1, 0.5), ('c', 'C', 2, 0.5)]",
        "[]",
        "[('e', 'E', 1, 0.5)]",
    ], result.stderr


def test_version_1_is_read_and_is_what_we_write():
    stored = json.loads(FIXTURE.read_text())
    document = to_document(Doc(nlp.vocab).from_json(stored))
    assert list(document.tree) == [
        None,
        (2, "causal-cause", "SN", 2),
        None,
        (2, "joint-sequence", "NN", 1),
    ]
    assert to_doc(document, nlp).to_json()["spans"] == stored["spans"]


def test_a_newer_version_is_refused():
    doc = Doc(nlp.vocab).from_json(json.loads(FIXTURE.read_text().replace("rst1:", "rst2:x")))
    with pytest.raises(DiscourseError, match="format 2.*upgrade"):
        get_tree(doc)


def test_a_tree_10000_levels_deep():
    tree = deep_tree(10_000)
    doc = ROUTES["docbin"](to_doc(document_of(tree), nlp))
    root = doc._.rst_tree
    assert len(repr(root)) < 100
    assert sum(1 for _ in root.walk()) == 19_999
    assert all(token._.edu.start == token.i for token in doc[-2_000:])


@routes
def test_pages_survive(route):
    doc = ROUTES[route](parsed(meta={"text_pages": [[0, 3], [9, 4]]}))
    assert [edu._.page for edu in doc._.edus] == [3, 4]
    assert to_document(doc).meta == {"text_pages": [[0, 3], [9, 4]]}


def test_a_text_without_pages_gets_none_from_those_it_is_merged_with():
    pdf = parsed(meta={"text_pages": [[0, 1], [9, 2]]})
    doc = Doc.from_docs([parsed(), pdf, pdf.copy(), parsed()])
    assert [edu._.page for edu in doc._.edus] == [None, None, 1, 2, 1, 2, None, None]
