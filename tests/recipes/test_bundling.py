"""A bundled model can be trained further as a run, and bundled again."""

import numpy as np
import spacy
from spacy.training.initialize import init_nlp
from toy_treebank import toy_document

import spacy_discourse
from recipes import bundling
from recipes.runs import config_of
from spacy_discourse.pipeline import FOLDER, architecture, build_model
from spacy_discourse.pipeline._weights import read_meta
from spacy_discourse.training.runs import join_pipelines


def test_small_goes_through_a_run_with_one_encoder_and_comes_back_the_same(tmp_path, monkeypatch):
    bundled = spacy_discourse.load("small", "none")
    documents = list(bundled.pipe(toy_document(seed).text for seed in range(3)))
    spacy_discourse.write(documents, tmp_path / "gold.jsonl")
    bundling.unbundled("small").to_disk(tmp_path / "start")
    paths = {"train": "gold.jsonl", "dev": "gold.jsonl", "start_from": "start"}
    run = init_nlp(
        config_of("small/first", {f"paths.{k}": str(tmp_path / v) for k, v in paths.items()})
    )
    assert run.pipe_names == ["tok2vec", "edu_segmenter", "discourse_parser"]
    run.to_disk(tmp_path / "run")
    join_pipelines([tmp_path / "run"]).to_disk(tmp_path / "finished")
    nlp = spacy.load(tmp_path / "finished")
    for doc in documents:
        assert spacy_discourse.get_tree(nlp(doc.text)) == spacy_discourse.get_tree(doc)

    monkeypatch.setattr(bundling, "FOLDER", tmp_path)
    bundling.bundle_pipeline(nlp, "small")
    for name in nlp.pipe_names:
        folders = (tmp_path / "small", FOLDER / "small")
        new, old = (build_model(read_meta(folder, name)["model"]) for folder in folders)
        assert architecture(new) == architecture(old)
        sizes = [(folder / f"{name}.msgpack").stat().st_size for folder in folders]
        assert np.isclose(*sizes, rtol=0.01)
