"""A teacher labels raw text."""

import numpy as np
import pytest
from toy_treebank import PARSER, SEGMENTER, toy_document, toy_examples, toy_pipeline, train
from typer.testing import CliRunner

import spacy_discourse
from recipes.labels import _labelling
from recipes.labels.__main__ import app
from spacy_discourse import DiscourseError, get_tree
from spacy_discourse.annotation import get_token_probabilities, get_tree_probabilities
from spacy_discourse.training.corpus import create_corpus

GOLD = [toy_document(seed) for seed in range(12)]


def step(*words):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("work")
    spacy_discourse.write(GOLD, folder / "gold", format="json")
    teacher = toy_pipeline()
    train(teacher, toy_examples(teacher))
    teacher.to_disk(folder / "model-best")
    return folder


def test_teachers_with_other_settings_vote_together(work):
    other = toy_pipeline(SEGMENTER, {"model": PARSER["model"] | {"hidden_width": 8}})
    other.initialize(lambda: toy_examples(other))
    other.to_disk(work / "other")
    command = ["label", work / "model-best", work / "gold", "--syntax", "none"]
    step(*command, work / "alone")
    step(*command, work / "together", "--also", work / "other")
    alone, together = (spacy_discourse.read(work / name)[0] for name in ("alone", "together"))
    assert np.ptp(get_token_probabilities(together)[1:]) < np.ptp(
        get_token_probabilities(alone)[1:]
    )
    with pytest.raises(DiscourseError, match="different labels"):
        step("label", "small", *command[2:], work / "together", "--also", work / "other")


def test_labelling_resumes_and_drops_stale_shards(work, monkeypatch):
    monkeypatch.setattr(_labelling, "_SHARD", 4)
    (work / "text").mkdir()
    for each in GOLD:
        (work / "text" / f"{each.name}.txt").write_text(each.text)
    command = ["label", work / "model-best", work / "text", work / "silver", "--syntax", "none"]
    step(*command)
    lost, *kept = sorted((work / "silver").iterdir())
    lost.unlink()
    stamps = [path.stat().st_mtime_ns for path in kept]
    step(*command)
    assert lost.exists() and stamps == [path.stat().st_mtime_ns for path in kept]
    docs = spacy_discourse.read(work / "silver")
    assert {get_tree(doc) for doc in docs} == {each.tree for each in GOLD} and len(docs) == 12
    assert all(get_token_probabilities(doc) is not None for doc in docs)
    step(*command, "--limit", 5)
    assert len(spacy_discourse.read(work / "silver")) == 5


def test_teachers_that_take_turns_share_the_text(work):
    command = ["label", work / "model-best", work / "gold", "--syntax", "none", "--turns", 2]
    for turn in "12":
        step(*command, work / "turns" / turn, "--turn", turn)
    assert len(spacy_discourse.read(work / "turns/1")) == 6
    texts = [doc.text.split() for doc in spacy_discourse.read(work / "turns")]
    assert sorted(texts) == sorted(each.text.split() for each in GOLD)
    with pytest.raises(DiscourseError, match="--turn is 3"):
        step(*command, work / "turns/3", "--turn", 3)


def test_a_student_learns_from_the_teachers_probabilities(work):
    step("label", work / "model-best", work / "gold", work / "taught", "--syntax", "none")
    student = toy_pipeline()
    examples = list(create_corpus(str(work / "taught"))(student))
    for example in examples:
        kept = get_tree_probabilities(example.reference)
        for rows in (kept.arcs, kept.arc_labels, kept.node_labels):
            assert rows.sum(axis=1) == pytest.approx(1, abs=0.01)
        assert kept.splits.sum() == pytest.approx(len(kept.spans), abs=0.01)
    student.config["initialize"]["components"] = {"discourse_parser": {"joint": True}}
    train(student, examples)
    assert [get_tree(student(each.text)) for each in GOLD] == [d.tree for d in GOLD]
