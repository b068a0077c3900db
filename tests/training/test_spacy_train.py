"""The documented path: a folder of files, `spacy train`, and a package."""

import io

import pytest
import spacy
import srsly
from spacy.cli.package import package
from spacy.training.initialize import init_nlp
from spacy.training.loop import train
from toy_treebank import PARSER, SEGMENTER, toy_document, toy_examples, toy_pipeline
from typer.testing import CliRunner

import spacy_discourse
from recipes.__main__ import app
from recipes.bundling import bundle_weights
from spacy_discourse import DiscourseError, get_tree
from spacy_discourse.pipeline._weights import read_weights
from spacy_discourse.pipeline.bundled import CONFIGS
from spacy_discourse.training.__main__ import _app
from spacy_discourse.training.corpus import create_corpus
from spacy_discourse.training.runs import join_pipelines

GOLD = [toy_document(seed) for seed in range(12)]


def step(*words, app=_app):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(scope="module")
def work(tmp_path_factory, syntax_name):
    folder = tmp_path_factory.mktemp("work")
    spacy_discourse.write(GOLD, folder / "gold", format="json")
    overrides = {
        "paths.train": str(folder / "gold"),
        "paths.dev": str(folder / "gold"),
        "paths.syntax": syntax_name,
        "training.max_steps": 80,
        "training.eval_frequency": 80,
        "training.dropout": 0.0,
        "training.batcher.size": 8,
        "training.optimizer.learn_rate.initial_rate": 0.03,
    }
    config = spacy.util.load_config(CONFIGS / "starter.cfg", overrides)
    config["components"]["edu_segmenter"]["model"].update(SEGMENTER["model"])
    config["components"]["discourse_parser"]["model"].update(PARSER["model"])
    log = io.StringIO()
    train(init_nlp(config), folder, stdout=log)
    assert "EDU_F" in log.getvalue() and "RST_F" in log.getvalue()
    return folder


def test_the_trained_pipeline_loads_calibrates_and_scores(work):
    step("assemble", work / "gold", work / "final", work / "model-best")
    report = step(
        "evaluate", work / "final", work / "gold", "--output", work / "scores.json", app=app
    )
    scores = srsly.read_json(work / "scores.json")
    assert [each["F"] for each in scores.values()] == [100, 100, 100]
    assert "| no syntax | 100.0 |" in report


def test_pipelines_with_the_same_components_join_as_an_ensemble(work):
    step("assemble", work / "gold", work / "twice", work / "model-best", work / "model-best")
    nlp = spacy.load(work / "twice")
    assert [len(pipe.model.layers) for _, pipe in nlp.pipeline] == [2, 2]
    assert get_tree(nlp(GOLD[0].text)) == GOLD[0].tree


def test_training_can_start_from_the_first_members_of_an_ensemble(work):
    join_pipelines([work / "model-best"] * 2).to_disk(work / "pair")
    nlp = toy_pipeline()
    examples = toy_examples(nlp)
    for _, pipe in nlp.pipeline:
        pipe.initialize(lambda: examples, start_from=str(work / "pair"))
        assert len(pipe.model.layers) == 1
    assert get_tree(nlp(GOLD[0].text)) == GOLD[0].tree


def test_it_packages_and_names_us_as_a_requirement(work):
    (work / "packages").mkdir()
    package(work / "model-best", work / "packages", name="toy", create_sdist=False)
    [folder] = (work / "packages").glob("en_toy-*/en_toy/en_toy-*")
    requirements = srsly.read_json(folder.parents[1] / "meta.json")["requirements"]
    assert any(each.replace("_", "-").startswith("spacy-discourse") for each in requirements)
    assert get_tree(spacy.load(folder)(GOLD[0].text)) == GOLD[0].tree


def test_rounded_weights_give_the_same_trees(work):
    nlp = spacy.load(work / "model-best")
    for name, pipe in nlp.pipeline:
        bundle_weights(work / "weights", nlp, name)
        assert read_weights(work / "weights", name, pipe.model) == pipe.cfg | {"treebanks": ["gum"]}
    assert [get_tree(nlp(each.text)) for each in GOLD] == [each.tree for each in GOLD]


def test_a_student_shares_its_encoder_and_stores_it_once(work):
    overrides = {f"paths.{name}": str(work / "gold") for name in ("train", "dev")}
    overrides |= {"training.max_steps": 150, "training.eval_frequency": 150}
    overrides |= {"training.optimizer.learn_rate.initial_rate": 0.03, "training.batcher.size": 100}
    config = spacy.util.load_config(CONFIGS / "small.cfg", overrides)
    parts = config["components"]
    parts["tok2vec"]["model"].update(width=16, dilations=[1, 2], word_rows=100, word_width=8)
    parts["discourse_parser"]["model"].update(width=16, depth=1, hidden_width=16)
    (work / "student").mkdir()
    train(init_nlp(config), work / "student", stdout=io.StringIO())
    step("assemble", work / "gold", work / "distilled", work / "student" / "model-last")

    nlp = spacy.load(work / "distilled")
    assert nlp.pipe_names == ["edu_segmenter", "discourse_parser"]
    for name, pipe in nlp.pipeline:
        bundle_weights(work / "shared", nlp, name)
        read_weights(work / "shared", name, pipe.model)
    segmenter, parser = ((work / "shared" / f"{name}.msgpack").stat() for name in nlp.pipe_names)
    assert parser.st_size < segmenter.st_size / 2  # the encoder is stored once
    assert [get_tree(nlp(each.text)) for each in GOLD] == [each.tree for each in GOLD]


@pytest.mark.parametrize("format", ["rs3", "rs4", "dis", "rsd", "scidtb", "jsonl", "spacy"])
def test_the_reader_takes_any_format_and_hides_the_gold(format, tmp_path):
    spacy_discourse.write(GOLD, f"{tmp_path}/", format=format)
    examples = list(create_corpus(str(tmp_path), without_syntax=1)(spacy.blank("en")))
    assert len(examples) == 24 and not any(example.predicted.spans for example in examples)
    assert {get_tree(eg.reference).heads for eg in examples} == {each.tree.heads for each in GOLD}


def test_a_missing_path_says_what_to_give():
    with pytest.raises(DiscourseError, match="--paths.train"):
        create_corpus(None)(spacy.blank("en"))
