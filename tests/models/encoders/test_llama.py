"""The graph that runs SmolLM2 without torch, on a tiny random model."""

import numpy as np
import pytest
from tiny_llama import NAME, WIDTH

from spacy_discourse.models.encoders import _frozen, built_in, download_encoder
from spacy_discourse.models.encoders._frozen import Encoder, open_encoder

TEXT = "abc ab cab é " * 40  # several chunks


@pytest.fixture
def states(llama, monkeypatch):
    download_encoder(built_in(NAME), llama)

    def run(kernels="floats", name=NAME, raw=False):
        monkeypatch.setenv("SPACY_DISCOURSE_KERNELS", kernels)
        open_encoder.cache_clear()
        return open_encoder(Encoder(name, (0.3, 0.67), 400, 200, raw))(TEXT)[1].astype(float)

    return run


def test_a_stream_begins_as_one_window_does(states):
    stream, window = states(), states(raw=True).reshape(-1, 2, WIDTH)
    window /= np.sqrt(np.square(window).mean(axis=2, keepdims=True))
    assert len(stream) > 400
    assert np.allclose(stream[:380], window.reshape(stream.shape)[:380], atol=0.01)


def test_integers_come_close_to_floats(states):
    assert 0 < np.sqrt(np.square(states() - states("integers")).mean()) < 0.06


def test_the_name_in_saved_pipelines_gives_the_same_states(states):
    assert np.array_equal(states(name="smollm2-135m"), states())


def test_transformers_gives_the_same_states(states, monkeypatch):
    torch = pytest.importorskip("torch")
    pytest.importorskip("transformers")
    wanted = states(raw=True)
    monkeypatch.setattr(_frozen, "prefers_torch", lambda: True)
    monkeypatch.setattr(f"{_frozen.__package__}._any_model._fastest_type", lambda _: torch.float32)
    assert np.allclose(states(raw=True), wanted, atol=0.01)
