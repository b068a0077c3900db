"""DISRPT's relation tables."""

import pytest

from spacy_discourse.errors import DiscourseWarning
from spacy_discourse.formats import read_documents


def test_the_tokens_come_from_the_file_beside_it(inputs):
    (document,) = read_documents(inputs / "treebanks/ferry.rels")
    assert document.text == "The ferry stayed in port because the wind was strong ."
    assert list(document.tree) == [None, (0, "cause", "NS", 1)]


@pytest.mark.parametrize(
    ("corpus", "trees", "documents"),
    [
        ("spa.rst.rststb", 266, 267),
        ("por.rst.cstn", 134, 140),
        ("eus.rst.ert", 154, 164),
        ("nld.rst.nldt", 78, 80),
    ],
)
def test_treebanks_warn_of_each_document_that_is_not_one_tree(corpora, corpus, trees, documents):
    with pytest.warns(DiscourseWarning) as caught:
        found = [d for p in corpora.glob(f"disrpt/{corpus}/*.rels") for d in read_documents(p)]
    assert len(found) == documents
    assert sum(d.tree is not None and len(d.tree.roots) == 1 for d in found) == trees
    assert len(caught) == documents - trees
