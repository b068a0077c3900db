"""Figures on public corpora that are known from outside this scorer."""

import re
from dataclasses import replace

import pytest
from strategies import deep_tree

from spacy_discourse import evaluate
from spacy_discourse.io import load_documents


@pytest.fixture(scope="module")
def gum_test(corpora):
    section = (corpora / "gum/splits.md").read_text().split("## test\n")[1].split("##")[0]
    names = [name for name in re.findall(r"GUM_\w+", section) if "reddit" not in name]
    return lambda folder, suffix: [corpora / "gum/rst" / folder / (n + suffix) for n in names]


@pytest.mark.parametrize("scheme", [None, "tree"])
def test_human_agreement_on_scidtb(corpora, scheme):
    folder = corpora / "scidtb/dataset/test"
    result = evaluate(
        folder / "gold", folder / "second_annotate", count_root=True, labels="fine", scheme=scheme
    )
    assert [round(result["dependency"][key], 1) for key in ("UAS", "LAS-R")] == [80.2, 62.2]


def test_right_branching_on_gum(gum_test):
    gold = list(load_documents(gum_test("rstweb", ".rs4")))
    result = evaluate(gold, [replace(d, tree=deep_tree(len(d.edus))) for d in gold])
    assert [round(result["parseval"][key], 1) for key in "SNRF"] == [8.0, 1.9, 0.7, 0.7]


def test_gums_binary_trees_are_perfect_against_its_source(gum_test):
    result = evaluate(gum_test("rstweb", ".rs4"), gum_test("lisp_binary", ".dis"), labels="fine")
    assert result["documents"] == 30
    assert {*result["parseval"].values(), *result["dependency"].values()} == {100}


def test_disrpt_tables_give_their_own_sentences(corpora):
    conllu = min(corpora.glob("disrpt/**/*.conllu"))
    result = evaluate(conllu, conllu.with_suffix(".tok"))
    assert (result["segmentation"]["f"], result["variant"]["sentences"]) == (100, "given")
