"""Every layer that we wrote, against finite differences, through the losses that train it."""

import numpy as np
import pytest
from thinc.api import fix_random_seed, set_dropout_rate
from toy_treebank import toy_examples

from recipes.teaching import probabilities
from spacy_discourse.annotation import gold_tree
from spacy_discourse.features._tokens import syntax_classes, word_positions
from spacy_discourse.models import segmenter
from spacy_discourse.models.architectures import (
    build_parser,
    build_segmenter,
    build_segmenter_v2,
    build_token_encoder,
    build_token_encoder_v2,
)
from spacy_discourse.models.parser._decoding import TreeDecoder
from spacy_discourse.models.parser._labels import LabelSet
from spacy_discourse.models.parser._loss import teacher_loss, tree_loss, tree_targets
from spacy_discourse.models.parser._network import in_context
from spacy_discourse.models.segmenter import SYNTAX_CLASSES, boundary_loss


@pytest.fixture(scope="module")
def batch(syntax):
    examples = toy_examples(syntax, 6)
    return [syntax(example.predicted) for example in examples], list(map(gold_tree, examples))


def check(model, loss, frozen=None):
    """`loss` runs forward and backward. The seed fixes its dropout."""
    left_out = set() if frozen is None else {node.id for node in frozen.walk()}
    params = [(n, name) for n in model.walk() for name in n.param_names if n.id not in left_out]
    noise = np.random.default_rng(0)
    for node, name in params:
        value = node.get_param(name)
        node.set_param(name, value + noise.normal(0, 0.1, value.shape))
    set_dropout_rate(model, 0.2)

    def seeded_loss():
        np.random.seed(1)
        return loss()

    seeded_loss()
    grads = [node.get_grad(name).copy() for node, name in params]
    for (node, name), grad in zip(params, grads, strict=True):
        value, direction = node.get_param(name), noise.normal(size=grad.shape)
        ends = []
        for sign in (1, -1):
            node.set_param(name, value + sign * 1e-7 * direction)
            ends.append(seeded_loss())
        node.set_param(name, value)
        expected = (ends[0] - ends[1]) / 2e-7
        assert (grad * direction).sum() == pytest.approx(expected, rel=1e-3, abs=1e-5), name
    assert sum(abs(grad).max() > 1e-6 for grad in grads) >= len(grads) - 2


@pytest.mark.parametrize(
    ("pretrained", "version", "depth"), [(False, 1, 0), (True, 1, 0), (False, 2, 0), (False, 1, 2)]
)
def test_segmenter(batch, pretrained, version, depth, monkeypatch):
    monkeypatch.setattr(segmenter, "_WINDOW", 7)
    monkeypatch.setattr(segmenter, "_MARGIN", 3)
    fix_random_seed(0)
    docs, _ = batch
    frozen = build_token_encoder(6, [], 20, 20) if pretrained else None
    first = build_token_encoder(8, [1, 3], 30, 50, frozen)
    tokens = first if version == 1 else build_token_encoder_v2(8, [2], 30, 4, 50)
    model = build_segmenter_v2(tokens, depth, 6) if depth else build_segmenter(tokens, 6)
    model.initialize(X=docs, Y=["one treebank", "another"])
    starts = np.random.random(sum(len(word_positions(doc)) for doc in docs))
    classes = np.concatenate([syntax_classes(doc, SYNTAX_CLASSES) for doc in docs])

    def loss():
        [scores], backprop = model.begin_update(docs)
        value = boundary_loss(scores, starts, classes, np.arange(len(starts)) % 2, weight=3)
        backprop(None)
        return value

    check(model, loss, frozen)


@pytest.mark.parametrize("taught", [False, True])
def test_parser(batch, taught):
    fix_random_seed(0)
    docs, gold = batch
    bounds, trees = zip(*gold, strict=True)
    names = sorted({(arc.relation, arc.nuclearity) for tree in trees for arc in tree if arc})
    model = build_parser(build_token_encoder(8, [1], 30, 50), 6, 2, 5)
    model.initialize(X=docs, Y=[("of another treebank", "NS"), *names])
    labels = LabelSet(names, range(1, len(names) + 1))
    targets = tree_targets(trees, [labels] * len(trees), len(names) + 1)
    pieces = [(i, np.arange(len(edus))) for i, edus in enumerate(bounds)]
    teacher = [
        probabilities(TreeDecoder(in_context(model.predict((docs, bounds)), [piece]), labels), tree)
        for piece, tree in zip(pieces, trees, strict=True)
    ]

    def loss():
        members, backprop = model.begin_update((docs, bounds))
        [scorer] = in_context(members, pieces)
        value = (
            teacher_loss(scorer, targets, teacher, labels) if taught else tree_loss(scorer, targets)
        )
        backprop(None)
        return value

    check(model, loss)
