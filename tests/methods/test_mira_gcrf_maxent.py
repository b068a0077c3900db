import pickle
import random
import sys

import numpy as np
import pytest
import spacy
from spacy.tokens import Doc
from spacy.training import Example

from spacy_discourse.annotation import get_tree, set_edus, set_tree
from spacy_discourse.errors import DiscourseError
from spacy_discourse.features.similarity import load_wordnet
from spacy_discourse.methods._arcs import Column, multinuclear_relations
from spacy_discourse.methods._base import GoldTree
from spacy_discourse.methods.gcrf._parser import GcrfParser
from spacy_discourse.methods.maxent._parser import MaxentParser
from spacy_discourse.methods.mira import _parser as _mira
from spacy_discourse.methods.mira._parser import MiraParser
from spacy_discourse.tree import Tree, coarsen

VOCAB = spacy.blank("en").vocab
# These corpora are tiny, so regularise less than by default.
SETTINGS = {
    "mira_parser": {},
    "gcrf_parser": {"structure_l2": 1.0, "relation_l2": 1.0},
    "maxent_parser": {"attachment_C": 1.0, "label_C": 1.0},
}
PARSERS = [MiraParser, GcrfParser, MaxentParser]


def story(seed, paragraphs=3):
    """A list of paragraphs, each a claim and its evidence, some with a cause or a condition."""
    rng = random.Random(seed)
    tokens, bounds, arcs = [], [], []

    def clause(opener, dep, verb_head, closer, arc):
        start = len(tokens)
        verb = start + 1 + bool(opener)
        noun = rng.choice(["dogs", "cats", "rivers", "cars"])
        tokens.extend([(opener, "IN", "SCONJ", "mark", verb)] if opener else [])
        tokens.append((noun if opener else noun.title(), "NNS", "NOUN", "nsubj", verb))
        tokens.append((rng.choice(["run", "walk", "stop"]), "VBP", "VERB", dep, verb + verb_head))
        tokens.extend([(closer, closer, "PUNCT", "punct", verb)] if closer else [])
        bounds.append((start, len(tokens)))
        arcs.append(arc)

    for paragraph in range(paragraphs):
        if paragraph:
            tokens.append(("\n\n", "_SP", "SPACE", "dep", len(tokens) - 1))
        claim = len(arcs)
        clause("", "ROOT", 0, ".", (0, "joint-list") if paragraph else (None, None))
        if rng.random() < 0.5:
            clause("If", "advcl", 3, ",", (claim + 2, "contingency-condition"))
            clause("", "ROOT", 0, "!", (claim, "explanation-evidence"))
        else:
            clause("", "ROOT", 0, "", (claim, "explanation-evidence"))
            clause("because", "advcl", -3, "!", (claim + 1, "causal-cause"))
    words, tags, pos, deps, heads = map(list, zip(*tokens, strict=True))
    doc = Doc(VOCAB, words=words, tags=tags, pos=pos, deps=deps, heads=heads, lemmas=words)
    heads, relations = zip(*arcs, strict=True)
    tree = Tree.from_arcs(heads, relations, [name == "joint-list" for name in relations])
    return GoldTree(doc, np.array(bounds), tree)


TRAIN = [story(seed, 2 + seed % 4) for seed in range(12)]
UNSEEN = story(99, 4)


def with_edus(gold):
    doc = gold.doc.copy()
    set_edus(doc, gold.bounds.tolist())
    return doc


def trained_pipeline(factory, **config):
    examples = [Example(gold.doc, with_edus(gold)) for gold in TRAIN]
    for example, gold in zip(examples, TRAIN, strict=True):
        set_tree(example.reference, gold.tree)
    nlp = spacy.blank("en", vocab=VOCAB)
    nlp.add_pipe(factory, config=SETTINGS[factory] | config)
    nlp.initialize(lambda: examples)
    return nlp


def trained(parser, gold=TRAIN):
    parser.train(gold)
    return parser


@pytest.mark.parametrize(
    "factory, config",
    [
        ("mira_parser", {}),
        ("mira_parser", {"learner": "perceptron", "decoder": "mst", "labels": "fine"}),
        ("gcrf_parser", {}),
        ("gcrf_parser", {"post_editing": False, "labels": "fine"}),
        ("maxent_parser", {}),
        ("maxent_parser", {"scheme": "tree", "labels": "fine"}),
    ],
)
def test_learns_saves_loads_and_parses_an_unseen_text(factory, config, tmp_path):
    trained_pipeline(factory, **config).to_disk(tmp_path)
    nlp = spacy.load(tmp_path, vocab=VOCAB)
    expected = UNSEEN.tree if config.get("labels") == "fine" else coarsen(UNSEEN.tree)
    assert get_tree(nlp(with_edus(UNSEEN))) == expected
    method = pickle.loads(pickle.dumps(nlp.get_pipe(factory).method))
    assert method.predict(UNSEEN.doc, UNSEEN.bounds).tree == expected


@pytest.mark.parametrize("kind", PARSERS)
def test_a_stored_model_of_version_1_still_parses(kind, inputs):
    parser = kind()
    parser.from_bytes((inputs.parent / "linear-methods" / f"{kind.name}.npz").read_bytes())
    assert parser.predict(UNSEEN.doc, UNSEEN.bounds).tree == coarsen(UNSEEN.tree)


@pytest.mark.parametrize("kind", PARSERS)
@pytest.mark.parametrize("edus, heads", [([1, 2], [None, 0]), ([0, 1], [None, 0])])
def test_a_treebank_of_one_arc_still_parses_whole_texts(kind, edus, heads):
    gold = story(0, 1)
    tiny = GoldTree(gold.doc, gold.bounds[edus], Tree.from_arcs(heads, [None, "causal"]))
    tree = trained(kind(), [tiny]).predict(UNSEEN.doc, UNSEEN.bounds).tree
    assert len(tree.roots) == 1 and {arc.relation for arc in tree if arc} == {"causal"}


@pytest.mark.parametrize("kind", PARSERS)
def test_forests_and_crossing_arcs_train(kind):
    gold = story(0, 2)
    odd = Tree.from_arcs([None, 3, 0, 0, None, 4], ["causal"] * 6)
    parser = trained(kind(), [gold._replace(tree=odd)] * 2)
    assert len(parser.predict(gold.doc, gold.bounds).tree.roots) == 1


@pytest.mark.parametrize("kind", PARSERS)
def test_long_texts_and_endless_sentences_get_one_tree(kind):
    parser = trained(kind(window=50), TRAIN[:3])
    endless = Doc(VOCAB, words=["run"] * 90, heads=[0, *range(89)], deps=["ROOT"] + ["conj"] * 89)
    for doc, bounds in [story(1, 30)[:2], (endless, np.c_[0:90, 1:91])]:
        tree = parser.predict(doc, bounds).tree
        assert len(tree) == 90 and len(tree.roots) == 1


@pytest.mark.parametrize(
    "factory, config",
    [
        ("mira_parser", {"features": ["words"]}),
        ("mira_parser", {"features": []}),
        ("mira_parser", {"decoder": "greedy"}),
        ("mira_parser", {"learner": "svm"}),
        ("gcrf_parser", {"iterations": 0}),
        ("maxent_parser", {"scheme": "hirao"}),
        ("maxent_parser", {"label_C": 0.0}),
    ],
)
def test_wrong_settings_are_refused(factory, config):
    with pytest.raises(DiscourseError, match="choose from|needs"):
        spacy.blank("en", vocab=VOCAB).add_pipe(factory, config=config)


def test_post_editing_cannot_be_switched_on_after_training():
    parser = GcrfParser()
    parser.from_bytes(trained(GcrfParser(post_editing=False), TRAIN[:2]).to_bytes())
    with pytest.raises(DiscourseError, match="trained without post-editing"):
        parser.predict(UNSEEN.doc, UNSEEN.bounds)


@pytest.mark.parametrize(
    "group, word",
    [
        ("word", "first words="),
        ("pos", "first tags="),
        ("position", "in its sentence"),
        ("length", "length="),
        ("syntax", "dominance"),
    ],
)
def test_each_feature_group_can_be_switched_off(group, word):
    others = [name for name in MiraParser().groups if name != group]
    for groups, expected in [([group], True), (others, False)]:
        names = trained(MiraParser(features=groups, epochs=1), TRAIN[:2]).model.index.names
        assert any(word in name for name in names) == expected


def test_mira_runs_without_syntax_if_no_feature_needs_it():
    bare = [g._replace(doc=Doc(VOCAB, words=[token.text for token in g.doc])) for g in TRAIN]
    parser = trained(MiraParser(features=["word", "position", "length"]), bare)
    assert parser.predict(bare[0].doc, bare[0].bounds).tree == coarsen(bare[0].tree)


def test_a_model_with_wordnet_never_runs_without_it(monkeypatch, tmp_path):
    try:
        load_wordnet()
    except DiscourseError as error:
        pytest.skip(str(error))
    parser = MiraParser()
    parser.from_bytes(trained(MiraParser(features=["word", "position", "similarity"])).to_bytes())
    assert any(name.startswith("res similarity") for name in parser.model.index.names)
    assert parser.predict(UNSEEN.doc, UNSEEN.bounds).tree == coarsen(UNSEEN.tree)
    monkeypatch.setenv("WNSEARCHDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "nltk", None)
    with pytest.raises(DiscourseError, match="extra 'wordnet'"):
        parser.predict(UNSEEN.doc, UNSEEN.bounds)


def test_mira_steps_just_far_enough_for_the_margin():
    difference, weights = np.array([1.0, -2.0]), np.array([0.5, 1.0])
    step = _mira._step_size(difference, weights, 3)
    assert difference @ (weights + step * difference) == pytest.approx(3)
    assert _mira._step_size(difference, 9 * difference, 3) == 0


def test_weights_are_the_average_over_all_steps(monkeypatch):
    parser, seen = MiraParser(epochs=3), []
    best_tree = parser._best_tree
    monkeypatch.setattr(
        parser, "_best_tree", lambda f, w, g: seen.append(w.copy()) or best_tree(f, w, g)
    )
    instances = parser.extract(TRAIN[3:4])
    parser.learn(instances)
    averaged, parser.epochs = parser.model.weights, 4
    seen.clear()
    parser.learn(instances)
    np.testing.assert_allclose(averaged, np.mean(seen[1:], axis=0), atol=1e-6)


def test_heaviest_features_have_names():
    model = trained(MiraParser(features=["word"])).linear_models()["arcs"]
    heaviest = [(name, label) for name, label, weight in model.heaviest(30) if weight > 0]
    assert ("dependent first words=because", "causal") in heaviest


def test_columns_conjoin_only_the_values_that_meet():
    first = Column(np.array([0, 1, 0]), [["a", "b"], []])
    joint = first & Column(np.array([1, 0, 0]), [["x"], ["", "y"]])
    assert [joint.names[code] for code in joint.codes] == [
        ["a", "b", "a & y", "b & y"],
        [],
        ["a & x", "b & x"],
    ]


def test_a_relation_is_multinuclear_only_if_it_always_is():
    relations = [None, "joint", "contrast", "contrast"]
    tree = Tree.from_arcs([None, 0, 1, 2], relations, [False, True, True, False])
    assert multinuclear_relations([tree]) == ["joint"]


@pytest.mark.parametrize("kind", [MiraParser, MaxentParser])
def test_a_class_of_both_kinds_is_multinuclear_where_it_should_be(kind):
    def mixed(gold):
        names = {"joint-list": "adversative-contrast", "causal-cause": "adversative-concession"}
        arcs = [a and a._replace(relation=names.get(a.relation, a.relation)) for a in gold.tree]
        return gold._replace(tree=Tree(arcs))

    parser = kind() if kind is MiraParser else kind(attachment_C=1.0, label_C=1.0)
    tree = trained(parser, [mixed(gold) for gold in TRAIN]).predict(UNSEEN.doc, UNSEEN.bounds).tree
    assert {arc.nuclearity for arc in tree if arc and arc.relation == "adversative"} == {"NN", "NS"}
    assert parser.relations == ["adversative", "contingency", "explanation"]


def test_words_alone_know_an_arcs_direction_and_the_last_bigram():
    names = trained(MiraParser(features=["word"], epochs=1)).model.index.names
    assert "dependent first words=if & head just after" in names
    assert "dependent last words=run !" in names


def test_gcrf_sees_the_subtrees_of_a_sentence():
    names = trained(GcrfParser(), TRAIN[:4]).linear_models()["M_multi_rel"].index.names
    assert "right left subtree of the sentence=LEAF" in names
