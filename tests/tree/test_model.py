import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from strategies import any_trees

from spacy_discourse.errors import DiscourseError
from spacy_discourse.tree import Attachment, Document, Tree


def orders(tree):
    return [a and a.order for a in tree]


@pytest.mark.parametrize(
    ("attachments", "cause"),
    [
        ([None, (2, "r", "SN", 1)], "has the head 2"),
        ([None, (-1, "r", "NS", 1)], "has the head -1"),
        ([None, (0.0, "r", "NS", 1)], "has the head 0.0"),
        ([None, (1, "r", "NN", 1)], "its own head"),
        ([(1, "r", "SN", 1), (2, "r", "SN", 1), (1, "r", "NS", 1)], "EDU 1 .* cycle"),
        ([None, (0, "r", "SN", 1)], "it is NS or NN"),
        ([None, (0, "", "NS", 1)], "give it a name"),
        ([None, (0, "r", "NS", 0)], "count from 1"),
        ([None, (0, "r")], "give .head, relation"),
        ([None, (0, "r", "NS", 1), (0, "r", "NN", 1)], "a nucleus and a satellite"),
    ],
)
def test_invalid_trees_are_refused(attachments, cause):
    with pytest.raises(DiscourseError, match=cause):
        Tree(attachments)


def test_gaps_in_orders_are_closed():
    assert orders(Tree([(1, "r", "SN", 7), None, (1, "r", "NS", 3)])) == [2, None, 1]


def test_a_tree_is_immutable():
    with pytest.raises(AttributeError):
        Tree([None]).heads = (0,)


@given(any_trees(min_edus=0))
def test_a_tree_is_a_value(tree):
    evaluated = eval(repr(tree), {"Tree": Tree, "Attachment": Attachment})
    for twin in (Tree(tree), copy.deepcopy(tree), pickle.loads(pickle.dumps(tree)), evaluated):
        assert twin == tree
        assert hash(twin) == hash(tree)


@given(any_trees())
def test_heads_dependents_and_preorder_agree(tree):
    assert sorted(tree.preorder) == list(range(len(tree)))
    for i, head in enumerate(tree.heads):
        assert (i in tree.roots) == (head is None)
        assert tree.dependents(i) == tuple(d for d, h in enumerate(tree.heads) if h == i)
        assert head is None or tree.preorder.index(head) < tree.preorder.index(i)


@given(any_trees())
def test_from_arcs_keeps_heads_and_orders_them_from_the_inside_out(tree):
    def ancestors(i):
        while i is not None:
            yield i
            i = tree.heads[i]

    uncrossed = all(
        head in ancestors(between)
        for i, head in enumerate(tree.heads)
        if head is not None
        for between in range(min(i, head), max(i, head))
    )
    for scheme in ("tree", "chain", "hirao"):
        result = Tree.from_arcs(tree.heads, [a and a.relation for a in tree], scheme=scheme)
        assert result.heads == tree.heads
        assert result.is_projective == uncrossed


def test_near_dependents_attach_first_and_the_right_one_on_a_tie():
    assert orders(Tree.from_arcs([2, 2, None, 2], "rrrr")) == [3, 2, None, 1]


def test_distance_counts_sentences_before_edus():
    tree = Tree.from_arcs([2, 2, None, 2], "rrrr", sentences=[0, 0, 0, 1])
    assert orders(tree) == [2, 1, None, 3]


def test_an_interrupted_unit_is_made_whole_first():
    tree = Tree.from_arcs([1, None, 1, 1], ["r", None, "r", "Same-Unit"])
    assert orders(tree) == [3, None, 1, 2]


def test_nuclei_share_an_order_in_the_tree_scheme_only():
    arcs = [None, 0, 0, 0, 0], [None, "list", "list", "r", "list"]
    assert orders(Tree.from_arcs(*arcs)) == [None, 1, 1, 2, 3]
    assert orders(Tree.from_arcs(*arcs, scheme="chain")) == [None, 1, 2, 3, 4]


def test_from_arcs_takes_a_decoders_arrays():
    tree = Tree.from_arcs(np.array([1, -1, 1]), np.array(list("abc")), np.array([0, 0, 1]) > 0)
    assert list(tree) == [(1, "a", "SN", 2), None, (1, "c", "NN", 1)]
    assert [type(value) for value in tree[0]] == [int, str, str, int]


def test_from_arcs_refuses_bad_arguments():
    with pytest.raises(DiscourseError, match="2 heads"):
        Tree.from_arcs([None, 0], ["r"])
    with pytest.raises(DiscourseError, match="tree, chain, hirao"):
        Tree.from_arcs([None], [None], scheme="star")


@pytest.mark.parametrize("edus", [[(0, 3), (2, 5)], [(0, 9)], [(2, 2)], [(-1, 2)]])
def test_a_document_refuses_bad_offsets(edus):
    with pytest.raises(DiscourseError, match="^note: EDU"):
        Document("a b c", edus, name="note")


def test_a_document_refuses_a_tree_of_another_size():
    with pytest.raises(DiscourseError, match="over 2 EDUs"):
        Document("a b", [(0, 3)], Tree([None, None]))
