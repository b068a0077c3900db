"""The `discourse_signals` component: learning, the bundled weights, and saving."""

import itertools
import pickle
import re
from dataclasses import replace
from shutil import copytree, ignore_patterns

import numpy as np
import pytest
import spacy
from signalled import picnic, summary
from spacy.training import Example
from thinc.api import Adam, fix_random_seed
from toy_treebank import TOK2VEC, toy_document, toy_examples, toy_pipeline

import spacy_discourse
from recipes.signals import measure_signals
from spacy_discourse import DiscourseError
from spacy_discourse.annotation import get_tree, has_signals, set_tree, to_doc
from spacy_discourse.models.layers import _token_encoder
from spacy_discourse.models.signals import Structure
from spacy_discourse.models.signals._decoding import _in_order
from spacy_discourse.models.signals._features import similarities
from spacy_discourse.pipeline import _weights
from spacy_discourse.tree import Tree, coarsen
from spacy_discourse.tree._signals import Enhancements, SignalRecord, with_signals

TEXT = "We stayed at home because it rained. However, Ann said that she would walk."
SENSES = {"because": "Contingency.Cause.Reason", "If": "Contingency.Condition", "and": "Expansion"}


@pytest.fixture(scope="module")
def nlp():
    return spacy_discourse.load(syntax="none", signals=True)


def toy_signals(seed):
    document, signals = toy_document(seed), []
    for i, (start, end) in enumerate(document.edus):
        if found := re.compile("|".join(SENSES)).match(document.text, start):
            arguments = (document.edus[i ^ 1],), ((found.end() + 1, end),)
            fields = (found.span(),), i, None, None, SENSES[found[0]], None, *arguments
            signals.append(SignalRecord("dm", "dm", *fields))
            comma = document.edus[i & ~1][1]
            signals.append(SignalRecord("graphical", "comma", ((comma - 1, comma),), i))
    return with_signals(document, Enhancements(tuple(signals)))


VERSIONS = [{}, {"@architectures": "spacy_discourse.Signals.v2", "dilations": [1, 2], "reach": 2}]


def toy_component(documents, version):
    fix_random_seed(0)
    nlp = spacy.blank("en")
    pipe = nlp.add_pipe("discourse_signals", config={"model": {"tok2vec": TOK2VEC, **version}})
    examples = [Example(to_doc(replace(d, meta={}), nlp), to_doc(d, nlp)) for d in documents]
    nlp.initialize(lambda: examples)
    return nlp, pipe, examples


@pytest.mark.parametrize("version", VERSIONS)
def test_it_learns_a_toy_treebank(version, tmp_path):
    nlp, pipe, examples = toy_component([*map(toy_signals, range(10)), picnic()], version)
    optimizer = Adam(0.01)
    for _ in range(50):
        nlp.update(examples, sgd=optimizer)
    assert "graphical:comma" in pipe.labels
    nlp.to_disk(tmp_path)
    scores = spacy.load(tmp_path).evaluate(examples)
    assert min(scores[key] for key in ("connective_f", "sense_acc", "signal_f")) > 0.9
    assert scores["secondary_f"] == 1
    doc = nlp(examples[0].predicted.copy())
    assert [row[:4] for row in summary(doc)[1]] == [
        row[:4] for row in summary(examples[0].reference)[1]
    ]


@pytest.mark.parametrize("version", VERSIONS)
def test_gradients_match_finite_differences(version):
    _, pipe, examples = toy_component([toy_signals(1), picnic()], version)
    network = pipe.model.layers[0]
    for layer in pipe.model.walk():
        for name in layer.param_names:
            layer.set_param(name, layer.get_param(name).astype(np.float64))

    def loss(learn=False):
        np.random.seed(1)
        scores, backprop = pipe.model.begin_update(pipe._inputs(examples))
        value = pipe.get_loss(examples, scores)[0]
        return backprop(None) if learn else value

    loss(learn=True)
    dice = np.random.default_rng(0)
    for name in network.param_names:
        value = network.get_param(name)
        step, losses = 1e-7 * dice.normal(size=value.shape), []
        for sign in (1, -1, 0):
            network.set_param(name, value + sign * step)
            losses += [loss()] if sign else []
        expected = 2 * (network.get_grad(name) * step).sum()
        assert losses[0] - losses[1] == pytest.approx(expected, rel=1e-3, abs=1e-11), name


def test_cohesion_compares_each_word_with_the_other_side_of_its_arc():
    _, pipe, examples = toy_component([toy_signals(1), picnic()], VERSIONS[1])
    s, dice = pipe._inputs(examples), np.random.default_rng(0)
    states = [dice.integers(-80, 80, (len(doc), 6)).astype(np.int8) for doc in s.docs]
    centred = [(each - each.mean(0))[at] for each, at in zip(states, s.positions, strict=True)]
    vectors = np.concatenate(centred)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    arc, word, role = s.pairs
    for k, found in enumerate(similarities(s, states)):
        others = word[(arc == arc[k]) & (role % 2 != role[k] % 2) & s.is_content[word]]
        assert (
            found <= 16 * (vectors[others] @ vectors[word[k]]).max(initial=0) + 1e-3 < found + 1.01
        )


def test_the_neighbours_of_a_head_may_signal_within_its_side_and_sentence():
    doc = spacy.blank("en")("a a b b . c c d d e e f f g g h h")
    bounds = np.array([(0, 2), (2, 5), *((i, i + 2) for i in range(5, 17, 2))])
    tree = Tree.from_arcs([None, 2, 0, 2, 2, 2, 2, 2], ["elaboration"] * 8, [False] * 8)

    def edus(reach):
        s = Structure([doc], [bounds], [tree], [], reach)
        return set(s.edu_of[s.pairs.word[s.pairs.arc == s.arc_of[2]]].tolist())

    assert (edus(0), edus(2)) == ({0, 1, 2, 7}, {0, 1, 2, 3, 4, 7})


def test_arguments_are_the_best_that_do_not_overlap():
    scores = np.random.default_rng(0).normal(size=(30, 4, 5))
    slots = [s for s in itertools.product(range(5), repeat=4) if s[0] <= s[1] < s[2] <= s[3]]
    best = [max(slots, key=lambda s, own=each: own[range(4), s].sum()) for each in scores]
    assert list(map(tuple, _in_order(scores)[0].tolist())) == best


def test_the_bundled_weights(nlp):
    doc = nlp(TEXT)
    because, however = doc._.connectives
    assert (because.text, because.sense) == ("because", "Contingency.Cause.Reason")
    assert (because.arg1.text, because.arg2.text) == ("We stayed at home", "it rained.")
    assert because.arc.dependent.text == "because it rained."
    assert however.sense.startswith("Comparison")
    sources = [s for s in doc._.discourse_signals if s.subtype == "attribution_source"]
    assert [token.text for token in sources[0].tokens] == ["Ann"]
    assert all(0 < s.confidence <= 1 for s in doc._.discourse_signals)
    assert [c.text for c in nlp("If it rains, then we will stay.")._.connectives] == ["If … then"]


@pytest.mark.parametrize("pause", [",", " —"])
def test_an_argument_does_not_start_with_punctuation(nlp, pause):
    [however] = nlp(f"It was late. However{pause} we stayed.")._.connectives
    assert (however.arg1.text, however.arg2.text) == ("It was late.", "we stayed.")


@pytest.mark.parametrize("base", [None, "open", "saved"])
def test_training_takes_the_encoder_of_its_base_alone(base, tmp_path):
    nlp = spacy.blank("en")
    pipe = nlp.add_pipe("discourse_signals")
    if base == "saved":
        toy = toy_pipeline()
        toy.initialize(lambda: toy_examples(toy, 2))
        toy.to_disk(base := str(tmp_path / "base"))
    example = Example(to_doc(replace(picnic(), meta={}), nlp), to_doc(picnic(), nlp))
    pipe.initialize(lambda: [example], nlp=nlp, base=base)
    nlp.to_disk(tmp_path / "trained")
    again = spacy.load(tmp_path / "trained")
    frozen = again.get_pipe_config("discourse_signals")["model"]["tok2vec"].get("pretrained")
    assert (frozen and frozen["encoder"]["width"]) == {None: None, "open": 192}.get(base, 16)
    assert summary(again(example.predicted.copy())) == summary(nlp(example.predicted.copy()))


def test_it_is_off_by_default_and_leaves_the_tree_alone(nlp):
    plain = spacy_discourse.load(syntax="none")
    doc = plain(TEXT)
    assert not has_signals(doc)
    assert get_tree(doc) == get_tree(nlp(TEXT))
    plain.add_pipe("discourse_signals")
    assert summary(plain(TEXT)) == summary(nlp(TEXT))


@pytest.mark.parametrize("text", [TEXT, f"# Notes\n\n- **Even** if so, go.\n- {TEXT}"])
def test_the_encoder_runs_once(nlp, text, monkeypatch):
    runs, encode = [], _token_encoder._encode

    def counted(model, *arguments):
        runs.append(_token_encoder.has_word_table(model))
        return encode(model, *arguments)

    monkeypatch.setattr(_token_encoder, "_encode", counted)
    assert "because" in [c.text for c in nlp(text)._.connectives]
    assert sum(runs) == 1


def test_a_batch_gives_each_text_its_own_signals(nlp):
    texts = ["", TEXT, " \n", "But", "```\nif x\n```", "So we left, and then it snowed.", TEXT]
    for text, doc in zip(texts, nlp.pipe(texts), strict=True):
        ours, alone = (summary(each)[0] for each in (doc, nlp(text)))
        assert [row[:3] for row in ours] == [row[:3] for row in alone]


def test_given_signals_stay_unless_they_are_to_be_replaced(nlp, monkeypatch):
    pipe, before = nlp.get_pipe("discourse_signals"), summary(to_doc(picnic()))
    doc = pipe(to_doc(picnic(), nlp))
    assert summary(doc)[::2] == before[::2]
    assert summary(doc)[1][0] == before[1][0]
    assert all(c.sense and c.arg1 and c.arg2 for c in doc._.connectives)
    monkeypatch.setattr(pipe, "overwrite", True)
    assert all(s.confidence is not None for s in pipe(doc)._.discourse_signals)


def test_other_labels_or_no_tree_leave_the_connectives(nlp):
    pipe, doc = nlp.get_pipe("discourse_signals"), nlp(TEXT + " It is near, and so she can.")
    expected, tree = [c.text for c in doc._.connectives], get_tree(doc)
    foreign = Tree(link and link._replace(relation="grund") for link in tree)
    for other in (foreign, coarsen(tree), None):
        set_tree(doc, other)
        assert [c.text for c in pipe(doc)._.connectives] == expected
        assert all((c.arc is None) == (other is None) for c in doc._.connectives)
        assert not any("-" in arc.relation or other == foreign for arc in doc._.secondary_arcs)
    with pytest.raises(DiscourseError, match="needs EDUs"):
        pipe(nlp.make_doc(TEXT))


def test_a_saved_pipeline_needs_no_bundled_weights(nlp, tmp_path, monkeypatch):
    nlp.to_disk(tmp_path / "saved")
    copytree(_weights.FOLDER / "small", tmp_path / "small", ignore=ignore_patterns("*signals*"))
    monkeypatch.setattr(_weights, "FOLDER", tmp_path)
    for other in (
        spacy_discourse.load(tmp_path / "saved", "none"),
        pickle.loads(pickle.dumps(nlp)),
    ):
        assert summary(other(TEXT)) == summary(nlp(TEXT))
    with pytest.raises(DiscourseError, match="'small' has no weights for discourse_signals"):
        spacy_discourse.load(syntax="none", signals=True)


def test_weights_for_another_encoder_are_refused(monkeypatch):
    fingerprint = _weights.fingerprint
    monkeypatch.setattr(_weights, "fingerprint", lambda layer: fingerprint(layer)[::-1])
    with pytest.raises(DiscourseError, match="trained on another encoder"):
        spacy_discourse.load(syntax="none", signals=True)


def test_dev_scores_hold(corpora, tmp_path):
    from recipes.gum import raw_document, save, split_names

    gum = corpora / "gum"
    save(
        (to_doc(raw_document(gum, name)) for name in split_names(gum)["dev"]), tmp_path / "a.spacy"
    )
    scores = measure_signals("small", gum, tmp_path / "a.spacy", syntax=False)
    assert scores["raw_text"]["connectives"]["f"] > 86
    assert scores["raw_text"]["sense"]["accuracy"] > 76
    assert scores["gold_tree"]["subtypes"]["f"] > 76
