import copy
import pickle
import random

import pytest
from hypothesis import given
from strategies import any_trees, deep_tree, trees

from spacy_discourse.errors import DiscourseError, DiscourseWarning
from spacy_discourse.tree import (
    Constituent,
    Split,
    Tree,
    binarize,
    debinarize,
    from_constituents,
    from_splits,
    join_forest,
    projectivize,
    to_constituents,
    to_scheme,
    to_splits,
)

projective_trees = trees(min_edus=0, forests=True) | any_trees().map(projectivize)


def shape(node):
    if not node.children:
        return node.nuclearity
    return f"{node.nuclearity}({' '.join(shape(child) for child in node.children)})"


def flat(roles):
    """One node over leaves with these roles."""
    leaves = tuple(
        Constituent(i, i + 1, i, (), role, "list" if role == "N" else "cause")
        for i, role in enumerate(roles)
    )
    return Constituent(0, len(roles), -1, leaves)


@given(projective_trees)
def test_constituents_round_trip(tree):
    roots = to_constituents(tree)
    assert from_constituents(roots) == tree
    assert pickle.loads(pickle.dumps(roots)) == roots
    assert tuple(root.head for root in roots) == tree.roots


@given(projective_trees)
def test_constituents_obey_moreys_constraint(tree):
    for root in to_constituents(tree):
        assert (root.nuclearity, root.relation) == ("R", None)
        for node in root.walk():
            nuclei = [child for child in node.children if child.nuclearity == "N"]
            if node.children:
                assert len(node.children) > 1
                assert node.head in [child.head for child in nuclei]
                assert [c.relation for c in nuclei] == ["span"] or nuclei == list(node.children)


def test_attachment_order_tells_apart_trees_with_the_same_arcs():
    shapes = [
        shape(*to_constituents(Tree([(1, "r", "SN", left), None, (1, "r", "NS", right)])))
        for left, right in [(1, 2), (2, 1), (1, 1)]
    ]
    assert shapes == ["R(N(S N) S)", "R(S N(N S))", "R(S N S)"]


def test_a_node_of_both_kinds_is_nested():
    assert shape(*to_constituents(from_constituents([flat("SNSNS")]))) == "R(S N(N(N S) N) S)"


@pytest.mark.parametrize(
    ("roots", "cause"),
    [
        ([flat("SS")], "no nucleus"),
        ([flat("NR")], "N or S"),
        ([Constituent(0, 2, 0)], "no children"),
        ([Constituent(0, 3, 0, flat("NS").children)], "gaps or overlaps"),
        ([flat("NS"), flat("NS")], "gaps or overlaps"),
    ],
)
def test_invalid_constituents_are_refused(roots, cause):
    with pytest.raises(DiscourseError, match=cause):
        from_constituents(roots)


@given(any_trees())
def test_an_arc_is_lifted_to_the_nearest_ancestor_that_dominates_all_between(tree):
    def ancestors(i):
        return [] if i is None else [i, *ancestors(tree.heads[i])]

    repaired = projectivize(tree)
    assert Tree(repaired).is_projective
    assert Tree(repaired) == repaired
    for i, arc in enumerate(repaired):
        reachable = (
            above
            for above in ancestors(i)[1:]
            if all(above in ancestors(k) for k in range(min(i, above), max(i, above)))
        )
        assert repaired.heads[i] == next(reachable, None)
        assert arc is None or arc.relation == tree[i].relation


def test_constituents_of_crossing_arcs_come_with_a_warning():
    with pytest.warns(DiscourseWarning, match="1 of its arcs moved"):
        roots = to_constituents(Tree.from_arcs([None, 0, 0, 1], "rrrr"))
    assert from_constituents(roots).heads == (None, 0, 0, 0)


@given(trees(min_edus=2, forests=True))
def test_a_joined_forest_has_its_trees_as_children(tree):
    (root,) = to_constituents(join_forest(tree))
    if len(tree.roots) > 1:
        assert [c.children for c in root.children] == [c.children for c in to_constituents(tree)]
        assert {(c.nuclearity, c.relation) for c in root.children} == {("N", "joint")}


@given(trees(min_edus=0, forests=True))
def test_splits_round_trip_in_any_order(tree):
    splits = to_splits(tree)
    inner = [n for root in to_constituents(binarize(tree)) for n in root.walk() if n.children]
    assert [s[:3] for s in splits] == [(n.start, n.children[1].start, n.end) for n in inner]
    random.Random(0).shuffle(splits)
    assert from_splits(len(tree), splits) == binarize(tree)


@pytest.mark.parametrize(
    "spans", [[(0, 1, 3)], [(0, 1, 2), (1, 2, 3)], [(0, 1, 2), (0, 1, 2)], [(2, 3, 4)], [(0, 0, 1)]]
)
def test_splits_that_are_no_tree_are_refused(spans):
    with pytest.raises(DiscourseError, match="does not join"):
        from_splits(3, [Split(*span, "NS", "r") for span in spans])


@pytest.mark.parametrize(
    ("roles", "right", "left"),
    [
        ("NNN", "R(N N(N N))", "R(N(N N) N)"),
        ("SNS", "R(S N(N S))", "R(N(S N) S)"),
        ("SSNSS", "R(S N(S N(N(N S) S)))", "R(N(N(S N(S N)) S) S)"),
    ],
)
def test_binarisation(roles, right, left):
    tree = from_constituents([flat(roles)])
    assert shape(*to_constituents(binarize(tree))) == right
    assert shape(*to_constituents(binarize(tree, "left"))) == left


@pytest.mark.parametrize("direction", ["right", "left"])
@given(tree=projective_trees)
def test_binarisation_only_adds_nodes_and_debinarisation_only_removes_them(tree, direction):
    def spans(tree):
        assert Tree(tree) == tree
        return {(n.start, n.end) for root in to_constituents(tree) for n in root.walk()}

    binary = binarize(tree, direction)
    assert len(spans(binary)) == 2 * len(tree) - len(tree.roots)
    assert spans(debinarize(tree, direction)) <= spans(tree) <= spans(binary)


@pytest.mark.parametrize("direction", ["right", "left"])
@given(tree=trees(forests=True))
def test_debinarisation_undoes_binarisation(tree, direction):
    binary = binarize(tree, direction)
    undone = debinarize(binary, direction)
    assert binarize(undone, direction) == binary
    assert debinarize(undone, direction) == undone


@pytest.mark.parametrize("direction", ["right", "left"])
def test_a_list_comes_back_flat(direction):
    tree = from_constituents([flat("SNNNN")])
    assert debinarize(binarize(tree, direction), direction).heads == tree.heads
    assert shape(*to_constituents(debinarize(binarize(tree, direction), direction))) == (
        "R(S N(N N N N))"
    )


def test_the_three_schemes():
    tree = Tree.from_arcs([None, 0, 1, 1, 3, 0], [None, "cause", "list", "list", "means", "joint"])
    assert to_scheme(tree, "tree") == tree
    assert to_scheme(tree, "chain").heads == (None, 0, 1, 2, 3, 0)
    hirao = to_scheme(tree, "hirao")
    assert hirao.heads == (None, 0, 0, 0, 3, None)
    assert [a.relation for a in hirao if a] == ["cause", "cause", "cause", "means"]


@given(any_trees())
def test_every_conversion_of_any_tree_is_a_valid_tree(tree):
    results = [to_scheme(tree, "hirao"), join_forest(tree)]
    results += [f(tree, side) for f in (binarize, debinarize) for side in ("right", "left")]
    assert [Tree(result) for result in results] == results
    assert all(a.nuclearity != "NN" for a in results[0] if a)


def test_an_unknown_direction_is_refused():
    with pytest.raises(DiscourseError, match="right or left"):
        binarize(Tree([None]), "up")


def test_a_tree_10000_levels_deep():
    tree = deep_tree(10_000, "joint-list", "NN")
    (root,) = to_constituents(tree)
    twin = copy.deepcopy(root)
    assert twin == pickle.loads(pickle.dumps(root))
    assert hash(twin) == hash(root)
    assert "[0, 10000)" in repr(root)
    assert from_constituents([twin]) == pickle.loads(pickle.dumps(tree))
    assert from_splits(len(tree), to_splits(tree)) == tree
    wide = debinarize(tree)
    assert set(wide.heads) == {None, 0}
    assert binarize(wide) == tree
    assert len(to_scheme(tree, "hirao").roots) == len(tree)
    del root, twin  # freeing them must not recurse either


def test_10000_crossing_arcs():
    heads = [None, 0, *range(9_998)]  # two interleaved chains
    assert projectivize(Tree.from_arcs(heads, "r" * len(heads))).heads == (None, *[0] * 9_999)
