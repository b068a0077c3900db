import pytest

from spacy_discourse.drawing import in_words
from spacy_discourse.tree import GUM_RELATIONS, RST_DT_RELATIONS, SCIDTB_RELATIONS, is_multinuclear


@pytest.mark.parametrize(
    ("relation", "nuclearity", "words"),
    [
        ("causal-cause", "SN", "is the reason for"),
        ("causal-result", "NS", "is the result of"),
        ("Elaboration-Object-Attribute-e", "NS", "describes something in"),
        ("attribution-negative", "SN", "denies being the source of"),
        ("joint-list", "NN", "is listed with"),
        ("because", "NS", "is linked by “because” to"),
    ],
)
def test_a_relation_in_words(relation, nuclearity, words):
    assert in_words(relation, nuclearity) == words


def test_the_treebanks_relations_all_have_words():
    for relation in (*GUM_RELATIONS, *RST_DT_RELATIONS, *SCIDTB_RELATIONS):
        assert "“" not in in_words(relation, "NN" if is_multinuclear(relation) else "NS")
