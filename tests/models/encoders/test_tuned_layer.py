"""Adapters that learn inside a pipeline."""

import pickle

import numpy as np
import pytest
import spacy
from fake_encoder import pipeline_over
from toy_treebank import PARSER, SEGMENTER, TOK2VEC, toy_examples, toy_pipeline, train

from spacy_discourse import DiscourseError, get_tree
from spacy_discourse.models.encoders import finish_tuning

pytestmark = pytest.mark.usefixtures("cache")
# These tests do not depend on the kind of network.
one_kind = pytest.mark.parametrize("tunable", ["bert"], indirect=True)


def layer(folder, **settings):
    architecture = {"@architectures": "spacy_discourse.TunedTransformer.v1"}
    return architecture | {"name": str(folder), "depths": [0.6, 1.0], "rank": 2, **settings}


def layers_of(nlp):
    return [node for _, pipe in nlp.pipeline for node in pipe.model.walk() if node.name == "tuned"]


def adapters_of(nlp):
    return [np.array(node.get_param("adapters")) for node in layers_of(nlp)]


def count_calls(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a, **k: calls.append(a) or original(*a, **k))
    return calls


def step(nlp, examples, optimizer):
    """As `spacy train` does it."""
    nlp.update(examples, sgd=False)
    for _, pipe in nlp.pipeline:
        pipe.finish_update(optimizer)


@one_kind
def test_all_members_of_both_components_share_one_pass_and_one_set_of_adapters(
    tunable, monkeypatch
):
    from spacy_discourse.models.encoders._torch_encoder import TorchEncoder

    change = {"tok2vec": TOK2VEC | {"pretrained": layer(tunable)}, "members": 2}
    nlp = toy_pipeline(*({"model": each["model"] | change} for each in (SEGMENTER, PARSER)))
    examples = toy_examples(nlp, 3)
    optimizer = nlp.initialize(lambda: examples)
    optimizer.averages = {}
    start = adapters_of(nlp)[0]
    passes = count_calls(monkeypatch, TorchEncoder, "upper")
    lower = count_calls(monkeypatch, TorchEncoder, "lower")

    for _ in range(3):
        step(nlp, examples, optimizer)
    assert len(passes) == 3 * len(examples) and not lower
    assert [node.attrs["steps"] for node in layers_of(nlp)] == [3] * 4
    with nlp.use_params(optimizer.averages):
        averaged = adapters_of(nlp)
    for first, *others in (adapters_of(nlp), averaged):
        assert (first != start).any() and all((each == first).all() for each in others)
    assert (averaged[0] != adapters_of(nlp)[0]).any()


def test_the_heads_gradient_in_the_adapters_is_that_of_their_loss(tunable, monkeypatch):
    from spacy_discourse.models.encoders import _torch_encoder

    floats = _torch_encoder.Kernels(False, _torch_encoder.torch.float32)
    monkeypatch.setattr(_torch_encoder, "best_kernels", lambda: floats)
    nlp = pipeline_over(layer(tunable, context=7))
    nlp.remove_pipe("discourse_parser")  # its loss is on trees drawn at random
    examples = toy_examples(nlp, 3)
    nlp.initialize(lambda: examples)
    [node], grads = layers_of(nlp), []
    start = adapters_of(nlp)[0]

    class Recorder:
        averages = None

        def __call__(self, key, weights, grad, lr_scale=1):
            grads.extend([grad] * (key[1] == "adapters"))
            return weights, grad

    def loss(adapters):
        node.shims[0].reset()
        node.set_param("adapters", adapters)
        return nlp.update(examples, sgd=Recorder())["edu_segmenter"]

    loss(start)
    size = np.linalg.norm(grads[0])
    nudge = 0.002 * grads[0] / size
    assert (loss(start + nudge) - loss(start - nudge)) / 0.004 == pytest.approx(size, rel=0.05)


@one_kind
def test_a_tuned_pipeline_learns_and_parses_alike_once_it_is_saved(tunable, tmp_path, monkeypatch):
    pytest.importorskip("onnxruntime")
    from spacy_discourse.models.encoders._onnx_encoder import OnnxEncoder

    nlp = pipeline_over(layer(tunable, rate=0.1))
    examples = toy_examples(nlp, 6)
    train(nlp, examples, steps=40)
    nlp.to_disk(tmp_path / "saved")
    texts = [example.reference.text for example in examples]
    trees = [get_tree(example.reference) for example in examples]
    assert [get_tree(doc) for doc in nlp.pipe(texts)] == trees
    batches = count_calls(monkeypatch, OnnxEncoder, "_run")
    for again in (spacy.load(tmp_path / "saved"), pickle.loads(pickle.dumps(nlp))):
        batches.clear()
        assert [get_tree(doc) for doc in again.pipe(["", *texts, " \n"])][1:-1] == trees
        assert sum(len(windows) for _, windows in batches) == len(texts) > len(batches)


@pytest.mark.parametrize("rate", [0, 0.5])
@one_kind
def test_adapters_stay_at_a_rate_of_0_and_once_they_are_finished(tunable, rate):
    nlp = pipeline_over(layer(tunable, rate=rate))
    examples = toy_examples(nlp, 2)
    optimizer = nlp.initialize(lambda: examples)
    if rate:
        for _, pipe in nlp.pipeline:
            finish_tuning(pipe.model)
        nlp = pipeline_over(layer(tunable, rate=rate)).from_bytes(nlp.to_bytes())
    before, heads = adapters_of(nlp), nlp.to_bytes()
    step(nlp, examples, optimizer)
    assert np.array_equal(adapters_of(nlp), before) and nlp.to_bytes() != heads


@one_kind
def test_two_pipelines_do_not_share_adapters(tunable):
    first, second = pipeline_over(layer(tunable)), pipeline_over(layer(tunable))
    train(first, toy_examples(first, 2), steps=2)
    before = adapters_of(first)
    train(second, toy_examples(second, 3), steps=1)
    assert np.array_equal(adapters_of(first), before)


@pytest.mark.parametrize("settings", [{"rank": 0}, {"frozen": 1.0}, {"rate": -1}])
def test_bad_settings_are_refused(settings):
    with pytest.raises(DiscourseError, match="give a share of frozen layers"):
        pipeline_over(layer("unused", **settings))
