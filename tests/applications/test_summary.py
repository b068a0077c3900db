import warnings
from itertools import product

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from strategies import any_trees, deep_tree, document_of, documents

from spacy_discourse.annotation import set_tree, to_doc
from spacy_discourse.applications import summary as summaries
from spacy_discourse.applications.summary import summarize
from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.tree import Tree

nlp = spacy.blank("en")


@pytest.fixture
def doc():
    doc = nlp("The bridge, which is old, has closed because it cracked.")
    doc._.edus = [(0, 3), (3, 7), (7, 9), (9, 13)]
    doc._.discourse_arcs = [
        (0, 1, "elaboration-attribute"),
        (0, 2, "same-unit"),
        (0, 3, "causal-cause"),
    ]
    return doc


@given(documents(any_trees()), st.integers(1, 30))
def test_a_summary_of_a_sure_tree_is_a_rooted_subtree_within_budget(document, budget):
    doc = to_doc(document, nlp)
    set_tree(doc, document.tree, [1.0] * len(document.tree))
    with warnings.catch_warnings(record=True) as cut_short:
        warnings.simplefilter("always", DiscourseWarning)
        summary = summarize(doc, max_tokens=budget)
    assert 0 < sum(map(len, summary)) <= budget
    assert summary == sorted(summary)
    if not cut_short:
        assert set(summary) <= set(doc._.edus)
        for arc in doc._.discourse_arcs:
            assert arc.head in summary or arc.dependent not in summary
            if arc.relation == "same-unit":
                assert (arc.head in summary) == (arc.dependent in summary)


@st.composite
def knapsacks(draw):
    parents = [-1 if h is None else h for h in draw(any_trees(max_edus=8)).heads]
    numbers = {"min_size": len(parents), "max_size": len(parents)}
    weights = draw(st.lists(st.integers(0, 6), **numbers))
    return parents, weights, draw(st.lists(st.integers(1, 9), **numbers)), draw(st.integers(1, 15))


def is_allowed(items, parents, weights, _, budget):
    return sum(weights[i] for i in items) <= budget and all(
        parents[i] in (-1, *items) for i in items
    )


@given(knapsacks())
def test_the_knapsack_is_exact(problem):
    values = problem[2]
    subsets = [[i for i, bit in enumerate(b) if bit] for b in product((0, 1), repeat=len(values))]
    best = max(sum(values[i] for i in items) for items in subsets if is_allowed(items, *problem))
    found = summaries.tree_knapsack(*problem)
    assert is_allowed(found, *problem)
    assert sum(values[i] for i in found) == best


@given(knapsacks())
def test_a_knapsack_too_large_for_the_table_is_still_filled(problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(summaries, "_MAX_CELLS", 20)
        found = summaries.tree_knapsack(*problem)
    assert is_allowed(found, *problem)
    others = set(range(len(problem[0]))) - set(found)
    assert not any(is_allowed([*found, i], *problem) for i in others)


@given(documents(any_trees()), st.integers(12, 30), st.data())
def test_no_satellite_stands_alone_however_doubtful_its_arc(document, budget, data):
    doc = to_doc(document, nlp)
    n_edus = len(document.tree)
    confidence = data.draw(st.lists(st.floats(0, 1), min_size=n_edus, max_size=n_edus))
    set_tree(doc, document.tree, confidence)
    with warnings.catch_warnings(record=True) as cut_short:
        warnings.simplefilter("always", DiscourseWarning)
        summary = summarize(doc, budget)
    assert sum(map(len, summary)) <= budget
    for arc in [] if cut_short else doc._.discourse_arcs:
        if arc.dependent in summary and (arc.nuclearity != "NN" or arc.confidence >= 0.5):
            assert arc.head in summary


@pytest.mark.parametrize(
    ("confidence", "expected"),
    [(0.9, "It is so."), (0.1, "Storms sank ships."), (None, "Storms sank ships.")],
)
def test_a_doubtful_list_need_not_start_at_its_first_member(confidence, expected):
    doc = nlp("It is so. Storms sank ships.")
    doc._.edus = [(0, 4), (4, 8)]
    set_tree(doc, Tree.from_arcs([None, 0], [None, "joint-list"]), [None, confidence])
    assert [span.text for span in summarize(doc, 4)] == [expected]


def test_prose_is_preferred_to_code():
    doc = nlp("```\nboil kettle boil kettle\n```\n\nIt is on all of the time, as it was.")
    doc._.edus = [(0, len(doc) - 13), (len(doc) - 12, len(doc))]
    doc._.rst_tree = Tree([None, None])
    assert [span.text[:5] for span in summarize(doc, 13)] == ["It is"]


def test_satellites_go_first(doc):
    assert [span.text for span in summarize(doc, 5)] == ["The bridge,", "has closed"]
    assert summarize(doc, 21, length=len) == summarize(doc, 5)
    assert summarize(doc, 10**12) == doc._.edus


@pytest.mark.parametrize(
    ("budget", "length", "expected"),
    [(4, None, ["The bridge,", "has"]), (1, None, ["The"]), (1, len, ["The"])],
)
def test_a_root_over_budget_is_cut_short(doc, budget, length, expected):
    with pytest.warns(DiscourseWarning, match="only its beginning"):
        assert [span.text for span in summarize(doc, budget, length=length)] == expected


def test_half_of_a_deep_book():
    doc = to_doc(document_of(deep_tree(5_000)), nlp)
    assert summarize(doc, 2_500) == doc._.edus[:2_500]


def test_blank_and_unparsed_docs(doc):
    assert summarize(nlp(" \n"), 5) == []
    with pytest.raises(DiscourseError, match="at least 1"):
        summarize(doc, 0)
    doc._.rst_tree = None
    with pytest.raises(DiscourseError, match='add nlp.add_pipe."discourse_parser"'):
        summarize(doc, 5)


def test_a_summary_does_not_repeat_itself():
    doc = nlp("Storms sank ships. Storms sank ships. Divers found gold.")
    doc._.edus = [(0, 4), (4, 8), (8, 12)]
    doc._.rst_tree = Tree([None] * 3)
    assert [span.text for span in summarize(doc, 8)] == ["Storms sank ships.", "Divers found gold."]
