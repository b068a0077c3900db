import numpy as np
from hypothesis import given
from strategies import any_trees, trees

from spacy_discourse.models.parser._decoding import reorder
from spacy_discourse.tree import Tree, to_splits


def plain(tree):
    nuclei = [arc is not None and arc.nuclearity == "NN" for arc in tree]
    return Tree.from_arcs(tree.heads, [arc and arc.relation for arc in tree], nuclei, "chain")


@given(trees(forests=False, binary=True))
def test_a_perfect_split_scorer_restores_the_order(tree):
    gold = {split[:3] for split in to_splits(tree)}

    def score(*places):
        return np.array([node in gold for node in zip(*places, strict=True)], dtype=float)

    assert reorder(plain(tree), score) == tree


@given(any_trees())
def test_arcs_are_kept_and_splits_are_valid_even_if_arcs_cross(tree):
    def score(start, middle, end):
        assert (start < middle).all() and (middle < end).all()
        return np.sin(start + 3 * middle + 7 * end)

    found = reorder(plain(tree), score)
    assert [arc and arc[:3] for arc in found] == [arc and arc[:3] for arc in plain(tree)]
