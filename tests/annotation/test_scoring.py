import spacy
from sketches import bridge
from spacy.training import Example

from spacy_discourse.annotation import to_doc
from spacy_discourse.annotation._scoring import score_edus, score_trees

nlp = spacy.blank("en")


def test_scores_are_fractions_and_the_registered_scorer_takes_a_variant():
    examples = [Example(to_doc(bridge(cause="causal-result"), nlp), to_doc(bridge(), nlp))]
    assert score_edus(iter(examples), default_lang="en") == {"edu_p": 1, "edu_r": 1, "edu_f": 1}
    assert set(score_trees(examples).values()) == {1}
    fine = spacy.registry.scorers.get("spacy_discourse.tree_scorer.v1")(labels="fine")(examples)
    assert (fine["rst_n"], fine["rst_f"], fine["discourse_las"]) == (1, 0.75, 0.75)


def test_no_prediction_scores_zero_and_no_gold_scores_nothing():
    plain, annotated = nlp(bridge().text), to_doc(bridge(), nlp)
    for scorer in (score_edus, score_trees):
        assert set(scorer([Example(plain, annotated)]).values()) == {0}
        assert set(scorer([Example(annotated, plain)]).values()) == {None}
