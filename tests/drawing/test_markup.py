import re
import warnings
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from lxml.html import fromstring
from sketches import bridge, sketch
from strategies import any_trees, deep_tree, document_of, documents

from spacy_discourse import render
from spacy_discourse.drawing._typeset import text_width, wrap
from spacy_discourse.errors import DiscourseWarning
from spacy_discourse.tree import Document, binarize

VIEWS = ["rst", "dependency"]
html, svg = partial(render, format="html"), partial(render, format="svg")


def texts(picture, path):
    return ["".join(node.itertext()) for node in etree.fromstring(picture).xpath(path)]


def differences(picture):
    return texts(picture, "//*[@class='link differs']//*[@class='label']")


@settings(max_examples=40)
@given(documents(any_trees()), st.sampled_from(VIEWS))
def test_every_edu_and_relation_is_drawn(document, view):
    with warnings.catch_warnings(action="ignore", category=DiscourseWarning):
        picture = svg(document, view=view)
    drawn = ["".join(text.split()) for text in texts(picture, "//*[@class='edu']")]
    assert drawn == ["".join(document.text[a:b].split()) for a, b in document.edus]
    if view == "dependency":
        labels = sorted(texts(picture, "//*[@class='label']"))
        assert labels == sorted(link.relation for link in document.tree if link)


@pytest.mark.parametrize("view", VIEWS)
def test_text_names_and_labels_stay_text(inputs, view):
    text = (inputs / "text/markup.txt").read_text().strip()
    odd = '"><b>{0,1,0}[1,0]\x1b\x9b\u202e\u202b\ud800'
    document = sketch([text, odd], [None, (0, odd)], name=odd)
    page, picture = html(document, view=view), svg(document, view=view)
    root = fromstring(page)
    assert root.find_class("words")[0].text == text
    assert len(root.findall(".//script")) == 1 and not root.findall(".//b")
    assert texts(picture, "//*[@class='label']")[0].startswith('"><b>{0,1,0}[1,0]\\x1b')
    assert not re.search("[\x1b\x9b\u202e\u202b\ud800]", page + picture)


def test_nothing_refers_to_another_file():
    for markup in (html(bridge()), svg(bridge())):
        assert not re.search(r"\b(src|href)=|url\(|@import", markup)


def test_only_the_rst_view_repairs_crossing_arcs_and_says_so():
    crossing = sketch("a|b|c|d", [(2, "x"), (3, "x"), None, (2, "x", 2)])
    with pytest.warns(DiscourseWarning, match="crossing arcs"):
        svg(crossing)
    with warnings.catch_warnings(action="error"):
        assert "Some arcs cross" in html(crossing, view="dependency")


@pytest.mark.parametrize("view", VIEWS)
def test_a_comparison_marks_what_differs_at_the_chosen_labels(view):
    predicted = bridge(cause="causal-result")
    marked = differences(svg(predicted, gold=bridge(), view=view))
    assert marked == ["≠ causal-result", "≠ causal-cause"]
    assert differences(svg(predicted, gold=bridge(), view=view, labels="coarse")) == []


def test_a_comparison_marks_other_edus_but_not_binarisation():
    flat = sketch("a|b|c", [None, (0, "list", 1, "NN"), (0, "list", 1, "NN")])
    assert "link differs" not in svg(Document(flat.text, flat.edus, binarize(flat.tree)), gold=flat)
    page = fromstring(html(sketch("a|b c", [None, (0, "list", 1, "NN")]), gold=flat))
    assert [span.text for span in page.xpath("//*[@class='words differs']")] == ["b c", "b", "c"]


def test_a_class_keeps_its_colour_and_unknown_ones_get_others():
    def colours(document):
        entries = fromstring(html(document)).xpath("//li")
        return {entry.text_content(): entry[0].get("color") for entry in entries}

    mixed = colours(bridge(cause="homemade"))
    assert mixed["joint"] == colours(bridge())["joint"]
    assert len(set(mixed.values())) == 4


def test_blank_and_segmented_documents():
    assert "no text" in html(Document("", ()))
    assert texts(svg(Document("", ())), "//*[@class='edu']") == []
    assert texts(svg(sketch("a|b"), view="dependency"), "//*[@class='caption']") == ["1", "2"]


def test_a_deep_tree_nests_no_elements_and_takes_linear_space():
    small, large = (html(document_of(deep_tree(n))) for n in (150, 1500))
    assert len(large) < 11 * len(small)
    assert len(fromstring(large).find_class("words")) == 1500


@given(st.text("ab W雨，。( \u0301", max_size=60).map(lambda text: " ".join(text.split())))
def test_wrapping_loses_nothing_and_fits(text):
    lines = wrap(text, 10, 50)
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")
    assert all(text_width(line, 10) <= 50.001 for line in lines)


def test_chinese_punctuation_never_opens_a_line():
    assert wrap("今天下雨，我们走了。", 10, 40) == ["今天下", "雨，我们", "走了。"]


def test_among_rated_arcs_one_of_unknown_confidence_is_dashed():
    def dashed(document):
        picture = svg(document, view="dependency")
        return sorted(texts(picture, "//*[@stroke-dasharray='5 3']//*[@class='label']"))

    assert dashed(bridge(arc_confidence=[0.9, None, None, 0.6, 0.2])) == [
        "causal-cause",
        "joint-list",
    ]
    assert dashed(bridge()) == []
