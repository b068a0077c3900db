"""Copy labelled documents as careless writers and transcribers would have typed them."""

import random
from collections.abc import Iterator, Sequence

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc

from spacy_discourse.annotation import (
    edu_bounds,
    get_token_probabilities,
    get_token_states,
    get_tree,
    get_tree_probabilities,
    set_edu_starts,
    set_token_probabilities,
    set_token_states,
    set_tree,
    set_tree_probabilities,
    teacher_of_states,
)

# Each kind of noise: whether it has capitals, the marks that it lacks, and whether it has breaks.
_KINDS = [
    (False, "", True),
    (False, ".,;:?!", True),
    (False, ".,;:?!", False),
    (True, ",", True),
    (True, ".", True),
    (True, "", False),
    (True, "", False),
]


def noisy_copies(docs: Sequence[Doc], share: float, syntax: Language) -> Iterator[Doc]:
    """Draw a share of the documents, give each one kind of noise, and parse it anew."""
    draw = random.Random(0)
    for doc in draw.sample(docs, round(share * len(docs))):
        yield _noisy(doc, syntax, *draw.choice(_KINDS))


def _noisy(doc: Doc, syntax: Language, capitals: bool, lacks: str, breaks: bool) -> Doc:
    starts = edu_bounds(doc)[:, 0]
    is_lost = np.array([t.text in set(lacks) or (t.is_space and not breaks) for t in doc])
    is_lost[starts] = False
    kept = np.flatnonzero(~is_lost)
    tokens = [doc[i] for i in kept.tolist()]
    words = [token.text if capitals else token.lower_ for token in tokens]
    spaces = [
        not (token.is_space or after.is_space) and after.idx > token.idx + len(token)
        for token, after in zip(tokens, [*tokens[1:], tokens[-1]], strict=True)
    ]
    copy = Doc(syntax.vocab, words, spaces)
    copy = syntax(copy, disable=["lemmatizer"])
    set_edu_starts(copy, kept.searchsorted(starts))
    set_tree(copy, get_tree(doc))
    copy._.discourse_name = doc._.discourse_name
    if (probabilities := get_token_probabilities(doc)) is not None:
        set_token_probabilities(copy, np.asarray(probabilities)[kept])
    if (teacher := get_tree_probabilities(doc)) is not None:
        set_tree_probabilities(copy, teacher)
    if (states := get_token_states(doc)) is not None:
        set_token_states(copy, states[kept], teacher_of_states(doc) or "")
    return copy
