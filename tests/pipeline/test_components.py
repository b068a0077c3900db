"""The trainable components, on tiny networks."""

import pickle

import pytest
import spacy
import srsly
from spacy.training import Example
from toy_treebank import PARSER, SEGMENTER, toy_document, toy_examples, toy_pipeline, train

from spacy_discourse import DiscourseError, DiscourseWarning, get_tree
from spacy_discourse.annotation import set_token_probabilities, to_doc, to_document
from spacy_discourse.pipeline.parser import DECODERS
from spacy_discourse.training.calibration import calibrate
from spacy_discourse.tree import Document, Tree

TEXTS = [toy_document(seed).text for seed in range(6)]


@pytest.fixture(scope="module")
def trained():
    nlp = toy_pipeline()
    return train(nlp, toy_examples(nlp))


def results(nlp):
    return [(each.edus, each.tree) for each in map(to_document, nlp.pipe(TEXTS))]


def test_they_overfit_and_report_scores(trained):
    scores = trained.evaluate(toy_examples(trained))
    assert scores["edu_f"] == scores["rst_f"] == scores["discourse_las"] == 1


@pytest.mark.parametrize("decoder", DECODERS)
def test_every_decoder_finds_the_learned_arcs(trained, decoder):
    nlp = pickle.loads(pickle.dumps(trained))
    nlp.get_pipe("discourse_parser").decoder = decoder
    for seed in range(6):
        gold = toy_document(seed)
        assert [arc and arc[:3] for arc in get_tree(nlp(gold.text))] == [
            arc and arc[:3] for arc in gold.tree
        ]


def test_they_survive_disk_bytes_and_sourcing(trained, tmp_path):
    trained.to_disk(tmp_path)
    sourced = spacy.blank("en")
    for name in trained.pipe_names:
        sourced.add_pipe(name, source=trained)
    for copy in (spacy.load(tmp_path), toy_pipeline().from_bytes(trained.to_bytes()), sourced):
        assert results(copy) == results(trained)
        assert copy.get_pipe("discourse_parser").labels == (
            "causal-cause",
            "contingency-condition",
            "elaboration-additional",
            "joint-list",
        )


def test_a_newer_format_is_refused(trained, tmp_path):
    trained.to_disk(tmp_path)
    srsly.write_json(tmp_path / "edu_segmenter" / "cfg", {"version": 4})
    with pytest.raises(DiscourseError, match="newer spacy-discourse"):
        spacy.load(tmp_path)


def test_training_can_start_from_a_saved_pipeline(trained, tmp_path):
    trained.to_disk(tmp_path)
    nlp = toy_pipeline()
    for _, pipe in nlp.pipeline:
        pipe.initialize(lambda: toy_examples(nlp), start_from=str(tmp_path))
    assert results(nlp) == results(trained)
    wider = {"model": SEGMENTER["model"] | {"hidden_width": 8}}
    other = spacy.blank("en").add_pipe("edu_segmenter", config=wider)
    with pytest.raises(DiscourseError, match="other model settings"):
        other.initialize(lambda: toy_examples(nlp), start_from=str(tmp_path))


def test_a_model_trained_without_syntax_ignores_it(trained, syntax):
    for text in TEXTS:
        found, wanted = to_document(trained(syntax(text))), to_document(trained(text))
        assert (found.edus, found.tree) == (wanted.edus, wanted.tree)


CNN = {
    "@architectures": "spacy.HashEmbedCNN.v2",
    "width": 16,
    "depth": 1,
    "embed_size": 100,
    "window_size": 1,
    "maxout_pieces": 2,
    "subword_features": False,
    "pretrained_vectors": None,
}
LISTENER = {"@architectures": "spacy.Tok2VecListener.v1", "width": 16, "upstream": "*"}


@pytest.mark.parametrize(
    "change",
    [{"tok2vec": CNN}, {"tok2vec": LISTENER}, {"members": 2}, {"tok2vec": LISTENER, "members": 2}],
)
def test_other_tok2vecs_and_ensembles_learn(change, tmp_path):
    nlp = toy_pipeline(*({"model": each["model"] | change} for each in (SEGMENTER, PARSER)))
    if change.get("tok2vec") is LISTENER:
        nlp.add_pipe("tok2vec", first=True, config={"model": CNN})
    blank = Example(nlp.make_doc(" "), nlp.make_doc(" "))
    train(nlp, [*toy_examples(nlp, 6), blank], steps=40).to_disk(tmp_path)
    scores = spacy.load(tmp_path).evaluate(toy_examples(nlp, 6))
    assert scores["edu_f"] == 1 and scores["rst_f"] > 0.8
    assert [len(doc._.edus) for doc in nlp.pipe(["", TEXTS[1], " "])] == [0, 2, 0]


def test_the_segmenter_learns_a_teachers_probabilities():
    nlp = toy_pipeline()
    nlp.remove_pipe("discourse_parser")
    [example] = toy_examples(nlp, 1)
    set_token_probabilities(example.reference, [0.3] * len(example.reference))
    [found] = train(nlp, [example]).get_pipe("edu_segmenter").predict([example.predicted])
    assert found[1:4] == pytest.approx(0.3, abs=0.05)


def test_existing_edus_are_kept_unless_overwritten(trained):
    doc = trained.make_doc(TEXTS[0])
    doc._.edus = [doc[:]]
    assert len(trained(doc)._.edus) == 1
    nlp = toy_pipeline(SEGMENTER | {"overwrite": True}).from_bytes(trained.to_bytes())
    assert len(nlp(doc)._.edus) == len(toy_document(0).edus)


def test_calibration_follows_the_outcomes(trained):
    nlp = pickle.loads(pickle.dumps(trained))
    gold = [toy_document(seed) for seed in range(20)]
    for i in range(0, 20, 2):  # in half of the documents, no predicted label is right
        tree = Tree(arc and arc._replace(relation="other") for arc in gold[i].tree)
        gold[i] = Document(gold[i].text, gold[i].edus, tree)

    def mean_confidence():
        values = [arc.confidence for text in TEXTS for arc in nlp(text)._.discourse_arcs]
        return sum(values) / len(values)

    assert mean_confidence() > 0.8
    calibrate(nlp, [to_doc(each, nlp) for each in gold])
    assert mean_confidence() == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize("name", ["edu_segmenter", "discourse_parser"])
def test_training_without_gold_says_what_to_do(name):
    nlp = spacy.blank("en")
    nlp.add_pipe(name)
    with pytest.raises(DiscourseError, match="no gold EDUs: train on files"):
        nlp.initialize(lambda: [Example(nlp.make_doc(TEXTS[0]), nlp.make_doc(TEXTS[0]))])


def test_training_on_edus_without_trees_says_what_to_do():
    nlp = toy_pipeline()
    reference = to_doc(Document(TEXTS[0], toy_document(0).edus), nlp)
    with pytest.raises(DiscourseError, match="no gold tree: train on files"):
        nlp.initialize(lambda: [Example(nlp.make_doc(TEXTS[0]), reference)])


def test_a_label_met_after_initialisation_is_named():
    nlp = toy_pipeline()
    examples = toy_examples(nlp)
    nlp.initialize(lambda: examples[1:2])
    with pytest.warns(DiscourseWarning, match=r"now learns .*elaboration-additional \(NS\)"):
        nlp.update(examples)


def test_other_settings_have_no_bundled_weights():
    with pytest.raises(DiscourseError, match="untrained.*spacy train"):
        toy_pipeline()("Hello.")


@pytest.mark.parametrize(
    ("name", "config", "message"),
    [
        ("discourse_parser", {"decoder": "cky"}, "Unknown decoder 'cky'; choose from .*eisner"),
        ("discourse_parser", {"window": 1}, "2 or more"),
        ("edu_segmenter", {"threshold": 1.5}, "between 0 and 1"),
    ],
)
def test_wrong_settings_are_refused(name, config, message):
    with pytest.raises(DiscourseError, match=message):
        spacy.blank("en").add_pipe(name, config=config)
