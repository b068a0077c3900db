import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spacy_discourse.decoders import eisner, in_windows
from spacy_discourse.errors import DiscourseError
from spacy_discourse.tree import Tree, to_splits


class RandomParser:
    def __init__(self):
        self.random = np.random.default_rng(0)
        self.calls, self.trees = [], []

    def __call__(self, pieces):
        self.calls.append([(index, edus.tolist()) for index, edus in pieces])
        trees = [self.tree(len(edus)) for _, edus in pieces]
        self.trees += trees
        return trees

    def tree(self, n):
        heads = eisner(self.random.normal(size=(n, n)), self.random.normal(size=n))
        return Tree.from_arcs([None if head < 0 else int(head) for head in heads], ["cause"] * n)


@given(st.lists(st.lists(st.integers(0, 3), max_size=40), max_size=3), st.integers(2, 9))
def test_each_document_gets_one_tree_in_which_the_pieces_are_constituents(strengths, size):
    parse = RandomParser()
    trees = in_windows([np.array(values) for values in strengths], parse, size)
    assert [len(tree) for tree in trees] == [len(values) for values in strengths]
    assert all(len(tree.roots) == min(len(tree), 1) and tree.is_projective for tree in trees)
    assert all(2 <= len(edus) <= size for call in parse.calls for _, edus in call)
    for index, edus in parse.calls[0] if parse.calls else []:
        spans = {(split.start, split.end) for split in to_splits(trees[index])}
        assert (edus[0], edus[-1] + 1) in spans


def test_short_documents_are_parsed_whole_in_one_call():
    parse = RandomParser()
    assert in_windows([np.zeros(3), np.zeros(5)], parse, 5) == parse.trees
    assert parse.calls == [[(0, [0, 1, 2]), (1, [0, 1, 2, 3, 4])]]


def test_cuts_fall_on_the_strongest_boundaries():
    parse = RandomParser()
    in_windows([np.array([3, 0, 1, 0, 3, 0, 1, 0, 1, 2, 0, 1])], parse, 5)
    assert [edus for _, edus in parse.calls[0]] == [[0, 1, 2, 3], [4, 5, 6, 7, 8], [9, 10, 11]]
    assert len(parse.calls) == 2


def test_without_boundaries_the_pieces_are_even():
    parse = RandomParser()
    in_windows([np.zeros(1000)], parse, 40)
    assert {len(edus) for _, edus in parse.calls[0]} == {31, 32}


def test_bad_arguments_are_refused():
    with pytest.raises(DiscourseError, match="at least 2"):
        in_windows([np.zeros(3)], RandomParser(), 1)
    with pytest.raises(DiscourseError, match="one root"):
        in_windows([np.zeros(2)], lambda pieces: [Tree([None, None])], 5)
