"""Signals, secondary edges and speakers in the terminal and in markup."""

import re
from dataclasses import replace
from xml.etree import ElementTree

from signalled import picnic
from sketches import sketch

from spacy_discourse import render
from spacy_discourse.drawing import text_tree
from spacy_discourse.tree._signals import EdgeRecord, Enhancements, SignalRecord, with_signals


def test_the_terminal_shows_connectives():
    lines = text_tree(picnic()).splitlines()
    assert lines[0].endswith("[contingency-condition → 2: If … then] If it rains,")
    assert lines[4].endswith("[joint-sequence = 4: and] [causal-result ⇢ 4: so] and so get wet.")
    loose = Enhancements((SignalRecord("dm", "dm", ((0, 2),)),))
    assert "1  [connective: If] If" in text_tree(with_signals(replace(picnic(), tree=None), loose))


def test_marks_leave_the_text_as_it_is():
    [paragraph] = re.findall("<p dir.*</p>", render(picnic()))
    assert re.sub("<.*?>", "", paragraph) == picnic().text
    assert re.findall(r"of-(\w+) \S+ connective", paragraph) == ["a0", "a0", "a3", "a4", "s0"]


def test_a_speaker_whom_the_text_names_is_not_shown_twice():
    turns = ["Ana: Shall we go?", "Ben: Yes.", "Ana: Now?", "Ben: Now."]
    document = sketch(turns, [None, (0, "x"), (0, "x"), (2, "x")])
    text = document.text.replace("? ", "?\n").replace(". ", ".\n")
    page = render(replace(document, text=text))
    assert page.count('title="Ana"') == 2 and 'class="speech"' not in page


def test_markup_in_signals_and_speakers_stays_text():
    odd = '"><b>'
    document = sketch([f"{odd} a", "b"], [None, (0, "x")], text_utterances=[[0, 9, odd, 61, 3700]])
    signal = SignalRecord("dm", odd, ((0, 5),), 1, sense=odd)
    document = with_signals(document, Enhancements((signal,), (EdgeRecord(0, 1, odd),)))
    page = render(document)
    assert "<b>" not in page
    assert page.count('class="speech">&quot;&gt;&lt;b&gt;, 1:01–1:01:40<') == 1
    for view in ("rst", "dependency"):
        picture = ElementTree.fromstring(render(document, format="svg", view=view))
        [edge] = picture.findall(".//*[@class='secondary']")
        assert odd in "".join(edge.itertext())
