"""The step `train`, which goes on where it was stopped."""

import numpy as np
import pytest
import spacy
from spacy.training.initialize import init_nlp
from toy_treebank import PARSER, SEGMENTER, toy_document
from typer.testing import CliRunner

import spacy_discourse
from spacy_discourse import DiscourseError
from spacy_discourse.training.__main__ import _app
from spacy_discourse.training.runs import (
    assemble_pipeline,
    complete_config,
    join_pipelines,
    train_config,
)


@pytest.fixture
def config(tmp_path):
    spacy_discourse.write(map(toy_document, range(5)), tmp_path / "gold", format="json")
    paths = {f"paths.{split}": str(tmp_path / "gold") for split in ("train", "dev")}
    steps = {"training.max_steps": 9, "training.eval_frequency": 4}
    config = spacy.util.load_config_from_str(complete_config("starter"), paths | steps)
    config["components"]["edu_segmenter"]["model"].update(SEGMENTER["model"])
    config["components"]["discourse_parser"]["model"].update(PARSER["model"])
    return config


def weights(folder):
    nodes = [x for _, pipe in spacy.load(folder / "model-last").pipeline for x in pipe.model.walk()]
    return np.concatenate([x.get_param(n).ravel() for x in nodes for n in x.param_names])


def stop_at_first_scores(line):
    if line.startswith("dev"):
        raise KeyboardInterrupt


def test_a_stopped_run_ends_with_the_weights_of_one_that_was_not(config, tmp_path):
    train_config(config, tmp_path / "whole", print)
    with pytest.raises(KeyboardInterrupt):
        train_config(config, tmp_path / "stopped", stop_at_first_scores)
    lines = []
    train_config(config, tmp_path / "stopped", lines.append)
    assert [line.split(":")[0] for line in lines] == ["step 8 of 9", "dev", "step 9 of 9", "dev"]
    np.testing.assert_allclose(weights(tmp_path / "stopped"), weights(tmp_path / "whole"))
    train_config(config, tmp_path / "stopped", lines.append)
    assert lines[-1].endswith("finished already")


def test_a_run_starts_anew_when_its_data_has_changed(config, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        train_config(config, tmp_path / "run", stop_at_first_scores)
    next((tmp_path / "gold").iterdir()).unlink()
    lines = []
    train_config(config, tmp_path / "run", lines.append)
    assert lines[0].startswith("step 4 of 9")


def test_a_damaged_checkpoint_is_named(config, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        train_config(config, tmp_path / "run", stop_at_first_scores)
    [checkpoint] = (path for path in tmp_path.glob("run/.*/[!.]*") if path.is_file())
    checkpoint.write_bytes(checkpoint.read_bytes()[:999])
    with pytest.raises(DiscourseError, match=f"{checkpoint.name}: the checkpoint is damaged"):
        train_config(config, tmp_path / "run", print)


def test_the_commands_leave_a_users_files_and_their_inputs_alone(config, tmp_path):
    def command(*words):
        result = CliRunner().invoke(_app, list(map(str, words)))
        return str(result.exception or "")

    config["training"]["max_steps"] = 1
    config.to_disk(tmp_path / "mine.cfg")
    model, notes = tmp_path / "run/model-last", tmp_path / "run/model-last/config.cfg"
    model.mkdir(parents=True)
    notes.write_text("Mine.")
    assert "config.cfg: left as it is" in command("train", tmp_path / "mine.cfg", model.parent)
    assert notes.read_text() == "Mine."
    assert command("train", tmp_path / "mine.cfg", model.parent, "--overwrite") == ""
    assert "is an input" in command("assemble", tmp_path / "gold", model, model, "--overwrite")
    assert "none.cfg: no such file" in command("train", tmp_path / "none.cfg", model.parent)


NARROW = {f"components.tok2vec.model.{key}": 16 for key in ("width", "word_rows", "word_width")}
NARROW |= {"components.discourse_parser.model.width": 16}


def run_small(config, folder, settings):
    settings |= {f"paths.{split}": config["paths"][split] for split in ("train", "dev")}
    small = complete_config("small")
    settings |= {"training.max_steps": 1}
    train_config(spacy.util.load_config_from_str(small, settings), folder, print)
    join_pipelines([folder / "model-last"]).to_disk(folder / "joined")
    nlp = spacy.load(folder / "joined")
    assert nlp.pipe_names == ["edu_segmenter", "discourse_parser"]
    return nlp


def test_the_config_small_takes_an_ensemble(config, tmp_path):
    nlp = run_small(
        config, tmp_path / "run", NARROW | {"components.discourse_parser.model.members": 2}
    )
    assert len(nlp.get_pipe("discourse_parser").model.layers) == 2


def test_the_config_small_starts_from_the_bundled_model(config, tmp_path):
    spacy_discourse.load(syntax="none").to_disk(tmp_path / "bundled")
    nlp = run_small(config, tmp_path / "run", {"paths.start_from": str(tmp_path / "bundled")})
    assert [edu.text for edu in nlp("We left because it rained.")._.edus] == [
        "We left",
        "because it rained.",
    ]


def test_a_run_that_names_the_imitator_opens_and_is_finished_without_it(config, tmp_path):
    nlp = run_small(config, tmp_path / "run", dict(NARROW))
    run = spacy.load(tmp_path / "run/model-last")
    listener = {"@architectures": "spacy.Tok2VecListener.v1", "width": 16, "upstream": "tok2vec"}
    run.add_pipe("discourse_imitator", "imitator", config={"tok2vec": listener, "weight": 0.008})
    run.to_disk(tmp_path / "earlier")
    assemble_pipeline(tmp_path / "gold", tmp_path / "finished", [tmp_path / "earlier"])
    text = toy_document(0).text
    tree = spacy_discourse.get_tree(nlp(text))
    assert spacy_discourse.get_tree(spacy.load(tmp_path / "earlier")(text)) == tree
    assert spacy.load(tmp_path / "finished").pipe_names == nlp.pipe_names


def test_a_student_goes_on_from_another_students_run_with_one_encoder(config, tmp_path):
    def small(width, more):
        settings = {f"paths.{split}": config["paths"][split] for split in ("train", "dev")}
        settings |= (
            NARROW | {"components.tok2vec.model.width": width, "training.max_steps": 2} | more
        )
        return spacy.util.load_config_from_str(complete_config("small"), settings)

    train_config(small(16, {}), tmp_path / "first", print)
    start = {"paths.start_from": str(tmp_path / "first/model-last"), "system.seed": 1}
    first, second = spacy.load(tmp_path / "first/model-last"), init_nlp(small(16, start))
    assert second.pipe_names == first.pipe_names
    ours, theirs = (nlp.get_pipe("tok2vec").model.get_param("words") for nlp in (first, second))
    assert np.array_equal(ours, theirs)
    with pytest.raises(DiscourseError, match="other model settings"):
        init_nlp(small(32, start))
