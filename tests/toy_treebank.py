"""A seeded toy treebank that a tiny network learns in a second."""

import random

import spacy
from spacy.training import Example
from thinc.api import fix_random_seed

from spacy_discourse.annotation import to_doc
from spacy_discourse.tree import Document, Split, from_splits

CLAUSES = ["we stayed in", "the dog barked", "Ann read a book", "it rained", "they left early"]
# The words before each of a sentence's two clauses, and the relation between them.
PATTERNS = [
    ("", "because ", "NS", "causal-cause"),
    ("If ", "", "SN", "contingency-condition"),
    ("", "and ", "NN", "joint-list"),
]

TOK2VEC = {
    "@architectures": "spacy_discourse.TokenEncoder.v1",
    "width": 16,
    "dilations": [1, 2],
    "word_rows": 100,
    "other_rows": 200,
}
SEGMENTER = {"model": {"hidden_width": 16, "tok2vec": TOK2VEC}}
PARSER = {"model": {"width": 16, "depth": 1, "hidden_width": 16, "members": 1, "tok2vec": TOK2VEC}}


def toy_document(seed):
    choose = random.Random(seed)
    text, edus, splits = "", [], []
    count = choose.randint(1, 3)
    for i in range(count):
        first, second, nuclearity, relation = choose.choice(PATTERNS)
        for edu in (f"{first}{choose.choice(CLAUSES)},", f"{second}{choose.choice(CLAUSES)}."):
            edus.append((len(text), len(text) + len(edu)))
            text += edu + " "
        text += choose.choice(["", "\n\n"])
        splits.append(Split(2 * i, 2 * i + 1, 2 * i + 2, nuclearity, relation))
        if i:
            splits.append(Split(0, 2 * i, 2 * i + 2, "NS", "elaboration-additional"))
    return Document(text, tuple(edus), from_splits(len(edus), splits), f"toy{seed}")


def toy_examples(nlp, count=12):
    documents = map(toy_document, range(count))
    return [Example(nlp.make_doc(each.text), to_doc(each, nlp)) for each in documents]


def toy_pipeline(segmenter=SEGMENTER, parser=PARSER, lang="en"):
    fix_random_seed(0)
    nlp = spacy.blank(lang)
    nlp.add_pipe("edu_segmenter", config=segmenter)
    nlp.add_pipe("discourse_parser", config=parser)
    return nlp


def train(nlp, examples, steps=80):
    optimizer = nlp.initialize(lambda: examples)
    optimizer.learn_rate = 0.02
    for _ in range(steps):
        nlp.update(examples, sgd=optimizer)
    return nlp
