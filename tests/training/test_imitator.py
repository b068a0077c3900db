"""The component by which a student learns its teachers' vectors."""

import numpy as np
import spacy
from spacy.training import Example
from thinc.api import Adam

from spacy_discourse.annotation import set_token_states

ENCODER = {"@architectures": "spacy_discourse.TokenEncoder.v2", "width": 16, "dilations": [1]}
ENCODER |= {"word_rows": 100, "word_width": 8, "other_rows": 100}


def last_loss(teachers):
    """Two documents have the same words and opposite states."""
    spacy.util.fix_random_seed(0)
    nlp = spacy.blank("en")
    pipe = nlp.add_pipe("discourse_imitator", config={"tok2vec": ENCODER, "width": 4, "weight": 1})
    states = np.random.default_rng(0).choice([-1.0, 1.0], (3, 4))
    examples = [Example(nlp.make_doc("We left early"), nlp.make_doc("We left early")) for _ in "ab"]
    for example, sign, teacher in zip(examples, (1, -1), teachers, strict=True):
        set_token_states(example.reference, sign * states, teacher)
    pipe.initialize(lambda: examples)
    optimizer = Adam(0.01)
    return [pipe.update(examples, sgd=optimizer) for _ in range(100)][-1][pipe.name]


def test_each_teacher_has_an_output_of_its_own():
    assert last_loss("ab") < 0.1 and last_loss("aa") > 11
