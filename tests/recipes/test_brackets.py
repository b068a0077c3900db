"""A treebank's escaped brackets become the ones that people type."""

import spacy
from spacy.tokens import Doc

from recipes.brackets import parse_with_brackets
from recipes.treebanks import convert_treebank
from spacy_discourse import read, write
from spacy_discourse.annotation import to_doc
from spacy_discourse.tree import Document, Tree


def test_edus_stay_on_their_words(tmp_path):
    nlp = spacy.blank("xx")
    text = "It rained -LSB- 1 -RSB- so we left -LRB- early -RRB- ."
    tree = Tree.from_arcs([2, 0, None], ["cause", "evidence", ""], [False] * 3)
    (tmp_path / "own" / "train").mkdir(parents=True)
    document = Document(text, [(0, 9), (10, 23), (24, len(text))], tree)
    write([to_doc(document, nlp)], tmp_path / "own" / "train" / "one.json")
    convert_treebank("own", tmp_path / "own", tmp_path / "out", nlp)
    [doc] = read(tmp_path / "out" / "train.spacy", nlp=nlp)
    assert [edu.text for edu in doc._.edus] == ["It rained", "[1]", "so we left (early)."]


def test_a_parse_keeps_its_arcs():
    words, deps = ["See", "-LSB-", "1", "-RSB-"], ["ROOT", "punct", "dep", "punct"]
    pos = ["VERB", "PUNCT", "NUM", "PUNCT"]
    parse = Doc(spacy.blank("xx").vocab, words, heads=[0, 2, 0, 2], deps=deps, pos=pos)
    found = [(each.text, each.pos_, each.dep_, each.head.i) for each in parse_with_brackets(parse)]
    assert found == list(zip(["See", "[", "1", "]"], pos, deps, [0, 2, 0, 2], strict=True))
