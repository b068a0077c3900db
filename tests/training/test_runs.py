"""The step `train`, which goes on where it was stopped."""

import numpy as np
import pytest
import spacy
from spacy.training.initialize import init_nlp
from toy_treebank import PARSER, SEGMENTER, toy_document

import spacy_discourse
from spacy_discourse import DiscourseError
from spacy_discourse.training import _runs
from spacy_discourse.training._config import complete_config
from spacy_discourse.training._joining import join_pipelines


@pytest.fixture
def config(tmp_path):
    spacy_discourse.write(map(toy_document, range(5)), tmp_path / "gold", format="json")
    paths = {f"paths.{split}": str(tmp_path / "gold") for split in ("train", "dev")}
    steps = {"training.max_steps": 9, "training.eval_frequency": 4, "training.dropout": 0.0}
    config = spacy.util.load_config_from_str(complete_config("starter"), paths | steps)
    config["components"]["edu_segmenter"]["model"].update(SEGMENTER["model"])
    config["components"]["discourse_parser"]["model"].update(PARSER["model"])
    return config


def weights(folder):
    """The segmenter's, whose training draws no random numbers without dropout."""
    model = spacy.load(folder / "model-last").get_pipe("edu_segmenter").model
    return np.concatenate([x.get_param(n).ravel() for x in model.walk() for n in x.param_names])


def stop_at_first_scores(line):
    if line.startswith("dev"):
        raise KeyboardInterrupt


def test_a_stopped_run_ends_with_the_weights_of_one_that_was_not(config, tmp_path):
    _runs.train_run(config, tmp_path / "whole", print)
    with pytest.raises(KeyboardInterrupt):
        _runs.train_run(config, tmp_path / "stopped", stop_at_first_scores)
    lines = []
    _runs.train_run(config, tmp_path / "stopped", lines.append)
    assert [line.split(":")[0] for line in lines] == ["step 8 of 9", "dev", "step 9 of 9", "dev"]
    np.testing.assert_allclose(weights(tmp_path / "stopped"), weights(tmp_path / "whole"))
    _runs.train_run(config, tmp_path / "stopped", lines.append)
    assert lines[-1].endswith("finished already")


def test_a_run_starts_anew_when_its_data_has_changed(config, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        _runs.train_run(config, tmp_path / "run", stop_at_first_scores)
    next((tmp_path / "gold").iterdir()).unlink()
    lines = []
    _runs.train_run(config, tmp_path / "run", lines.append)
    assert lines[0].startswith("step 4 of 9")


@pytest.mark.parametrize("start", [False, True])
def test_the_config_small_takes_an_ensemble_or_a_model_to_start_from(config, start, tmp_path):
    settings = {f"paths.{split}": config["paths"][split] for split in ("train", "dev")}
    if start:
        spacy_discourse.load(syntax="none").to_disk(tmp_path / "bundled")
        settings["paths.start_from"] = str(tmp_path / "bundled")
    else:
        settings["components.discourse_parser.model.members"] = 2
    settings["training.max_steps"] = 1
    small = spacy.util.load_config_from_str(complete_config("small"), settings)
    _runs.train_run(small, tmp_path / "run", print)
    join_pipelines([tmp_path / "run" / "model-last"]).to_disk(tmp_path / "joined")
    nlp = spacy.load(tmp_path / "joined")
    assert nlp.pipe_names == ["edu_segmenter", "discourse_parser"]
    assert len(nlp.get_pipe("discourse_parser").model.layers) == (1 if start else 2)
    assert (len(nlp("We left because it rained.")._.edus) == 2) or not start


def test_a_student_goes_on_from_another_students_run_with_one_encoder(config, tmp_path):
    def small(width, more):
        settings = {f"paths.{split}": config["paths"][split] for split in ("train", "dev")}
        settings |= {"components.tok2vec.model.width": width, "training.max_steps": 2} | more
        return spacy.util.load_config_from_str(complete_config("small"), settings)

    _runs.train_run(small(16, {}), tmp_path / "first", print)
    start = {"paths.start_from": str(tmp_path / "first/model-last"), "system.seed": 1}
    first, second = spacy.load(tmp_path / "first/model-last"), init_nlp(small(16, start))
    assert second.pipe_names == first.pipe_names
    ours, theirs = (nlp.get_pipe("tok2vec").model.get_param("words") for nlp in (first, second))
    assert np.array_equal(ours, theirs)
    with pytest.raises(DiscourseError, match="other model settings"):
        init_nlp(small(32, start))
