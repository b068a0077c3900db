"""A teacher labels raw text, the labels are kept without it, and a student learns from them."""

from pathlib import Path

import pytest
import srsly
from toy_treebank import PARSER, SEGMENTER, toy_document, toy_examples, toy_pipeline, train
from typer.testing import CliRunner

import spacy_discourse
from recipes.labels import _labelling
from recipes.labels.__main__ import _teacher, app
from recipes.labels._records import pack, read_records, unpack
from spacy_discourse import DiscourseError, get_tree
from spacy_discourse.annotation import get_tree_probabilities
from spacy_discourse.training.corpus import create_corpus

GOLD = [toy_document(seed) for seed in range(12)]
KEPT = Path(_labelling.__file__).parent / "data"


def step(*words):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    (folder / "text").mkdir()
    srsly.write_jsonl(folder / "text" / "news.jsonl", [{"text": each.text} for each in GOLD])
    teacher = toy_pipeline()
    train(teacher, toy_examples(teacher)).to_disk(folder / "teacher")
    return folder


def label(work, name, *options, teacher=None):
    step("label", teacher or work / "teacher", work / "text", work / name, *options)
    return sorted((work / name / "texts").iterdir())


def unpacked(work, name, kind="texts"):
    step("unpack", work / name, work / "text", work / f"{name}-docs", "--syntax", "none")
    return work / f"{name}-docs" / kind


def test_packing_keeps_the_tree_and_nearly_the_probabilities(inputs):
    text = (inputs / "text" / "clean.txt").read_text("utf-8")
    nlp = spacy_discourse.load(syntax="none")
    for labels in _labelling._labels(nlp, [text, "We left because it rained.", "Hello."]):
        again = unpack(pack(labels))
        assert (again.starts, again.tree) == (labels.starts, labels.tree)
        for at, p in labels.boundaries.items():
            assert again.boundaries.get(at, 0) == pytest.approx(p, abs=0.021)
        if labels.probabilities is not None:
            for field in ("arcs", "arc_labels", "node_labels"):
                old, new = (getattr(each.probabilities, field) for each in (labels, again))
                likely = old >= 0.3
                assert (new[likely] >= old[likely] - 0.05).all() and not new[old < 0.02].any()


def test_teachers_with_other_settings_vote_together(work):
    other = toy_pipeline(SEGMENTER, {"model": PARSER["model"] | {"hidden_width": 8}})
    other.initialize(lambda: toy_examples(other))
    other.to_disk(work / "other")
    teachers = (_teacher(work / "teacher", also, "none") for also in ([], [work / "other"]))
    found = (next(_labelling._labels(each, [GOLD[0].text])) for each in teachers)
    alone, together = (min(filter(None, each.boundaries.values())) for each in found)
    assert together > alone
    with pytest.raises(DiscourseError, match="different labels"):
        label(work, "mixed", "--also", work / "other", teacher="small")


def test_labelling_does_only_what_is_missing(work, monkeypatch):
    monkeypatch.setattr(_labelling, "_TEXTS_A_FILE", 2)
    first = label(work, "turns", "--turn", 1, "--turns", 2)
    assert len(first) == 3
    stamps = [path.stat().st_mtime_ns for path in first]
    assert len(label(work, "turns")) == 6 and stamps == [path.stat().st_mtime_ns for path in first]
    hashes = [record["text"] for record in read_records(work / "turns" / "texts")]
    assert len(set(hashes)) == len(hashes) == 12
    with pytest.raises(DiscourseError, match="--turn is 3"):
        label(work, "turns", "--turn", 3, "--turns", 2)


def test_a_second_teacher_leaves_out_the_texts_of_the_first(work):
    label(work, "first", "--turn", 1, "--turns", 3)
    label(work, "second", "--besides", work / "first")
    first, second = (
        {record["text"] for record in read_records(work / name / "texts")}
        for name in ("first", "second")
    )
    assert (len(first), len(second), len(first | second)) == (4, 8, 12)


def test_passages_become_documents_of_their_own(work):
    for _ in range(2):
        step("cues", work / "teacher", work / "text", work / "passages")
    assert len(list((work / "passages" / "cues").iterdir())) == 1
    docs = spacy_discourse.read(unpacked(work, "passages", "cues"))
    labels = {(doc[0].text, get_tree(doc)[0].relation) for doc in docs if get_tree(doc)[0]}
    assert {("If", "contingency-condition"), ("Although", "adversative-concession")} <= labels


def test_labels_without_their_text_are_refused(work):
    with pytest.raises(DiscourseError, match="no labels for the text"):
        unpacked(work, "nothing")


def test_a_student_learns_from_the_teachers_probabilities(work):
    label(work, "taught")
    student = toy_pipeline()
    examples = list(create_corpus(str(unpacked(work, "taught")))(student))
    for example in examples:
        kept = get_tree_probabilities(example.reference)
        for rows in (kept.arcs, kept.arc_labels, kept.node_labels):
            assert rows.sum(axis=1) == pytest.approx(1, abs=0.01)
        assert kept.splits.sum() == pytest.approx(len(kept.spans), abs=0.01)
    student.config["initialize"]["components"] = {"discourse_parser": {"joint": True}}
    train(student, examples)
    assert [get_tree(student(each.text)) for each in GOLD] == [d.tree for d in GOLD]


def test_the_kept_labels_are_small_and_open():
    assert sum(path.stat().st_size for path in KEPT.rglob("*")) < 15e6
    for folder in KEPT.glob("*/*"):
        labels = unpack(next(read_records(folder)))
        assert len(labels.tree) == len(labels.starts) > 0
