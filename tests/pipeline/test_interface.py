"""What spaCy expects of a trainable component, and of one that runs beside a GPU."""

import warnings

import numpy as np
import pytest
import spacy
from thinc.api import NumpyOps, get_current_ops, set_current_ops
from toy_treebank import toy_document, toy_examples, toy_pipeline, train

from spacy_discourse import DiscourseError, DiscourseWarning, get_tree, load

NAMES = ["edu_segmenter", "discourse_parser"]
TEXT = "We left early because it rained. Ann stayed, but she regretted it."


@pytest.mark.parametrize("name", NAMES)
def test_get_loss_gives_the_loss_of_update(name):
    nlp = toy_pipeline()
    examples = toy_examples(nlp, 3)
    nlp.initialize(lambda: examples)
    pipe = nlp.get_pipe(name)
    predicted = pipe.predict([example.reference for example in examples])
    np.random.seed(0)
    loss, _ = pipe.get_loss(examples, predicted)
    np.random.seed(0)
    assert loss > 0 and pipe.update(examples)[name] == pytest.approx(loss, rel=1e-4)


def test_an_added_label_changes_nothing_until_it_is_learned():
    nlp = toy_pipeline()
    examples = toy_examples(nlp)
    parser = nlp.get_pipe("discourse_parser")
    known = {(a.relation, a.nuclearity) for a in toy_document(5).tree if a}
    known = [list(label) for label in sorted(known) if label[0] != "causal-cause"]
    nlp.config["initialize"]["components"] = {"discourse_parser": {"labels": known}}
    optimizer = nlp.initialize(lambda: examples)
    optimizer.learn_rate = 0.02
    before = get_tree(nlp(TEXT))
    assert (parser.add_label("causal-cause"), parser.add_label("causal-cause")) == (1, 0)
    assert get_tree(nlp(TEXT)) == before
    with warnings.catch_warnings(action="ignore"):
        for _ in range(40):
            nlp.update(examples, sgd=optimizer)
    found = {arc.relation for eg in examples for arc in nlp(eg.text)._.discourse_arcs}
    assert "causal-cause" in found
    assert nlp.get_pipe("edu_segmenter").add_label("anything") == 0


def test_a_label_can_be_added_before_any_weights_are_there(tmp_path):
    toy, bundled = toy_pipeline(), load(syntax="none")
    before = get_tree(load(syntax="none")(TEXT))
    for nlp in (toy, bundled):
        nlp.get_pipe("discourse_parser").add_label("aside")
    train(toy, toy_examples(toy, 2), steps=1)
    bundled.to_disk(tmp_path)
    for nlp in (toy, spacy.load(tmp_path)):
        assert "aside" in nlp.get_pipe("discourse_parser").labels
    assert get_tree(spacy.load(tmp_path)(TEXT)) == before


@pytest.mark.parametrize("name", NAMES)
def test_only_a_real_update_ends_the_calibration_and_says_so(name):
    nlp = load(syntax="none")
    pipe = nlp.get_pipe(name)
    pipe.ensure_weights()
    pipe.update([])
    assert pipe.cfg["calibration"]
    with pytest.warns(DiscourseWarning, match="calibrat"):
        pipe.update(toy_examples(nlp, 1))
    assert pipe.cfg["calibration"] is None


class DeviceArray:
    """Like a CuPy array, it refuses to become a numpy array unasked."""

    def __init__(self, data):
        self.shape, self.size = np.shape(data), np.size(data)

    def __array__(self, *args, **kwargs):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")


class GpuOps(NumpyOps):
    def asarray(self, data, dtype=None):
        return DeviceArray(data) if np.size(data) else super().asarray(data, dtype=dtype)


def test_the_networks_stay_on_the_cpu_when_a_gpu_is_preferred(tmp_path):
    wanted, before = get_tree(load(syntax="none")(TEXT)), get_current_ops()
    set_current_ops(GpuOps())
    try:
        nlp = load(syntax="none")
        nlp.to_disk(tmp_path)
        assert get_tree(nlp(TEXT)) == get_tree(spacy.load(tmp_path)(TEXT)) == wanted
    finally:
        set_current_ops(before)


def test_weights_are_chosen_by_name_and_not_with_another_model():
    nlp = spacy.blank("en")
    with pytest.raises(
        DiscourseError, match="choose from small, open, large, open-large, xlarge, multilingual"
    ):
        nlp.add_pipe("edu_segmenter", config={"weights": "huge"})
    both = {"weights": "small", "model": {"hidden_width": 8}}
    with pytest.raises(DiscourseError, match="either weights or a model"):
        spacy.blank("en").add_pipe("edu_segmenter", config=both)(nlp.make_doc(TEXT))
    with pytest.raises(DiscourseError, match="'pcc'.*multilingual"):
        nlp.add_pipe("edu_segmenter", config={"weights": "small", "treebank": "pcc"})
    for name in NAMES:
        nlp.add_pipe(name, config={"weights": "small", "treebank": "gum"})
    assert get_tree(nlp(TEXT)) == get_tree(load(syntax="none")(TEXT))
