"""A treebank's syntax, copied to other tokens."""

import spacy
from spacy.tokens import Doc

from recipes.borrowed_syntax import borrow_syntax


def test_joined_and_split_words_keep_one_tree():
    vocab = spacy.blank("xx").vocab
    words, deps = ["We", "do", "n't", "e-mail"], ["nsubj", "aux:do", "advmod", "ROOT"]
    parse = Doc(vocab, words, heads=[3, 3, 1, 3], deps=deps, pos=["PRON", "AUX", "PART", "VERB"])
    ours, other = Doc(vocab, ["We", "don't", "\n", "e", "-", "mail"]), Doc(vocab, ["Hi"])
    ours, other = borrow_syntax([ours, other], [parse])
    assert [token.head.i for token in ours] == [3, 3, 1, 3, 3, 3]
    assert [(token.tag_, token.dep_) for token in (ours[1], ours[3], ours[5])] == [
        ("AUX", "aux"),
        ("VERB", "ROOT"),
        ("X", "goeswith"),
    ]
    assert not other.has_annotation("DEP")
