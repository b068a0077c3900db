import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_discourse import DiscourseError
from spacy_discourse.annotation import to_doc
from spacy_discourse.annotation._gold import gold_tree
from spacy_discourse.tree import Document, Tree

NLP = spacy.blank("en")
TREE = Tree.from_arcs([None, 0, 1], [None, "aside", "cause"])


def align(words):
    reference = to_doc(Document("We left ( so ) it goes", ((0, 7), (8, 14), (15, 22)), TREE), NLP)
    bounds, tree = gold_tree(Example(Doc(NLP.vocab, words), reference))
    return bounds.tolist(), tree


def test_other_tokens_and_whitespace_align_by_characters():
    assert align(["We", "left", "\n", "(so)", "it", "go", "es"]) == ([[0, 2], [3, 4], [4, 7]], TREE)


def test_a_boundary_inside_a_token_moves_to_its_start():
    assert align(["We", "left(", "so)", "it", "goes"]) == ([[0, 1], [1, 3], [3, 5]], TREE)


def test_an_edu_without_a_token_hands_on_its_dependents():
    bounds, tree = align(["We", "left", "(so)it", "goes"])
    assert (bounds, tree) == ([[0, 2], [2, 4]], Tree.from_arcs([None, 0], [None, "cause"]))


def test_another_text_is_refused():
    with pytest.raises(DiscourseError, match="more than whitespace"):
        align(["They", "left"])
