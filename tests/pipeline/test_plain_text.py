"""The bundled models get right the short texts in which a cue leaves no doubt.

Each line of the model-labelled `plain.tsv` has a text with a bar at its top node's boundary, that
node's nuclearity unless any will do, and the relations or classes that are right.
"""

import pytest
from real_encoders import load_or_skip

from spacy_discourse import get_tree
from spacy_discourse.tree import coarse_label, to_splits


def is_right(nlp, marked, nuclearity, relations):
    doc = nlp(marked.replace("|", ""))
    return any(
        doc._.edus[top.middle].start_char == marked.index("|")
        and nuclearity in ("", top.nuclearity)
        and {top.relation, coarse_label(top.relation)} & set(relations.split())
        for top in to_splits(get_tree(doc))[:1]
    )


@pytest.mark.parametrize(
    ("model", "syntax"),
    [("small", "auto"), *((model, "none") for model in ("small", "open", "large", "open-large"))],
)
def test_a_cue_gives_its_relation(inputs, syntax_name, model, syntax):
    nlp = load_or_skip(model, syntax=syntax)
    cases = [
        line.split("\t") for line in (inputs / "text/plain.tsv").read_text("utf-8").splitlines()
    ]
    wrong = [case[0] for case in cases if not is_right(nlp, *case)]
    assert len(wrong) <= 0.05 * len(cases), wrong
