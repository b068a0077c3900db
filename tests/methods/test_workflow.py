"""The `methods` workflow and `explain`, on a toy treebank that comes without syntax."""

import pytest
import spacy
from spacy.cli.train import train
from spacy.tokens import DocBin
from toy_treebank import toy_document
from typer.testing import CliRunner

from recipes.scores import compare
from spacy_discourse.annotation import to_doc
from spacy_discourse.cli import app
from spacy_discourse.errors import DiscourseError
from spacy_discourse.pipeline.bundled import CONFIGS

METHODS = ["spade", "hilda", "mira", "gcrf", "maxent"]
TEXT = "If it rained, we stayed in."


@pytest.fixture(scope="module")
def folder(tmp_path_factory, syntax):
    folder = tmp_path_factory.mktemp("methods")
    docs = [to_doc(toy_document(seed), syntax) for seed in range(25)]
    DocBin(docs=docs).to_disk(folder / "bare.spacy")
    DocBin(docs=syntax.pipe(docs)).to_disk(folder / "parsed.spacy")
    return folder


@pytest.fixture(scope="module")
def models(folder, syntax_name):
    """`hilda` and one parser-only method, trained from their installed configs."""
    models = {}
    for name in ("hilda", "maxent"):
        paths = {
            "train": folder / "bare.spacy",
            "dev": folder / "bare.spacy",
            "syntax": syntax_name,
        }
        if models:
            paths["segmenter"] = models["hilda"]
        overrides = {f"paths.{key}": str(path) for key, path in paths.items()}
        train(CONFIGS / f"{name}.cfg", folder / name, overrides=overrides)
        models[name] = str(folder / name / "model-best")
    return models


@pytest.mark.parametrize("name", METHODS)
def test_the_configs_differ_only_in_their_method(name):
    config, hilda = (spacy.util.load_config(CONFIGS / f"{each}.cfg") for each in (name, "hilda"))
    *syntax, segmenter, parser = config["nlp"]["pipeline"]
    assert syntax == hilda["nlp"]["pipeline"][:-2]
    assert config["corpora"] == hilda["corpora"]
    assert hilda["initialize"].items() <= config["initialize"].items()
    for component in (segmenter, parser):
        settings = dict(config["components"][component])
        defaults = spacy.blank("en").get_factory_meta(settings.pop("factory")).default_config
        assert settings.items() <= defaults.items()


@pytest.fixture(scope="module")
def nlp(models):
    return spacy.load(models["maxent"])


def test_model_best_runs_on_raw_text(models, nlp):
    assert nlp.meta["performance"]["rst_s"] > 0.75
    for doc in nlp.pipe([TEXT] * 2, n_process=2, batch_size=1):
        assert [edu.text for edu in doc._.edus] == ["If it rained,", "we stayed in."]
    result = CliRunner().invoke(app, ["parse", "--model", models["hilda"]], input=TEXT)
    assert result.exit_code == 0
    assert "contingency-condition" in result.stdout


def test_a_segmenter_is_copied_from_a_trained_pipeline(models, nlp, syntax):
    assert nlp.get_pipe("hilda_segmenter").method.is_fitted
    copy = spacy.blank("en").add_pipe("hilda_segmenter")
    copy.initialize(lambda: [], copy_from=models["hilda"])
    assert len(copy(syntax(TEXT))._.edus) == 2
    with pytest.raises(DiscourseError, match="has no 'spade_segmenter'"):
        spacy.blank("en").add_pipe("spade_segmenter").initialize(list, copy_from=models["hilda"])


def test_the_table(folder, models):
    header, _, row = compare(folder / "parsed.spacy", [models["hilda"]]).splitlines()
    cells = dict(zip(header.split(" | "), row.split(" | "), strict=True))
    assert cells["| Model"] == "| hilda"
    assert float(cells["Seg"]) > 90
    with pytest.raises(DiscourseError, match="no syntax"):
        compare(folder / "bare.spacy", [models["hilda"]])


def test_explain_lists_the_heaviest_features_first(models):
    result = CliRunner().invoke(app, ["explain", models["hilda"], "--top", "4"])
    tables = [table.splitlines() for table in result.stdout.split("\n\n")]
    titles = [title for title, *_ in tables]
    assert titles == ["hilda_segmenter: Seg", "hilda_parser: Struct", "hilda_parser: Label"]
    for _, _, *rows in tables:
        weights = [abs(float(row.split()[0])) for row in rows]
        assert len(weights) == 4 and weights == sorted(weights, reverse=True)


def test_explain_one_class(models):
    result = CliRunner().invoke(app, ["explain", models["maxent"], "--label", "Contingency"])
    assert "maxent_parser" in result.stdout and "contingency" in result.stdout
    assert "joint" not in result.stdout


def test_explain_refuses_what_is_not_linear(folder, syntax):
    nlp = spacy.blank("de")
    nlp.add_pipe("spade_segmenter")
    nlp.to_disk(folder / "untrained")
    for model, message in [
        ("small", "no linear model"),
        ("spade", "no linear model"),
        (folder / "untrained", "untrained"),
        (folder / "missing", "no installed or saved"),
    ]:
        result = CliRunner().invoke(app, ["explain", str(model)])
        assert result.exit_code == 1 and message in result.stderr
