import re
from pathlib import Path

import pytest

from spacy_discourse.errors import DiscourseError
from spacy_discourse.tree import (
    GUM_RELATIONS,
    RST_DT_RELATIONS,
    SCIDTB_RELATIONS,
    Tree,
    coarse_label,
    coarsen,
    find_inventory,
    is_multinuclear,
)

INVENTORIES = {"gum": GUM_RELATIONS, "rst-dt": RST_DT_RELATIONS, "scidtb": SCIDTB_RELATIONS}


def coarsened(*labels):
    tree = Tree.from_arcs([None, *[0] * len(labels)], [None, *labels])
    return [a.relation for a in coarsen(tree) if a]


def labels_in(paths, pattern):
    found = {label for path in paths for label in re.findall(pattern, path.read_text("latin-1"))}
    return found - {"span", "ROOT", "null"}


@pytest.mark.parametrize(("name", "n_classes"), [("gum", 15), ("rst-dt", 18), ("scidtb", 16)])
def test_an_inventory_coarsens_to_its_classes_and_no_further(name, n_classes):
    relations = INVENTORIES[name]
    classes = list(relations.values())
    assert len(set(classes)) == n_classes
    assert find_inventory(relations) == name
    assert coarsened(*relations) == classes
    assert coarsened(*classes) == classes


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("elaboration-object-attribute-e", "elaboration"),
        ("consequence-s-e", "cause"),
        ("Cause-Result", "cause"),
        ("attribution-n", "attribution"),
        ("Problem-Solution", "topic-comment"),
        ("question-answer-n", "topic-comment"),
        ("TextualOrganization", "textual-organization"),
        ("Same-Unit", "same-unit"),
        ("Topic-Drift", "topic-change"),
        ("topic-question", "topic"),
        ("purpose-e", "enablement"),
        ("PURPOSE-GOAL", "purpose"),
        ("manner-means", "manner-means"),
        ("elab-enum_member", "elaboration"),
        ("e-elaboration", "e-elaboration"),
        ("nonvolitional-cause", "nonvolitional-cause"),
        ("My-Own-e", "My-Own-e"),
    ],
)
def test_coarse_label(label, expected):
    assert coarse_label(label) == expected


def test_a_shared_name_is_read_by_the_company_it_keeps():
    assert coarsened("purpose", "restatement", "List") == ["enablement", "summary", "joint"]
    assert coarsened("purpose", "enablement") == ["enablement", "enablement"]
    assert coarsened("purpose", "restatement", "causal") == ["purpose", "restatement", "causal"]
    assert coarsened("purpose", "purpose-goal") == ["purpose", "purpose"]
    assert coarsened("purpose", "evidence", "justify") == ["purpose", "evidence", "justify"]


def test_unknown_inventories():
    assert find_inventory(["mine", "yours"]) is None
    with pytest.raises(DiscourseError, match="gum, rst-dt"):
        coarse_label("cause", "pdtb")


def test_the_inventories_are_those_of_the_corpora(corpora):
    gum = list((corpora / "gum/rst/lisp_nary").glob("*.dis"))
    assert labels_in(gum, r"rel2par ([^)]+)") == set(GUM_RELATIONS)
    nuclei = labels_in(gum, r"Nucleus \([^)]+\) \(rel2par ([^)]+)")
    assert nuclei == set(filter(is_multinuclear, GUM_RELATIONS))
    scidtb = (corpora / "scidtb").rglob("*.dep")
    assert labels_in(scidtb, r'"relation": "([^"]+)') == set(SCIDTB_RELATIONS)


@pytest.mark.parametrize("corpus", ["pcc", "oll"])
def test_corpora_without_classes_keep_their_labels(corpora, corpus):
    labels = labels_in((corpora / corpus).rglob("*.rs3"), r'relname="([^"]+)')
    assert len(labels) > 20
    assert coarsened(*labels) == list(labels)


def test_the_manual_defines_every_relation():
    page = (Path(__file__).parents[2] / "docs" / "relations.md").read_text("utf-8")
    defined = re.findall(r"^\| `([\w-]+)` \|.*\[.*\] \|$", page, flags=re.MULTILINE)
    assert sorted(defined) == sorted(GUM_RELATIONS)
