import json
from dataclasses import replace

import pytest
from hypothesis import given
from sketches import bridge, sketch
from strategies import any_trees, documents

from spacy_discourse import DiscourseError, DiscourseWarning, table, write
from spacy_discourse.annotation import to_doc
from spacy_discourse.tree import Document
from spacy_discourse.tree._signals import Enhancements, SignalRecord, with_signals

CAUSE = [["causal-cause", 0.5], ["explanation-justify", 0.3], ["causal-result", 0.2]]
RATED = bridge(
    arc_confidence=[0.9, None, 0.4, 0.2, 0.6],
    relation_probabilities=[None, None, CAUSE, None, None],
    record={"grade": 7, "level": "B2"},
)


def dependents(**filters):
    return [row["dependent_edu"] for row in table(RATED, **filters)]


def test_an_arc_has_texts_offsets_doubts_and_fields():
    assert table(to_doc(RATED))[1] == {
        "document": "bridge",
        "relation": "causal-cause",
        "relation_class": "causal",
        "nuclearity": "NS",
        "confidence": 0.4,
        "runner_up": "explanation-justify",
        "runner_up_probability": 0.3,
        "level": "within_sentences",
        "head": "the bridge will close",
        "dependent": "because it has cracks.",
        "head_start": 17,
        "head_end": 38,
        "dependent_start": 39,
        "dependent_end": 61,
        "head_edu": 1,
        "dependent_edu": 2,
        "grade": 7,
        "source_level": "B2",
    }


def test_filters():
    assert dependents(relation="Cause") == dependents(relation="causal") == [2]
    assert dependents(relation=["joint", "attribution-positive"]) == [0, 4]
    assert dependents(min_confidence=0.6) == [0, 4]
    assert dependents(level="between-sentences") == [3]
    assert dependents(words=["FERRY", "council  said"]) == [0, 4]
    assert dependents(words="crack") == []
    assert [row["edu"] for row in table(RATED, "edus", min_confidence=0.6)] == [0, 4]


@pytest.mark.parametrize("rows", ["arcs", "edus"])
def test_an_arc_of_unknown_confidence_passes_no_threshold(rows):
    partly = bridge(arc_confidence=[0.9, None, None, 0.2, None])
    with pytest.warns(DiscourseWarning, match="left out 6 row.* no confidence"):
        assert [r["confidence"] for r in table([bridge(), partly], rows, min_confidence=0.1)] == [
            0.9,
            0.2,
        ]
    assert table(partly, rows, min_confidence=0) == table(partly, rows)


def test_a_document_that_a_folder_has_in_two_formats_is_read_once(tmp_path):
    write(RATED, tmp_path / "bridge.json")
    write(bridge(), tmp_path / "bridge.rs3")
    with pytest.warns(DiscourseWarning, match="fuller format"):
        assert len(table(tmp_path)) == len(table(RATED))


def test_words_of_a_script_without_spaces():
    rain = sketch("因为下雨了|我们没出门", [(1, "causal-cause"), None], gap="")
    assert len(table(rain, words="下雨")) == 1


def test_sentences_and_paragraphs():
    [row] = table(bridge(), "sentences")
    assert row["head"] == "The council said the bridge will close because it has cracks."
    assert (row["dependent"], row["relation"]) == (
        "Buses will run and so will a ferry.",
        "elaboration-additional",
    )
    apart = sketch("It rained.|We left.", [(1, "causal-cause"), None], gap="\n\n")
    assert [(r["paragraph"], r["level"]) for r in table(apart, "edus")] == [
        (0, "between_paragraphs"),
        (1, None),
    ]


@given(documents(any_trees()))
def test_rows_are_true_to_any_tree(document):
    arcs, edus, sentences = (table(document, kind) for kind in ("arcs", "edus", "sentences"))
    assert [row["head_edu"] for row in edus] == list(document.tree.heads)
    assert len(arcs) == len(document.tree) - len(document.tree.roots)
    for row in arcs + sentences:
        assert row["head"] == document.text[row["head_start"] : row["head_end"]]
    heads = {row["dependent_sentence"]: row["head_sentence"] for row in sentences}
    for sentence in heads:
        for _ in heads:
            sentence = heads.get(sentence, sentence)
        assert sentence not in heads  # no cycle
    json.dumps(arcs + edus + sentences)


def test_connectives_and_signals():
    because = SignalRecord("dm", "dm", ((39, 46),), 2, sense="Contingency.Cause.Reason")
    marked = with_signals(bridge(), Enhancements((because,)))
    [row] = table(marked, "connectives", relation="causal")
    assert (row["connective"], row["sense"]) == ("because", "Contingency.Cause.Reason")
    assert row["dependent"] == "because it has cracks."
    assert [row["connectives"] for row in table(marked)] == ["", "because", "", ""]
    with pytest.raises(DiscourseError, match="signals=True"):
        table(bridge(), "connectives")


def test_speakers():
    turns = ["Ann: Why did you go?", "Bob: It rained.", "Ann: I see.", "Bob: Good."]
    arcs = [(1, "topic-question"), None, (1, "evaluation-comment", 2), (2, "joint-other", 1, "NN")]
    first = table(sketch(turns, arcs, gap="\n"))[0]
    assert (first["dependent_speaker"], first["head_speaker"]) == ("Ann", "Bob")


def test_all_rows_have_the_same_keys_and_files_keep_apart(tmp_path):
    write(RATED, tmp_path / "a" / "01.json")
    write(replace(RATED, meta={}), tmp_path / "b" / "01.json")
    rows = table(tmp_path)
    assert [(row["document"], row["grade"]) for row in rows[3:5]] == [("a/01", 7), ("b/01", None)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"docs": Document("It rained.")}, "needs a discourse tree"),
        ({"docs": ["It rained. " * 100]}, "no file or folder"),
        ({"rows": "words"}, "choose from arcs"),
        ({"relation": "concesion"}, "nearest are concession"),
        ({"min_confidence": 80}, "from 0 to 1"),
        ({"level": "between"}, "choose from within_sentences"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(DiscourseError, match=message):
        table(**{"docs": RATED} | arguments)


def test_a_label_that_a_treebank_of_ones_own_may_have_only_warns():
    with pytest.warns(DiscourseWarning, match="nearest are causa"):
        assert table(bridge(cause="causa"), relation="causas") == []


@pytest.mark.parametrize("rows", ["arcs", "edus", "sentences"])
def test_a_row_has_the_page_on_which_its_own_text_starts(rows):
    last = bridge().edus[-2][0]
    found = table(bridge(text_pages=[[0, 1], [last, 2]]), rows)
    starts = [row.get("start", row.get("dependent_start")) for row in found]
    assert [row["page"] for row in found] == [1 + (start >= last) for start in starts]
    assert found[-1]["page"] == 2 and "page" not in table(bridge(), rows)[0]
