import gc
import weakref

import pytest
import spacy
from chunk_inputs import KETTLE, with_edus
from sketches import bridge

from spacy_discourse.annotation import set_tree, to_doc
from spacy_discourse.applications import context
from spacy_discourse.applications.context import chunk_context
from spacy_discourse.errors import DiscourseError
from spacy_discourse.tree import Tree


def part(doc, text):
    start = doc.text.index(text)
    return doc.char_span(start, start + len(text), alignment_mode="expand")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# Kettle guide", ""),
        ("## Script", "Kettle guide"),
        ("Remove the scale", "Kettle guide\nCleaning"),
        ("return litres", "Kettle guide\nScript"),
        ("| Office | 3.0 | 3000 |", "Kettle guide\nSizes\n| Model | Litres | Watts |"),
    ],
)
def test_the_headings_above_and_a_tables_header(text, expected):
    assert chunk_context(part(with_edus(KETTLE, "lines"), text)) == expected


@pytest.mark.parametrize(
    ("above", "expected"),
    [
        ("Tools\n=====\n\nC#\n--", "Tools\nC#"),
        ("# Tools #\n\n## C#", "Tools\nC#"),
        (" = Tools = \n = = Saws = = \n = = Axes = = ", "Tools\nAxes"),
        ('---\ntitle: "Tools"\nyear: 1\n---\n\n# Saws', "Tools\nSaws"),
        ("Tools\n\nSaws\n\nThey cut.\n\nAxes", "Tools\nAxes"),
    ],
)
def test_each_kind_of_heading(above, expected):
    doc = with_edus(f"{above}\n\nKeep them dry.", "lines")
    assert chunk_context(part(doc, "Keep them dry.")) == expected


def test_the_nuclei_that_a_chunk_depends_on():
    doc = to_doc(bridge())
    edus = doc._.edus
    assert chunk_context(edus[4]) == "the bridge will close\nBuses will run"
    assert chunk_context(edus[0]) == "the bridge will close"
    assert chunk_context(doc[:]) == chunk_context(doc[3:3]) == ""


def test_the_nearest_come_first_when_the_budget_is_short():
    edu = to_doc(bridge())._.edus[4]
    assert chunk_context(edu, 7) == chunk_context(edu, 30, length=len) == "Buses will run"
    assert chunk_context(edu, 2) == ""
    assert chunk_context(part(with_edus(KETTLE, "lines"), "Remove"), 3) == "Cleaning"


def test_a_doc_is_read_once_until_its_tree_changes(monkeypatch):
    doc = to_doc(bridge())
    assert chunk_context(doc._.edus[4])
    with monkeypatch.context() as patch:
        patch.setattr(context, "_Outline", None)
        assert chunk_context(doc._.edus[3])
    doc._.rst_tree = Tree([None] * 5)
    assert chunk_context(doc._.edus[4]) == ""
    alive = weakref.ref(doc)
    del doc
    gc.collect()
    assert alive() is None


def test_errors_say_what_to_do():
    with pytest.raises(DiscourseError, match="takes a span from chunk, not str"):
        chunk_context("Raw text.")
    with pytest.raises(DiscourseError, match="needs a discourse tree"):
        chunk_context(spacy.blank("en")("Raw text.")[:])


@pytest.mark.parametrize(
    ("gap", "confidence", "expected"),
    [("\n\n", 0.9, "It rained."), ("\n\n", 0.1, ""), ("\n\n", None, ""), (" ", 0.1, "It rained.")],
)
def test_a_doubtful_arc_is_followed_only_within_the_paragraph(gap, confidence, expected):
    doc = spacy.blank("en")(f"It rained.{gap}Roads were wet.")
    doc._.edus = [part(doc, "It rained."), part(doc, "Roads were wet.")]
    set_tree(doc, Tree.from_arcs([None, 0], [None, "causal-result"]), [None, confidence])
    assert chunk_context(doc._.edus[1]) == expected


@pytest.mark.parametrize("line", ["and in 2012", "How many? 14"])
def test_not_every_short_line_is_a_title(line):
    doc = with_edus(f"{line}\n\nKeep them dry.", "lines")
    doc._.rst_tree = Tree([None, None])
    assert chunk_context(doc._.edus[1]) == ""
