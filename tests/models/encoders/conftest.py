import contextlib

import pytest
import tiny_hub
from tiny_encoder import KINDS, save_encoder

from spacy_discourse.models.encoders import forget_states
from spacy_discourse.models.encoders._catalogue import CATALOGUE
from spacy_discourse.models.encoders._frozen import open_encoder
from spacy_discourse.models.encoders._onnx_encoder import shared_encoder
from spacy_discourse.models.encoders._pretrained import open_pretrained


def close_encoders():
    for opener in (open_encoder, open_pretrained, shared_encoder):
        opener.cache_clear()
    forget_states()


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, an empty cache of the hub's, and nothing left open from another test."""
    monkeypatch.setenv("SPACY_DISCOURSE_CACHE", str(tmp_path / "cache"))
    with contextlib.suppress(ImportError):
        monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "hub"))
    close_encoders()
    yield tmp_path / "cache"
    close_encoders()


@pytest.fixture
def files(cache, tmp_path, monkeypatch):
    """The folder of a tiny model, whose hashes the catalogue has in place of RoBERTa's."""
    pytest.importorskip("onnxruntime")
    (tmp_path / "files").mkdir()
    for name, data in tiny_hub.tiny_files().items():
        (tmp_path / "files" / name).write_bytes(data)
    monkeypatch.setitem(CATALOGUE, tiny_hub.NAME, tiny_hub.pinned())
    return tmp_path / "files"


@pytest.fixture(scope="session", params=KINDS)
def tunable(request, tmp_path_factory):
    """The folder of a tiny model that can have adapters."""
    pytest.importorskip("torch")
    pytest.importorskip("transformers")
    return save_encoder(tmp_path_factory.mktemp("encoder"), request.param)
