from dataclasses import replace

import pytest
from toy_treebank import toy_document

import spacy_discourse
from recipes.scores import measure, tables

TOYS = [replace(toy_document(i), name=f"GUM_{'ab'[i % 2]}_{i}") for i in range(6)]


@pytest.fixture(scope="module")
def nlp():
    return spacy_discourse.load(syntax="none")


def test_a_pipeline_scores_100_against_its_own_results(nlp):
    to_document = spacy_discourse.annotation.to_document
    own = [replace(to_document(nlp(each.text)), name=each.name) for each in TOYS]
    results = {"raw text": measure(nlp, own, False), "gold EDUs": measure(nlp, own, True)}
    headline, levels, genres, _, thresholds = map(str.splitlines, tables(results).split("\n\n"))
    assert levels[0].startswith("| Input | F within sentences |")
    assert levels[2].startswith("| raw text | 100.0 |")
    assert headline[2] == "| raw text |" + " 100.0 |" * 7
    assert genres[0] == "| Genre | Seg, raw text | F, raw text | F, gold EDUs |"
    assert genres[2:] == [f"| {genre} | 100.0 | 100.0 | 100.0 |" for genre in "ab"]
    assert thresholds[0] == "| Input | Confidence above | Share of arcs | Precision |"
    assert thresholds[2].startswith("| raw text | 0.5 |") and thresholds[2].endswith("| 100.0 |")


def test_treebanks_with_and_without_trees_share_a_table(nlp):
    segments = [replace(each, tree=None, name="") for each in TOYS]
    results = {"segments": measure(nlp, segments, True), "trees": measure(nlp, TOYS, True)}
    assert results["segments"]["F"] is None and results["trees"]["F"] > 0
    header, _, first, *_ = tables(results, "Treebank").splitlines()
    assert header.startswith("| Treebank | Seg |") and first == "| segments | 100.0 |" + "  |" * 6
