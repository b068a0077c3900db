import warnings
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas
import pytest
from sketches import bridge, sketch

from spacy_discourse import DiscourseError, DiscourseWarning, profile, table, write
from spacy_discourse.analysis import _resampling
from spacy_discourse.analysis._page import profile_page
from spacy_discourse.analysis._profile import Profile
from spacy_discourse.annotation import to_doc

pytestmark = pytest.mark.filterwarnings("ignore:.*counted as they are")

CAUSES = [["causal-cause", 0.5], ["joint-list", 0.3], ["causal-result", 0.2]]


def column(rows, name, group="all"):
    return {row["relation"]: row[name] for row in rows if row["group"] == group}


def two_groups(n=8):
    causes = {"a": "causal-cause", "b": "purpose-goal"}
    return [bridge(f"{g}{i}", causes[g], record={"side": g}) for g in "ab" for i in range(n)]


def test_trees_that_people_made_are_counted_as_they_are():
    rows = profile(to_doc(bridge()))
    assert column(rows, "count") == {"attribution": 1, "causal": 1, "elaboration": 1, "joint": 1}
    assert rows[0] == {
        **{"group": "all", "relation": "attribution", "count": 1, "share": 0.25},
        **{"rate": pytest.approx(1000 / 19), "low": None, "high": None, "p": None},
        **{"documents": 1, "words": 19, "edu_length": 3.8, "depth": 1.0},
        **{"share_ns": 0.5, "share_sn": 0.25, "share_nn": 0.25},
    }


def test_a_parsers_arcs_count_by_their_probabilities():
    doc = to_doc(bridge(relation_probabilities=[None, None, CAUSES, None, None]))
    assert column(profile(doc), "count")["causal"] == 0.7
    assert column(profile(doc, labels="fine"), "count")["joint-list"] == 1.3
    assert profile(doc)[0]["share_nn"] == pytest.approx(1.3 / 4)


def test_an_arc_that_was_corrected_counts_as_corrected():
    fixed = bridge(cause="mode-means", relation_probabilities=[None, None, CAUSES, None, None])
    assert column(profile(fixed), "count")["mode"] == 1


def test_it_says_how_many_documents_were_counted_as_they_are():
    expected = bridge(relation_probabilities=[None, None, CAUSES, None, None])
    docs = [expected, bridge(), bridge(arc_confidence=[0.9, None, 0.4, 0.2, 0.6])]
    with pytest.warns(DiscourseWarning, match="2 of 3 document.* counted as they are"):
        profile(docs)
    with warnings.catch_warnings(action="error"):
        profile([expected, sketch("Hello.", [None])])


def test_the_page_says_so_too_and_prefers_examples_of_known_confidence():
    made = Profile(None, "coarse", examples=True)
    made.add(bridge("unrated"))
    made.add(bridge("rated", arc_confidence=[0.9, None, 0.4, 0.2, 0.6]))
    page = profile_page(made)
    assert "2 of 2 document(s)" in page and page.index(">rated<") < page.index(">unrated<")


def test_values_that_differ_by_letter_case_or_spaces_are_one_group():
    values = [" low", "Low", "LOW\xa0", "très  haut", "Tre\u0300s haut", "NA", " ", pandas.NA]
    with pytest.warns(DiscourseWarning, match="2 document.* no group"):
        rows = profile([bridge(record={"grade": value}) for value in values], "grade")
    sizes = {row["group"]: row["documents"] for row in rows}
    assert sizes == {"low": 3, "très  haut": 2, "NA": 1, "(missing)": 2}


def test_only_the_relations_that_differ_have_a_small_p():
    rows = profile(two_groups(), by="side")
    assert rows == profile(two_groups(), by=["a"] * 8 + ["b"] * 8)
    assert {name for name, p in column(rows, "p", "a").items() if p < 0.01} == {"causal", "purpose"}
    assert column(rows, "p", "a")["joint"] == 1
    assert column(rows, "share", "b")["causal"] == 0
    assert {row["p"] for row in profile(two_groups(), by="document")} == {None}


def test_groups_by_folder_field_and_speaker(tmp_path):
    for folder in ("year 10", "year 9"):
        write(bridge(), tmp_path / folder / "01.json")
    assert [row["group"] for row in profile(tmp_path, "folder")][::4] == ["year 9", "year 10"]
    docs = [bridge(record={"Grade": 10}), bridge(record={"Grade": "10"}), bridge()]
    with pytest.warns(DiscourseWarning, match="1 document.* no group"):
        rows = profile(docs, "grade")
    assert [(row["group"], row["documents"]) for row in rows[::4]] == [(10, 2), ("(missing)", 1)]
    with pytest.raises(DiscourseError, match="the fields are 'Grade'"):
        profile(docs, "grad")
    turns = ["Ann: Why did you go?", "Bob: It rained.", "Ann: I see.", "Bob: Good."]
    arcs = [(1, "topic-question"), None, (1, "evaluation-comment", 2), (2, "joint-other", 1, "NN")]
    rows = profile([sketch(turns, arcs, gap="\n")] * 2, "speaker")
    assert column(rows, "count", "Ann") == {"evaluation": 2, "joint": 0, "topic": 2}
    assert rows[0]["p"] is None


def test_only_speech_counts_and_a_speaker_has_one_name():
    turns = [
        "Interviewer: Why did you leave?",
        "P1: I left",
        "because it rained.",
        "INTERVIEWER: Thanks.",
        "P1 (laughing): You are welcome.",
    ]
    arcs = [None, *[(i, "elaboration-additional") for i in range(4)]]
    first = sketch(turns, arcs, gap="\n")
    rows = profile([first, replace(first, text=first.text.upper())], "speaker")
    assert [(row["group"], row["words"]) for row in rows] == [("Interviewer", 10), ("P1", 16)]
    assert [row["words"] for row in table(first, "edus")] == [4, 2, 3, 1, 3]


def test_documents_without_arcs():
    assert profile([]) == profile(sketch("Hello.", [None])) == []
    rows = profile([bridge(), sketch("Hello.", [None], name="short")], "document")
    assert set(column(rows, "share", "short").values()) == {None}


def test_p_is_that_of_trying_every_division():
    counts = np.array([[1, 9], [2, 8], [4, 6], [3, 7], [6, 4], [7, 3], [5, 5]], float)
    gaps = [abs(counts[list(c), 0].mean() - 4) for c in combinations(range(7), 3)]
    exact = np.mean(np.array(gaps) >= gaps[0] - 1e-9)
    found = _resampling.permutation_p(counts, np.array([0, 0, 0, 1, 1, 1, 1]))
    assert found == pytest.approx([exact, exact], abs=0.015)


def test_random_groups_seldom_differ_and_intervals_hold_the_truth(monkeypatch):
    monkeypatch.setattr(_resampling, "_BOOTSTRAP_ROUNDS", 400)
    random, shares = np.random.default_rng(0), np.array([0.4, 0.2, 0.15, 0.1, 0.1, 0.05])
    alarms, held = [], []
    for _ in range(200):  # each document has a style of its own, so its arcs are not independent
        counts = random.multinomial(random.integers(20, 120, 20), random.dirichlet(20 * shares, 20))
        alarms.append(_resampling.permutation_p(counts * 1.0, np.arange(20) % 2, 499).min() <= 0.05)
        low, high = _resampling.share_intervals(counts * 1.0)
        held.append((low <= shares) & (shares <= high))
    assert 0.01 < np.mean(alarms) < 0.09
    assert 0.9 < np.mean(held) < 0.98


def test_the_page_shows_names_labels_and_texts_as_text():
    odd = "<q>{{7*7}}\x1b"
    document = sketch(f"{odd}|{odd}", [None, (0, odd)], name=odd)
    document.meta["record"] = {odd: odd}
    made = Profile(odd, "fine", examples=True)
    made.add(document)
    page = profile_page(made)
    assert "<q>" not in page and "\x1b" not in page
    assert "<mark>&lt;q&gt;{{7*7}}\\x1b</mark>" in page
