import numpy as np
import pytest
import spacy
from spacy.tokens import Doc

from spacy_discourse.features.entity_grid import entity_grid, entity_transitions


@pytest.mark.parametrize("obj, passive", [("dobj", "nsubjpass"), ("obj", "nsubj:pass")])
def test_roles_and_transitions(obj, passive):
    columns = {
        "words": "Dogs chase cats . Her cat was fed . She pets dogs dog",
        "lemmas": "dog chase cat . her cat be feed . she pet dog dog",
        "pos": "NOUN VERB NOUN PUNCT PRON NOUN AUX VERB PUNCT PRON VERB NOUN NOUN",
        "deps": f"nsubj ROOT {obj} punct poss {passive} aux ROOT punct nsubj ROOT {obj} appos",
    }
    doc = Doc(
        spacy.blank("en").vocab,
        heads=[1, 1, 1, 1, 5, 7, 7, 7, 7, 10, 10, 10, 11],
        **{name: column.split() for name, column in columns.items()},
    )
    grid = entity_grid(doc, np.array([(0, 4), (4, 9), (9, 13)]))
    assert [{doc.vocab.strings[key]: role for key, role in row.items()} for row in grid] == [
        {"dog": "S", "cat": "O"},
        {"she": "X", "cat": "O"},
        {"she": "S", "dog": "O"},
    ]
    assert entity_transitions(grid[:2]) == {"S-": 1, "OO": 1, "-X": 1}
    assert entity_transitions(grid) == {"S-O": 1, "OO-": 1, "-XS": 1}
