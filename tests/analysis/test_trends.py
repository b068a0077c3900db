"""`profile` by a numeric field."""

import numpy as np
import pytest
from scipy import stats
from sketches import bridge

from spacy_discourse import DiscourseError, DiscourseWarning, profile
from spacy_discourse.analysis import Profile, profile_page
from spacy_discourse.analysis._trends import correlations
from spacy_discourse.tree import Document, Tree

pytestmark = pytest.mark.filterwarnings("ignore:.*counted as they are")


def graded(grades):
    """The later half has a cause, and the earlier half a purpose."""
    causes = ["purpose-goal", "causal-cause"]
    return [
        bridge(f"essay{i}", causes[2 * i // len(grades)], record={"grade": grade})
        for i, grade in enumerate(grades)
    ]


def groups(rows):
    return {row["group"]: row["documents"] for row in rows}


def made(documents):
    found = Profile("grade", "coarse", examples=True)
    for document in documents:
        found.add(document)
    return found


def test_many_values_are_binned_but_correlated_as_they_are():
    rows = profile(graded(range(60, 90)), by="grade")
    assert groups(rows) == {"60 to 69": 10, "70 to 79": 10, "80 to 89": 10}
    last = {row["relation"]: row for row in rows}
    wanted = stats.spearmanr(range(30), np.arange(30) // 15).statistic
    causal = last["causal"]
    assert causal["correlation"] == pytest.approx(wanted, abs=1e-4)
    assert causal["correlation_low"] < wanted < causal["correlation_high"]
    assert causal["correlation_p"] < 0.001 and last["purpose"]["correlation"] < 0
    assert last["joint"]["correlation"] is causal["depth_correlation"] is None  # they never vary


@pytest.mark.parametrize(
    "spelling", ["{}", "{},5", "{}%", "{},000", "{} 000,5", "{}.000,5", "-1.{}", "${}.00", "{}/20"]
)
def test_numbers_as_sheets_show_them(spelling):
    rows = profile(graded([spelling.format(i) for i in range(1, 7)]), by="grade")
    assert [row["documents"] for row in rows] == [1] * len(rows)
    rising = next(row["correlation"] for row in rows if row["relation"] == "causal") > 0
    assert rising == (spelling[0] != "-")


def test_a_few_words_among_the_numbers_are_missing_values():
    with pytest.warns(DiscourseWarning, match="no numbers, such as 'absent'"):
        rows = profile(graded(["3", "3.0", 3, 4, 4, "absent"]), by="grade")
    assert groups(rows) == {"3": 3, 4: 2, "(missing)": 1}


def test_other_groups_have_no_trends():
    documents = graded(["A", "B", "C", "1", "2", "3"])
    assert "correlation" not in profile(documents, by="grade")[0]
    assert "correlation" in profile(documents, by=np.arange(6))[0]
    with pytest.raises(DiscourseError, match="numeric field"):
        made(documents).trend_rows()


@pytest.mark.parametrize("grades", [[1, 2, 3], [4] * 8])
def test_too_little_to_correlate(grades):
    assert {row["correlation"] for row in profile(graded(grades), by="grade")} == {None}
    assert "No trend can be measured" in profile_page(made(graded(grades)))


def test_documents_without_arcs():
    found = made([Document("", (), Tree([]), meta={"record": {"grade": i}}) for i in range(12)])
    assert found.rows() == [] and "no relations" in profile_page(found)


def test_length_is_held_constant():
    lengths, *noise = np.random.default_rng(0).normal(size=(4, 200))
    grades = lengths + noise[0]
    measures = np.column_stack([lengths + noise[1], noise[0] + noise[2]])
    by_length, own = correlations(measures, grades, lengths, 999)
    assert by_length[3] < 0.01 and by_length[7] > 0.05 and own[7] < 0.01
    (_, xy, xz), (_, _, yz), _ = stats.spearmanr(np.c_[measures[:, 1], grades, lengths]).statistic
    assert own[4] == pytest.approx((xy - xz * yz) / np.sqrt((1 - xz**2) * (1 - yz**2)))


def test_a_grade_that_follows_only_length_is_seldom_found():
    random, alarms = np.random.default_rng(0), 0
    for _ in range(200):
        lengths = random.lognormal(size=100)
        measures = (np.log(lengths) ** 2 + random.normal(size=(8, 100))).T
        grades = (lengths + random.normal(size=100)).round()
        alarms += correlations(measures, grades, lengths, 99)[:, 7].min() <= 0.05
    assert alarms <= 18


def test_the_page_says_what_it_found_and_draws_examples_from_many_documents():
    found = made(graded(range(30)))
    page = profile_page(found)
    assert "<bdi>causal</bdi></b> rises strongly" in page and "A trend is no cause" in page
    assert page.count("<polyline") == 2
    examples = found.examples(found.groups()["20 to 29"], ["causal-cause", "joint-list"])
    assert len({example.document for example in examples}) == 5
