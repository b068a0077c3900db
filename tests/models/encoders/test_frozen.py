"""The layers over a frozen encoder, and which of their states are kept."""

import fake_encoder
import numpy as np
import pytest
import spacy
from fake_encoder import layer, pipeline_over
from toy_treebank import toy_document, toy_examples, train

from spacy_discourse import get_tree, write
from spacy_discourse.annotation import to_doc
from spacy_discourse.models.architectures import build_transformer_v2
from spacy_discourse.models.encoders._words import Words
from spacy_discourse.training.corpus import create_corpus

BOTH = {
    "@architectures": "spacy_discourse.SideBySide.v1",
    "first": layer(),
    "second": layer(name="other"),
}


@pytest.fixture
def texts(monkeypatch, tmp_path):
    return fake_encoder.install(monkeypatch, tmp_path / "cache")


@pytest.mark.parametrize("pretrained", [layer(1), layer(), layer(centre=True)])
def test_training_caches_states_and_parsing_does_not(pretrained, texts, tmp_path):
    nlp = pipeline_over(pretrained)
    train(nlp, toy_examples(nlp, 4), steps=30).to_disk(tmp_path / "model")
    assert len(texts) == 4 and not (tmp_path / "cache").exists()

    gold = toy_document(0)
    for pipeline in (nlp, spacy.load(tmp_path / "model")):
        texts.clear()
        docs = list(pipeline.pipe([gold.text, " ", "Something private."]))
        assert get_tree(docs[0]) == gold.tree
        assert len(texts) == 2


def test_a_dev_corpus_is_encoded_once(texts, tmp_path):
    nlp = pipeline_over(layer())
    train(nlp, toy_examples(nlp, 2), steps=1)
    write([to_doc(toy_document(seed), nlp) for seed in (5, 6)], tmp_path / "dev.jsonl")
    dev = create_corpus(str(tmp_path / "dev.jsonl"))
    texts.clear()
    for _ in range(2):
        nlp.evaluate(list(dev(nlp)))
    assert len(texts) == 2


def test_two_encoders_side_by_side(texts):
    nlp = pipeline_over(BOTH)
    train(nlp, toy_examples(nlp, 4), steps=30)
    assert nlp.get_pipe("edu_segmenter").model.get_ref("tok2vec").layers[0].get_dim("nO") == 16
    assert get_tree(nlp(toy_document(1).text)) == toy_document(1).tree


def test_characters_of_one_subword_are_told_apart(texts):
    doc = spacy.blank("zh")("今天下雨了")
    [counts] = build_transformer_v2("fake", [0.5]).initialize(X=[doc]).predict([doc])
    assert (counts[0, :-2] == counts[1, :-2]).all()
    assert (counts[:, -2:] > 0).tolist() == [[0, 1], [1, 0], [0, 1], [1, 0], [0, 0]]


def test_centring_removes_a_long_documents_mean(texts):
    docs = list(spacy.blank("en").pipe(["abc def " * 500, "uvw xyz " * 500]))
    means = [
        abs(np.mean(model.initialize(X=docs).predict(docs)[0], axis=0)).sum()
        for model in (build_transformer_v2("fake", [0.5], centre=each) for each in (False, True))
    ]
    assert means[1] < means[0] / 10


def test_the_encoder_sees_plain_text():
    doc = spacy.blank("en")(" A title\r\n\r\nIt  rained, so\twe left.\n")
    words = Words.of(doc)
    assert words.text == "A title\n\nIt rained, so we left."
    found = [words.text[first : last + 1] for first, last in words.edges.T]
    assert found == [token.text for token in doc if not token.is_space]
