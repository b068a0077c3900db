"""The steps of SPADE and HILDA, on the papers' examples."""

from itertools import product

import numpy as np
import pytest
from toy_treebank import toy_document

from spacy_discourse.annotation import edu_bounds, get_tree, to_doc
from spacy_discourse.features._edu_facts import EduFacts
from spacy_discourse.features._gap_rules import gap_rules
from spacy_discourse.features.dominance import edu_dominance
from spacy_discourse.features.layout import edu_layout
from spacy_discourse.methods._base import Excerpts, GoldTree
from spacy_discourse.methods.hilda._features import HildaFeatures, Subtree, cue_dictionary
from spacy_discourse.methods.hilda._parser import instances
from spacy_discourse.methods.hilda._segmenter import word_features
from spacy_discourse.methods.spade._parser import SpadeParser, filter_r, filter_s
from spacy_discourse.tree import Split, from_splits, to_splits

BOUNDS = np.array([(0, 4), (4, 9), (9, 13)])


@pytest.fixture(scope="module")
def bank(syntax):
    return syntax("The bank also says it will use its network to channel investments.")


@pytest.fixture(scope="module")
def spade(syntax):
    docs = [syntax(to_doc(toy_document(seed), syntax)) for seed in range(10)]
    parser = SpadeParser()
    parser.train([GoldTree(doc, edu_bounds(doc), get_tree(doc)) for doc in docs])
    return parser


def test_the_rule_after_says_is_that_of_figure_2(bank):
    rules = list(gap_rules(bank))
    assert [rule.token for rule in rules] == list(range(len(bank)))
    _, parent, left, right, marks = rules[4]
    assert (parent.head, str(left), str(right)) == ("says", "VBZ(says)", "SBAR-ccomp(will)")
    assert marks == "^"


def test_the_papers_n_w_differs_only_where_a_word_ends_anothers_phrase(syntax):
    doc = syntax("We sat in the park because it will rain.")
    ours, papers = list(gap_rules(doc)), list(gap_rules(doc, headed=True))
    assert [i for i, rule in enumerate(ours) if rule != papers[i]] == [5]
    assert [node.head for node in ours[5][1:4]] == ["sat", "in", "because"]
    assert [node.head for node in papers[5][1:4]] == ["in", "park", ""]


def test_punctuation_stands_between_the_siblings(syntax):
    rules = list(gap_rules(syntax("If it rains, we stay.")))
    assert [rule.marks for rule in rules[3:5]] == ["^ ,", ", ^"]
    assert {str(rule.left) for rule in rules[3:5]} == {"SBAR-advcl(if)"}


def test_the_filters_of_section_4_2(bank):
    dominance_set = [d for d in edu_dominance(bank, BOUNDS) if d]
    assert filter_s((1, 2, 3), dominance_set)[-1] == "1+1 (0,SBAR)<(-1,VP) (1,S)<(0,VP)"
    assert filter_r((1, 2, 3), dominance_set)[-1] == "R S(to)<VP(use)"
    assert filter_r((0, 1, 3), dominance_set)[-1] == "R SBAR(will)<VP(says)"


def test_spades_chart_finds_the_most_probable_tree(syntax, spade):
    doc = syntax("If it rains, she says, we stay, because Ann reads, and the dog barks.")
    bounds = np.array([(0, 4), (4, 7), (7, 10), (10, 14), (14, 19)])
    assert not edu_layout(doc, bounds).sentence.any()
    dominance_set = [d for d in edu_dominance(doc, bounds) if d]

    def probability(nodes):
        p_s = spade.p_s.probabilities(filter_s(node, dominance_set) for node in nodes)
        p_r = spade.p_r.probabilities(filter_r(node, dominance_set) for node in nodes)
        return np.prod(p_s[:, 1] * p_r.max(axis=1))

    def trees(start, end):
        return [
            [(start, middle, end), *left, *right]
            for middle in range(start + 1, end)
            for left, right in product(trees(start, middle), trees(middle, end))
        ] or [[]]

    found = [split[:3] for split in to_splits(spade.predict(doc, bounds).tree)]
    assert probability(found) == pytest.approx(max(map(probability, trees(0, 5))))


def test_spade_joins_sentences_and_then_paragraphs_to_the_right(syntax, spade):
    doc = syntax("We left. It rained. Ann read.\n\nDogs bark. Cats purr.\n\nWe slept.")
    bounds = np.array([(0, 3), (3, 6), (6, 9), (10, 13), (13, 16), (17, 20)])
    nodes = {split[:3] for split in to_splits(spade.predict(doc, bounds).tree)}
    assert nodes == {(0, 1, 3), (1, 2, 3), (3, 4, 5), (0, 3, 6), (3, 5, 6)}


def test_hilda_sees_a_word_and_the_two_before_it(bank):
    features = set(list(word_features(bank))[4])
    assert {"i-2 word=also", "i-1 word=says", "i word=it", "i tag=PRP"} <= features
    assert {"i-1 N_w=VBZ", "i-1 N_p head=says", "i-1 N_r head=will"} <= features


def test_hildas_pair_features(bank):
    first, second, third = map(Subtree.leaf, range(3))
    right = Subtree.joining(second, third, "NS", "purpose")
    features = HildaFeatures(EduFacts(bank, BOUNDS), cues={"it will use"})(first, right)
    assert features["right: share of sentence in EDUs"] == pytest.approx(2 / 3)
    assert {
        "same sentence=True",
        "right: prefix=it will use",
        "right: suffix tag 1=.",
        "right: main EDU suffix tag 1=NN",
        "right: relation at top=NS purpose",
        "spans: right dominated node=SBAR",
        "spans: dominating node head=says",
        "main EDUs: delta of distances=-1",
    } <= set(features)
    assert "left: prefix=the bank also" not in features


def test_main_constituents_and_substructure_to_depth_3():
    subtree = Subtree.leaf(4)
    for edu, nuclearity in [(3, "NS"), (2, "NN"), (1, "NN"), (0, "SN")]:
        subtree = Subtree.joining(Subtree.leaf(edu), subtree, nuclearity, f"r{edu}")
    assert (subtree.leftmost_nucleus, subtree.rightmost_nucleus) == (1, 3)
    assert dict(subtree.substructure) == {"": "SN r0", "R": "NN r1", "RR": "NN r2"}


def test_hildas_training_instances():
    tree = from_splits(3, [Split(0, 1, 3, "SN", "attribution"), Split(1, 2, 3, "NS", "purpose")])
    found = {(left.start, left.end, right.end): label for left, right, label in instances(tree)}
    assert found == {(0, 1, 3): "SN attribution", (1, 2, 3): "NS purpose", (0, 1, 2): None}


def test_the_cue_dictionary_keeps_the_most_frequent():
    edus = ["it will use its network", "it will use", "it will", "the bank also"]
    assert cue_dictionary(map(str.split, edus), 2) == {"it", "it will"}


def test_an_excerpt_keeps_syntax_and_paragraphs(syntax):
    doc = syntax("We left because it rained.\n\nAnn read, as dogs\nbarked.")
    bounds = np.array([(0, 2), (2, 6), (7, 10), (10, 15)])
    excerpts = Excerpts(doc, bounds, edu_layout(doc, bounds).paragraph)
    excerpt, inner = excerpts.of(np.array([0, 1, 2]))
    assert excerpt.text.strip() == "We left because it rained.\n\nAnn read,"
    assert edu_dominance(excerpt, inner) == edu_dominance(doc, bounds)[:3]
    excerpt, inner = excerpts.of(np.array([1, 2]))
    assert edu_dominance(excerpt, inner) == [None, None]
    assert edu_layout(excerpt, inner).paragraph.tolist() == [0, 1]
