import numpy as np
import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc

from spacy_discourse.annotation import set_edus
from spacy_discourse.errors import DiscourseError
from spacy_discourse.features.dominance import dominance_set, edu_heads

VOCAB = spacy.blank("en").vocab
BANK = "The bank also says it will use its network to channel investments ."
BANK_EDUS = [(0, 4), (4, 9), (9, 13)]
BANK_SET = ["(1, SBAR(will)) < (0, VP(says))", "(2, S(to)) < (1, VP(use))"]


def parsed(words, heads, deps, edus, pos=None, tags=None):
    doc = Doc(
        VOCAB,
        words=words.split(" "),
        heads=heads,
        deps=deps.split(),
        pos=pos and pos.split(),
        tags=tags and tags.split(),
    )
    set_edus(doc, edus)
    return doc


def bank(deps):
    return parsed(
        BANK,
        [1, 3, 3, 3, 6, 6, 3, 8, 6, 10, 6, 10, 3],
        deps,
        BANK_EDUS,
        "DET NOUN ADV VERB PRON AUX VERB PRON NOUN PART VERB NOUN PUNCT",
        "DT NN RB VBZ PRP MD VB PRP$ NN TO VB NNS .",
    )


ENGLISH = "det nsubj advmod ROOT nsubj aux ccomp poss dobj aux advcl dobj punct"
UNIVERSAL = "det nsubj advmod root nsubj aux ccomp nmod:poss obj mark advcl obj punct"


@pytest.mark.parametrize("deps", [ENGLISH, UNIVERSAL])
def test_the_papers_example(deps):
    doc = bank(deps)
    assert [str(d) for d in dominance_set(doc)] == BANK_SET
    found = edu_heads(doc, np.array(BANK_EDUS))
    assert [array.tolist() for array in found] == [[3, 6, 10], [-1, 3, 6], [-1, 0, 1]]


def test_the_papers_example_from_raw_text(syntax):
    doc = syntax("The bank also says it will use its network to channel investments.")
    set_edus(doc, BANK_EDUS)
    assert [str(d) for d in dominance_set(doc)] == BANK_SET


def test_a_span_keeps_the_relationships_inside_it():
    assert [str(d) for d in dominance_set(bank(ENGLISH)[4:])] == BANK_SET[1:]


@pytest.mark.parametrize(
    ("heads", "deps"),
    [
        ([1, 1, 1, 2, 1, 6, 1], "nsubj ROOT prep pcomp cc nsubj conj"),
        ([1, 1, 3, 1, 6, 6, 1], "nsubj root mark advcl cc nsubj conj"),
    ],
)
def test_both_label_sets_agree_on_prepositions_and_conjuncts(heads, deps):
    doc = parsed(
        "She left without paying and we stayed",
        heads,
        deps,
        [(0, 2), (2, 4), (4, 7)],
        "PRON VERB ADP VERB CCONJ PRON VERB",
        "PRP VBD IN VBG CC PRP VBD",
    )
    assert [str(d) for d in dominance_set(doc)] == [
        "(1, PP(without)) < (0, VP(left))",
        "(2, S(stayed)) < (0, S(left))",
    ]


def test_a_space_token_is_never_a_head_or_an_attachment():
    doc = Doc(VOCAB, words=["a", "\n", "b", "\n", "c"], heads=[3, 0, 1, 3, 3], deps=["dep"] * 5)
    found = edu_heads(doc, np.array([(0, 1), (2, 5)]))
    assert [array.tolist() for array in found] == [[0, 4], [-1, -1], [-1, -1]]
    found = edu_heads(doc, np.array([(0, 1), (2, 3), (4, 5)]))
    assert [array.tolist() for array in found] == [[0, 2, 4], [-1, 0, -1], [-1, 0, -1]]


def test_without_a_parse_or_without_tokens():
    doc = Doc(VOCAB, words=["a", "b", "c"])
    found = edu_heads(doc, np.array([(0, 2), (2, 3)]))
    assert [array.tolist() for array in found] == [[0, 2], [-1, -1], [-1, -1]]
    assert [len(array) for array in edu_heads(Doc(VOCAB), np.zeros((0, 2)))] == [0, 0, 0]
    with pytest.raises(DiscourseError, match="edu_segmenter"):
        dominance_set(doc)
    set_edus(doc, [(0, 3)])
    with pytest.raises(DiscourseError, match="dependency parse"):
        dominance_set(doc)


def test_a_very_deep_parse():
    n = 3000
    doc = Doc(VOCAB, words=["a"] * n, heads=[*range(1, n), n - 1], deps=["dep"] * n)
    starts = np.arange(0, n, 2)
    head_word, _, dominator = edu_heads(doc, np.column_stack([starts, starts + 2]))
    assert (head_word == starts + 1).all()
    assert dominator.tolist() == [*range(1, n // 2), -1]


@given(st.data())
def test_dominance_never_runs_in_a_circle(data):
    words = data.draw(st.lists(st.sampled_from(["a", "a", ",", "\n"]), min_size=1, max_size=12))
    order = data.draw(st.permutations(range(len(words))))
    heads = list(range(len(words)))
    for rank, token in enumerate(order[1:], 1):
        heads[token] = order[data.draw(st.integers(0, rank - 1))]
    starts = sorted({0} | data.draw(st.sets(st.integers(0, len(words) - 1))))
    bounds = np.column_stack([starts, [*starts[1:], len(words)]])
    doc = Doc(VOCAB, words=words, heads=heads, deps=["dep"] * len(words))
    head_word, _, dominator = edu_heads(doc, bounds)
    assert ((bounds[:, 0] <= head_word) & (head_word < bounds[:, 1])).all()
    above = dominator
    for _ in starts:
        above = np.where(above < 0, -1, dominator[above])
    assert (above == -1).all()


def test_a_cycle_in_the_parse_is_cut():
    doc = Doc(VOCAB, words=list("abcd"), heads=[1, 1, 1, 2], deps=["dep"] * 4)
    array = doc.to_array(["HEAD", "DEP"])
    array[1, 0] = 1
    doc.from_array(["HEAD", "DEP"], array)
    bounds = np.array([(0, 1), (1, 2), (2, 3), (3, 4)])
    assert edu_heads(doc, bounds)[2].tolist() == [1, -1, -1, 2]
