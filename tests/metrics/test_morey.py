"""The worked examples and the claims of Morey, Muller and Asher (2018)."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sketches import sketch
from strategies import document_of, trees

from spacy_discourse.metrics import score

EDUS = "a|b|c|d"
# Section 3.6: [[a [b c]] d], headed by b.
REFERENCE = sketch(EDUS, [(1, "r", 2), None, (1, "r", 1), (1, "r", 3)])


def errors(percent, units=3):
    return round(units * (100 - percent) / 100, 6)


def test_the_same_arcs_in_another_order_are_one_wrong_choice():
    candidate = sketch(EDUS, [(1, "r", 1), None, (1, "r", 2), (1, "r", 3)])
    result = score([REFERENCE], [candidate])
    assert errors(result["dependency"]["UAS"]) == 0
    assert errors(result["dependency"]["OUAS"]) == errors(result["parseval"]["S+H"]) == 1


def test_one_wrong_arc_and_two_wrong_choices_of_appendix_a():
    candidate = sketch(EDUS, [(1, "r", 1), None, (3, "r", 1), (1, "r", 2)])
    result = score([REFERENCE], [candidate])["dependency"]
    assert (errors(result["UAS"]), errors(result["OUAS"])) == (1, 3)


def test_the_same_spans_can_share_no_arc_as_in_example_2():
    rightwards = sketch(EDUS, [None, (0, "r"), (1, "r"), (2, "r")])
    leftwards = sketch(EDUS, [(3, "r", 3), (3, "r", 2), (3, "r", 1), None])
    result = score([rightwards], [leftwards])
    assert result["parseval"]["S"] == 100
    assert result["parseval"]["S+H"] == result["dependency"]["UAS"] == 0
    assert result["dependency"]["OUAS"] == 0


def test_proposition_2_fails_on_three_edus():
    edus = "a|b|c"
    through_b = sketch(edus, [None, (0, "r"), (1, "r")])
    through_c = sketch(edus, [None, (2, "r"), (0, "r")])
    result = score([through_b], [through_c])
    assert result["parseval"]["S+H"] == 50
    assert result["dependency"]["UAS"] == result["dependency"]["OUAS"] == 0


def test_marcus_encoding_rewards_a_tree_that_gets_no_decision_right():
    left = sketch(EDUS, [None, (0, "x", 1), (0, "x", 2), (0, "x", 3)])
    right = sketch(EDUS, [None, (0, "y"), (1, "y"), (2, "y")])
    result = score([left], [right])
    assert result["parseval"]["S"] == pytest.approx(100 / 3)  # the root alone
    assert result["parseval"]["R"] == 0
    assert result["rst_parseval"]["S"] == pytest.approx(100 * 4 / 6)  # the four EDUs
    assert result["rst_parseval"]["R"] == pytest.approx(100 / 6)  # the pseudo-relation "span"


def test_binarising_a_list_the_other_way_costs_spans_as_in_figure_8():
    flat = sketch(EDUS, [None, *[(0, "list", 1, "NN")] * 3])
    left_heavy = sketch(EDUS, [None, *[(0, "list", k, "NN") for k in (1, 2, 3)]])
    assert score([flat], [left_heavy])["parseval"]["S"] == pytest.approx(100 / 3)
    assert score([flat], [left_heavy], binarize="left")["parseval"]["F"] == 100
    original = score([flat], [left_heavy], binarize="none")
    assert original["dependency"]["LAS-F"] == original["recall"]["parseval"]["F"] == 100
    assert original["precision"]["parseval"]["F"] == pytest.approx(100 / 3)


@given(st.integers(2, 10).flatmap(lambda n: st.tuples(trees(n, n), trees(n, n))))
def test_on_gold_edus_marcus_span_score_halves_the_errors(pair):
    """Section 4.3, and why S is 82.6 in Table 1 where it is 65.1 in Table 2."""
    result = score(*([document_of(tree)] for tree in pair))
    assert result["rst_parseval"]["S"] == pytest.approx(50 + result["parseval"]["S"] / 2)
    assert result["precision"] == result["recall"]
