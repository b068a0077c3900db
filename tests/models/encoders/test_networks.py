"""Our two ways of running an encoder with adapters, against `transformers` and each other."""

import json
import shutil

import numpy as np
import pytest
from toy_treebank import toy_document

from spacy_discourse import DiscourseError
from spacy_discourse.models.encoders._onnx_encoder import OnnxEncoder
from spacy_discourse.models.encoders._pretrained import SCALE, Pretrained, Settings

torch = pytest.importorskip("torch")
transformers = pytest.importorskip("transformers")

from spacy_discourse.models.encoders._torch_encoder import (  # noqa: E402
    Kernels,
    TorchEncoder,
    best_kernels,
)

LONG = " ".join(toy_document(seed).text for seed in range(12))


@pytest.fixture
def pretrained(tunable, cache):
    return Pretrained(Settings(str(tunable), (0.2, 0.6, 0.8), 0.4, 4, 100, 10))


@pytest.fixture
def adapters(pretrained):
    shape = pretrained.new_adapters().shape
    return np.random.default_rng(0).normal(0, 0.05, shape).astype(np.float32)


def reference(pretrained, adapters, window):
    """The states from `transformers`, and the tensors of the adapters that went into them."""
    model = transformers.AutoModel.from_pretrained(pretrained.settings.name)
    pairs = TorchEncoder(pretrained).tensors(adapters, learn=True)
    merged = {
        f"{name}.weight": model.get_parameter(f"{name}.weight") + SCALE * (up @ down).cpu()
        for name, (down, up) in pairs.items()
    }
    inputs = {"input_ids": torch.tensor(window.ids)[None], "output_hidden_states": True}
    layers = torch.func.functional_call(model, merged, kwargs=inputs).hidden_states
    states = torch.stack([layers[number][0, window.kept] for number in pretrained.read], 1)
    return (states / states.square().mean(-1, keepdim=True).sqrt()).flatten(1), pairs


def gradient(states, pairs):
    direction = np.random.default_rng(0).normal(size=states.shape)
    states.backward(states.new_tensor(direction))
    return np.concatenate([each.grad.cpu().ravel() for pair in pairs.values() for each in pair])


def error(found, wanted):
    return np.linalg.norm(found.astype(np.float32) - wanted) / np.linalg.norm(wanted)


@pytest.mark.parametrize("integers", [False, True])
@pytest.mark.parametrize("floats", [torch.float32, torch.bfloat16])
def test_torch_gives_the_states_and_gradients_of_transformers(
    pretrained, adapters, integers, floats
):
    kernels = Kernels(integers, floats)
    best = best_kernels()
    if integers and not (best.integers and best.floats in (floats, torch.bfloat16)):
        pytest.skip("this processor has no such kernels in torch")
    most = 0.1 if integers else 0.05 if floats == torch.bfloat16 else 1e-4
    window = pretrained.windows(LONG)[1][1]
    wanted, theirs = reference(pretrained, adapters, window)
    encoder = TorchEncoder(pretrained, kernels)
    ours = encoder.tensors(adapters, learn=True)
    found = encoder.upper(encoder.lower(window), window.kept, ours)
    assert error(found.detach().cpu().numpy(), wanted.detach().numpy()) < most
    assert error(gradient(found, ours), gradient(wanted, theirs)) < 2 * most


@pytest.mark.parametrize("integers, most", [(False, 1e-3), (True, 0.1)])
def test_onnx_gives_each_window_of_a_batch_its_own_states(pretrained, adapters, integers, most):
    pytest.importorskip("onnxruntime")
    encoder = OnnxEncoder(pretrained, "digest", adapters, integers)
    for texts in ([LONG, "it", LONG[:50], LONG[:17]], ["it", "it rained"]):
        windows = [window for text in texts for window in pretrained.windows(text)[1]]
        for window, found in zip(windows, encoder.states(windows), strict=True):
            assert error(found, reference(pretrained, adapters, window)[0].detach().numpy()) < most


def test_windows_keep_each_subword_once_and_give_it_context(pretrained):
    for size in range(1, len(LONG), 13):
        starts, windows = pretrained.windows(LONG[:size])
        kept = np.concatenate([window.ids[window.kept] for window in windows])
        assert pretrained._subwords._tokenizer.decode(kept.tolist()) == LONG[:size]
        assert len(kept) == len(starts) and all(len(each.ids) <= 102 for each in windows)
        assert all(each.kept.start == 11 for each in windows[1:])
        assert all(len(each.ids) - each.kept.stop == 11 for each in windows[:-1])


def test_text_never_becomes_a_special_subword(pretrained):
    [window] = pretrained.windows("a </s> b <s>")[1]
    assert window.ids[[0, -1]].tolist() == [0, 2]
    assert not {0, 2} & set(window.ids[1:-1].tolist())


@pytest.mark.parametrize("tunable", ["bert"], indirect=True)
def test_the_first_berts_names_are_read(pretrained, tunable, tmp_path):
    from safetensors.numpy import load_file, save_file

    copy = shutil.copytree(tunable, tmp_path / "copy")
    tensors = {}
    for name, tensor in load_file(copy / "model.safetensors").items():
        name = name.replace("Norm.weight", "Norm.gamma").replace("Norm.bias", "Norm.beta")
        tensors[f"bert.{name}"] = tensor
    save_file(tensors, copy / "model.safetensors")
    old = Pretrained(pretrained.settings._replace(name=str(copy)))
    [window] = old.windows("it rained")[1]
    assert np.array_equal(TorchEncoder(old).lower(window), TorchEncoder(pretrained).lower(window))


def test_other_models_and_bad_folders_are_refused(pretrained, tunable, tmp_path):
    copy = shutil.copytree(tunable, tmp_path / "copy")
    settings = pretrained.settings._replace(name=str(copy))
    (copy / "config.json").write_text(json.dumps({"model_type": "llama"}))
    with pytest.raises(DiscourseError, match="'llama' cannot have adapters"):
        Pretrained(settings)
    (copy / "tokenizer.json").unlink()
    with pytest.raises(DiscourseError, match="copy: .* lacks tokenizer.json"):
        Pretrained(settings)
    with pytest.raises(DiscourseError, match="no such encoder"):
        Pretrained(settings._replace(name="nobody/nothing"))
