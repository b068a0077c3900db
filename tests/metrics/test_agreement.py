"""Agreement, against cases worked out by hand and against counting every item."""

from collections import Counter
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sketches import bridge, sketch
from strategies import document_of, trees

from spacy_discourse import DiscourseError, write
from spacy_discourse.applications.agreement import agreement
from spacy_discourse.tree import to_constituents

LEFT = sketch("a b|c|d", [None, (0, "cause", 1), (0, "means", 2)])  # (1 2) 3
RIGHT = sketch("a b|c|d", [None, (0, "cause"), (1, "means")])  # 1 (2 3)


def test_kappa_of_two_bracketings():
    # Of six spans, both have the three EDUs and the whole, and each has one more. So they agree
    # on 4 of 6, and 10 of the 12 judgements are yes: chance is (100 + 4) / 144.
    result = agreement(LEFT, RIGHT)
    assert result["kappa"]["segmentation"] == 1
    assert result["kappa"]["span"] == pytest.approx((4 / 6 - 104 / 144) / (1 - 104 / 144))
    # For 1, 2, 3, 1-2, 2-3 and 1-3, one says N S S N - - and the other N N S - S -.
    assert result["kappa"]["nuclearity"] == pytest.approx((3 / 6 - 1 / 3) / (1 - 1 / 3))
    # span cause means span - - against span span means - cause -: 4, 2, 2 and 4 judgements.
    assert result["kappa"]["relation"] == pytest.approx((3 / 6 - 40 / 144) / (1 - 40 / 144))
    assert result["alpha"]["nuclearity"] == pytest.approx(1 - (3 / 6) / (96 / (12 * 11)))


def test_different_edus_are_compared_on_the_units_that_both_make():
    one = sketch("a|b c d e", [None, (0, "cause")])
    other = sketch("a|b c|d e", [None, (0, "cause"), (1, "means")])
    result = agreement(one, other)
    # Of four gaps they agree on three, and 3 of the 8 judgements are boundaries.
    assert result["kappa"]["segmentation"] == pytest.approx((3 / 4 - 34 / 64) / (1 - 34 / 64))
    # Three units make six spans. They have three and five, and differ on two.
    assert result["kappa"]["span"] == pytest.approx((4 / 6 - 80 / 144) / (1 - 80 / 144))
    [row] = result["disagreements"]
    assert (row["kind"], row["text"]) == ("segmentation", "a b c | d e")
    assert list(row["choices"].values()) == ["no boundary", "boundary"]


@settings(max_examples=30)
@given(st.integers(2, 6).flatmap(lambda n: st.lists(trees(n, n), min_size=2, max_size=4)))
def test_kappa_and_alpha_equal_those_of_the_full_table(annotations):
    size, judges = len(annotations[0]), len(annotations)
    roles = [
        {(n.start, n.end): n.nuclearity for r in to_constituents(t) for n in r.walk() if n.relation}
        for t in annotations
    ]
    table = [[each.get(span) for each in roles] for span in combinations(range(size + 1), 2)]
    pairs = [a == b for row in table for a, b in combinations(row, 2)]
    counts, total = Counter(cell for row in table for cell in row).values(), len(table) * judges
    result = agreement(*map(document_of, annotations))
    for key, chance in (
        ("kappa", sum(n * n for n in counts) / total**2),
        ("alpha", sum(n * (n - 1) for n in counts) / (total * (total - 1))),
    ):
        wanted = (sum(pairs) / len(pairs) - chance) / (1 - chance) if chance < 1 else None
        assert result[key]["nuclearity"] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("arcs", "kinds"),
    [
        ([None, (0, "cause", 1), (0, "means", 2)], []),
        ([None, (0, "result", 1), (0, "means", 2)], ["relation"]),
        ([None, (0, "cause", 1, "NN"), (0, "means", 2)], ["nuclearity"]),
        ([None, (0, "cause", 1), (1, "means", 1)], ["attachment"]),
        ([(1, "cause", 1), None, (1, "means", 2)], ["nuclearity", "nuclearity", "attachment"]),
        ([None, (0, "cause", 1), (0, "means", 1)], ["span"]),
    ],
)
def test_each_disagreement_has_its_kind(arcs, kinds):
    assert [r["kind"] for r in agreement(LEFT, sketch("a b|c|d", arcs))["disagreements"]] == kinds


def test_three_annotators():
    result = agreement(bridge(), bridge(), bridge(cause="context-background"))
    assert [pair["parseval"]["F"] for pair in result["pairs"]] == [100, 75, 75]
    assert result["parseval"]["F"] == pytest.approx(250 / 3)
    assert result["confused_labels"] == [
        {"labels": ["causal-cause", "context-background"], "count": 2}
    ]
    assert result["kappa"]["span"] == 1 > result["alpha"]["relation"] > result["kappa"]["relation"]


def test_without_trees_only_segmentation_is_compared():
    result = agreement(sketch("a|b c"), sketch("a|b c", [None, (0, "x")]))
    assert (result["kappa"]["segmentation"], result["kappa"]["span"]) == (1, None)
    assert result["disagreements"] == []


def test_the_page_and_the_table_keep_text_as_text(tmp_path):
    one, other = (sketch("a|=1<script>", [None, (0, label)]) for label in ("<b>", "y"))
    agreement(one, other, output=[tmp_path / "a.html", tmp_path / "a.csv"])
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "<script" not in page and "=1&lt;script&gt;" in page and 'class="differs"' in page
    header, row = (tmp_path / "a.csv").read_text("utf-8-sig").splitlines()
    assert header == "document,kind,text,annotator 1,annotator 2" and ",'=1<script>," in row
    with pytest.raises(DiscourseError, match="a.pdf: name a file that ends in"):
        agreement(one, other, output=tmp_path / "a.pdf")


@pytest.mark.parametrize("name", ["a.jsonl", "second/b.jsonl", "mapping.csv"])
def test_no_input_is_replaced(tmp_path, name):
    for file, label in (("a.jsonl", "x"), ("second/b.jsonl", "y")):
        write(sketch("a|b", [None, (0, label)]), tmp_path / file)
    (mapping := tmp_path / "mapping.csv").write_text("y,z\n")
    before = (output := tmp_path / name).read_bytes()
    sides = iter([tmp_path / "a.jsonl"]), tmp_path / "second"
    with pytest.raises(DiscourseError, match="is an input"):
        agreement(*sides, mapping=mapping, output=output, overwrite=True)
    assert output.read_bytes() == before


def test_an_edited_review_is_replaced_only_on_request(tmp_path):
    sides, review = [sketch("a|b", [None, (0, label)]) for label in "xy"], tmp_path / "review.csv"
    agreement(*sides, output=review)
    agreement(*sides, output=review)
    review.write_text("my notes")
    with pytest.raises(DiscourseError, match="has been changed"):
        agreement(*sides, output=review)
    agreement(*sides, output=review, overwrite=True)
    assert review.read_text("utf-8-sig").startswith("document,kind")


@pytest.mark.filterwarnings("ignore::spacy_discourse.errors.DiscourseWarning")
def test_scidtbs_annotators_agree_as_published(corpora):
    folder = corpora / "scidtb/dataset/test"
    result = agreement(folder / "gold", folder / "second_annotate", labels="fine", count_root=True)
    assert [round(result["dependency"][key], 1) for key in ("UAS", "LAS-R")] == [80.2, 62.2]
    low, high = result["kappa_intervals"]["relation"]
    assert low < result["kappa"]["relation"] < high < result["kappa"]["span"]
