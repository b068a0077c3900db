"""The `train` command, from a toy base that knows three of GUM's relations."""

import errno
import json
import os
import shutil
from dataclasses import replace

import pytest
import spacy
from sketches import sketch
from spacy.cli.package import package
from toy_treebank import toy_document, toy_examples, toy_pipeline
from toy_treebank import train as train_toy
from typer.testing import CliRunner

from spacy_discourse import DiscourseError, DiscourseWarning, Tree, load, read, write
from spacy_discourse.annotation import mark_as_corpus, to_doc, to_document
from spacy_discourse.cli import app
from spacy_discourse.formats import dumps
from spacy_discourse.training.adaptation import _epochs, train
from spacy_discourse.training.adaptation._documents import (
    check_labels,
    hold_out,
    unify_case,
    with_syntax,
)

NAMES = {
    "causal-cause": "grund",
    "contingency-condition": "bedingung",
    "joint-list": "reihung",
    "elaboration-additional": "zusatz",
}
pytestmark = pytest.mark.filterwarnings("ignore:.*too few training examples")


def renamed(seed):
    document = toy_document(seed)
    tree = Tree(arc and arc._replace(relation=NAMES[arc.relation]) for arc in document.tree)
    declared = [[name, "multinuc" if name == "reihung" else "rst"] for name in NAMES.values()]
    return replace(document, tree=tree, meta={"relations": [*declared, ["unused", "rst"]]})


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("adaptation")
    nlp = toy_pipeline()
    train_toy(nlp, toy_examples(nlp), steps=30).to_disk(folder / "base")
    for seed in range(5):
        write(renamed(seed), folder / f"ours/{seed}.rs3")
    return folder


def run(work, output, path="ours", **options):
    settings = {"base": work / "base", "syntax": "none", "max_epochs": 2, "progress": False}
    return train(work / path, output, **settings | options)


def test_the_command_learns_and_predicts_only_the_users_labels(work, tmp_path):
    line = f"train {work}/ours -o {tmp_path} --base {work}/base --syntax none --max-epochs 2"
    result = CliRunner().invoke(app, line.split())
    assert "base, labels mapped" in result.stdout and "parser, epoch 2" in result.stderr
    nlp = spacy.load(tmp_path)
    assert set(nlp.get_pipe("discourse_parser").labels) == set(NAMES.values())
    parsed = to_document(nlp("If it rained, we stayed in."))
    assert [arc.relation for arc in parsed.tree if arc] == ["bedingung"]
    assert 'name="unused"' in dumps([parsed], "rs3")
    report = json.loads((tmp_path / "training.json").read_text("utf-8"))
    assert ["causal-cause", "NS", "grund"] in report["base_labels"]
    assert len(report["dev"]) == 1 and report["retrained"]


@pytest.fixture
def epochs(monkeypatch):
    """Counts the epochs. The fourth is interrupted."""
    finish, calls = _epochs.Run._score_mean, []

    def interrupted(self):
        calls.append(self)
        if len(calls) == 4:
            raise KeyboardInterrupt
        finish(self)

    monkeypatch.setattr(_epochs.Run, "_score_mean", interrupted)
    return calls


@pytest.fixture(scope="module")
def whole(work):
    return run(work, work / "whole")


@pytest.fixture
def trained(work, whole, tmp_path):
    """A copy of a finished run's folder."""
    return shutil.copytree(work / "whole", tmp_path / "model")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_resumed_run_ends_as_an_unbroken_one(work, whole, epochs, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        run(work, tmp_path)
    [checkpoints] = tmp_path.iterdir()
    assert os.name == "nt" or checkpoints.stat().st_mode & 0o077 == 0
    write([renamed(30)], work / "more.jsonl")
    for options, name in (
        ({"seed": 1}, "--seed"),
        ({"max_epochs": 3}, r"--max-epochs \(2\)"),
        ({"dev": work / "more.jsonl"}, "set of training documents"),
    ):
        with pytest.raises(DiscourseError, match=f"began with another {name}"):
            run(work, tmp_path, resume=True, **options)
    assert run(work, tmp_path, resume=True) == whole
    assert len(epochs) == 9  # eight epochs, and the one that was cut short
    assert not checkpoints.exists()
    for name in ("edu_segmenter/model", "discourse_parser/model"):
        assert (tmp_path / name).read_bytes() == (work / "whole" / name).read_bytes()
    assert run(work, tmp_path, resume=True) == whole and len(epochs) == 9


def test_a_finished_run_counts_only_for_the_same_settings_and_while_it_is_whole(work, trained):
    report = run(work, trained, resume=True, max_epochs=1)
    assert len(report["epochs"]["parser"]["scores"]) == 1
    (trained / "discourse_parser/model").unlink()
    assert run(work, trained, resume=True, max_epochs=1) == report
    assert (trained / "discourse_parser/model").is_file()


def test_a_changed_base_is_another_setting(work, epochs, tmp_path):
    base = shutil.copytree(work / "base", tmp_path / "base")
    with pytest.raises(KeyboardInterrupt):
        run(work, tmp_path / "model", base=base)
    shutil.copy(work / "base/meta.json", base / "edu_segmenter/more.json")
    with pytest.raises(DiscourseError, match="another base pipeline"):
        run(work, tmp_path / "model", base=base, resume=True)


@pytest.mark.parametrize("name", ["training.json", "config.cfg", "vocab/words.txt"])
def test_a_users_file_is_kept(work, trained, name):
    (trained / name).write_text("Mine.")
    before = contents(trained)
    with pytest.raises(DiscourseError, match="left as it is"):
        run(work, trained)
    assert contents(trained) == before


def test_overwrite_replaces_the_pipelines_files_and_no_others_and_no_input(work, tmp_path):
    (tmp_path / "vocab").mkdir()
    for name in ("training.json", "notes.txt", "vocab/words.txt"):
        (tmp_path / name).write_text("{}")
    with pytest.raises(DiscourseError, match="holds other files"):
        run(work, tmp_path)
    report = run(work, tmp_path, max_epochs=1, overwrite=True)
    assert json.loads((tmp_path / "training.json").read_bytes()) == report
    assert (tmp_path / "notes.txt").exists() and (tmp_path / "vocab/words.txt").exists()
    with pytest.raises(DiscourseError, match="is an input"):
        run(work, tmp_path, base=tmp_path, overwrite=True)


def test_a_full_disk_names_the_folder_and_spares_the_earlier_model(work, trained, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(trained)
    monkeypatch.setattr(spacy.Language, "to_disk", full)
    with pytest.raises(DiscourseError, match="model: cannot write it: No space left"):
        run(work, trained, max_epochs=1)
    assert before.items() <= contents(trained).items()


def test_its_package_has_its_own_name_and_a_later_run_leaves_nothing_of_it(
    work, syntax_name, tmp_path
):
    model = tmp_path / "model"
    run(work, model, syntax=syntax_name, max_epochs=1)
    package(model, tmp_path, create_sdist=False)
    assert [path.name for path in tmp_path.glob("en_*")] == ["en_discourse-0.0.0"]
    assert (model / "tagger").is_dir()
    run(work, model, max_epochs=1)
    assert not (model / "tagger").exists()


def test_config_keeps_a_file_that_was_edited(tmp_path):
    line = ["config", "starter", "-o", str(tmp_path / "mine.cfg")]
    assert [CliRunner().invoke(app, line).exit_code for _ in range(2)] == [0, 0]
    (tmp_path / "mine.cfg").write_text("Mine.")
    assert CliRunner().invoke(app, line).exit_code == 1
    assert (tmp_path / "mine.cfg").read_text() == "Mine."
    assert CliRunner().invoke(app, [*line, "--overwrite"]).exit_code == 0


def test_edus_alone_train_the_segmenter(work, tmp_path):
    for seed in range(3):
        write(replace(renamed(seed), tree=None), work / f"edus/{seed}.edus")
    with pytest.warns(DiscourseWarning, match="only the segmenter learns"):
        report = run(work, tmp_path, "edus")
    assert list(report["scores"]["trained"]) == ["Seg"]
    assert set(spacy.load(tmp_path).get_pipe("discourse_parser").labels) == set(NAMES)


def test_a_base_with_several_treebanks_keeps_none_of_them(work, tmp_path):
    nlp = toy_pipeline()
    examples = toy_examples(nlp, 4)
    for example, name in zip(examples, ("first", "second") * 2, strict=True):
        mark_as_corpus(example.reference, name)
    train_toy(nlp, examples, steps=1).to_disk(tmp_path / "base")
    options = {"base": tmp_path / "base", "treebank": "second", "dev": work / "dev.rs3"}
    write(renamed(30), options["dev"])
    run(work, tmp_path / "model", max_epochs=1, **options)
    nlp = spacy.load(tmp_path / "model")
    assert [pipe.treebanks for _, pipe in nlp.pipeline] == [(), ()]
    assert set(nlp.get_pipe("discourse_parser").labels) == set(NAMES.values())
    assert nlp(renamed(31).text)._.edus


def test_what_cannot_be_trained_on_is_refused(work, tmp_path):
    (tmp_path / "notes.txt").write_text("No EDUs here.")
    with pytest.raises(DiscourseError, match="holds other files"):
        run(work, tmp_path)
    for path, options, message in (
        (tmp_path, {}, "no document has EDUs"),
        ("ours/0.rs3", {}, "only one text"),
        ("ours", {"base": "mira"}, "the base must be one of"),
    ):
        with pytest.raises(DiscourseError, match=message):
            run(work, tmp_path / "out", path, **options)
    assert not (tmp_path / "out").exists()


def test_annotations_of_one_text_are_held_out_together():
    docs = [to_doc(renamed(seed // 2)) for seed in range(20)]
    kept, held = hold_out(docs, 0)
    assert len(held) == 4 and not {doc.text for doc in held} & {doc.text for doc in kept}


def test_slips_in_labels_are_warned_of(tmp_path, recwarn):
    labels = "elaboration elaboratoin evaluation-n evaluation-s same-unit same_unit cause Cause"
    for i, label in enumerate([*labels.split(), "volitional-cause", "nonvolitional-cause"]):
        write(sketch("a|b", [None, (0, label)]), tmp_path / f"{i}.rs3")
    docs = read(tmp_path)
    unify_case(docs)
    check_labels(docs, [])
    case, typo, hyphen, rare = (str(warning.message) for warning in recwarn)
    assert "'Cause' and 'cause' differ only in case" in case
    assert "'elaboratoin' (1)" in typo and "'same_unit' (1)" in hyphen and "cause (2)" in rare


@pytest.mark.parametrize("how", ["start_from", "source"])
def test_spacy_train_learns_new_labels(work, how):
    nlp = toy_pipeline() if how == "start_from" else spacy.load(work / "base")
    documents = map(renamed, range(8))
    examples = [spacy.training.Example(nlp.make_doc(d.text), to_doc(d, nlp)) for d in documents]
    if how == "start_from":
        for _, pipe in nlp.pipeline:
            pipe.initialize(lambda: examples, start_from=str(work / "base"))
        assert set(nlp.get_pipe("discourse_parser").labels) == set(NAMES.values())
    else:
        optimizer = nlp.resume_training()
        optimizer.learn_rate = 0.02
        with pytest.warns(DiscourseWarning, match=r"now learns bedingung \(SN\)"):
            for _ in range(5):
                nlp.update(examples, sgd=optimizer)
    assert nlp("If it rained, we stayed in.")._.discourse_arcs[0].relation == "bedingung"


def test_adding_syntax_keeps_each_document_once_and_in_order(syntax_name):
    nlp = load(syntax=syntax_name)
    # The line break makes the pipeline parse a copy, where it parses the others in place.
    texts = [f"We left at {i}, because it{' ' if i % 3 else chr(10)}rained." for i in range(12)]
    docs = with_syntax(list(map(nlp.make_doc, texts)), nlp, nlp.get_pipe("edu_segmenter"))
    assert [doc.text for doc in docs] == texts
    assert all(doc.has_annotation("DEP") for doc in docs)
