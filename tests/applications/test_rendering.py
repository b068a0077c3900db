import subprocess
import sys

import pytest
import spacy
from sketches import bridge, sketch

from spacy_discourse import DiscourseError, render
from spacy_discourse.annotation import to_doc


def test_a_file_is_drawn_without_spacy(inputs):
    check = """
import sys
from spacy_discourse import render
assert render(sys.argv[1], format="svg").startswith("<svg")
assert "spacy" not in sys.modules
"""
    run = [sys.executable, "-c", check, inputs / "trees/one-edu.rs3"]
    assert subprocess.run(run).returncode == 0


def test_a_doc_is_drawn_as_its_document_and_needs_edus():
    nlp = spacy.blank("en")
    assert render(to_doc(bridge(), nlp)) == render(bridge())
    with pytest.raises(DiscourseError, match="edu_segmenter"):
        render(nlp("Not parsed."))


@pytest.mark.parametrize(("format", "mime"), [("html", "text/html"), ("svg", "image/svg+xml")])
def test_ipython_shows_the_picture_and_not_its_source(format, mime):
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    data, _ = formatter.format(render(bridge(), format=format))
    assert set(data) == {"text/plain", mime}
    assert "bridge will close" in data[mime] and len(data["text/plain"]) < 80


def test_gold_is_found_among_others_or_named_as_missing():
    other = sketch("a|b", name="other")
    assert "Gold: bridge" in render(bridge(), gold=[other, bridge()], format="svg")
    with pytest.raises(DiscourseError, match="bridge: .*missing"):
        render(bridge(), gold=[other, other])


@pytest.mark.parametrize("option", ["format", "view", "labels"])
def test_an_unknown_option_is_refused(option):
    with pytest.raises(DiscourseError, match="'odd'"):
        render(bridge(), **{option: "odd"})


def test_a_subtree_is_drawn_from_a_node_a_span_or_its_edus():
    doc = to_doc(bridge(name=""))
    picture = render(doc._.rst_tree.children[0], format="svg")
    assert "cracks" in picture and "council" in picture and "Buses" not in picture
    assert render(doc[1:9], format="svg") == render(doc, format="svg", edus="1-2") == picture
    for edus, message in [("4-6", "1 to 5 only"), ("0", "1 to 5 only"), ("x", "such as 12-20")]:
        with pytest.raises(DiscourseError, match=message):
            render(doc, edus=edus)
