"""`spacy-discourse download` and `models`, against a hub that the tests serve on this machine."""

import errno
import hashlib
import json
import os
import shutil
import threading
from http.server import ThreadingHTTPServer

import pytest
from real_encoders import skip_if_absent
from tiny_hub import NAME, Hub, pinned, tiny_files
from typer.testing import CliRunner

from spacy_discourse import DiscourseError, load
from spacy_discourse.cli import app
from spacy_discourse.models.encoders import Needs, encoder_folder
from spacy_discourse.models.encoders._catalogue import CATALOGUE

constants = pytest.importorskip("huggingface_hub.constants")
file_download = pytest.importorskip("huggingface_hub.file_download")
pytest.importorskip("onnx")
pytest.importorskip("tokenizers")

FILES, WEIGHTS = tiny_files(), "model.safetensors"
ENCODER = pinned()


@pytest.fixture
def hub(files, monkeypatch):
    """The only hub that the client knows of. It has a tiny model in place of RoBERTa."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Hub)
    server.files, server.sent = FILES | {"unused.onnx": b"large"}, []
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    url = f"http://127.0.0.1:{server.server_port}"
    template = url + "/{repo_id}/resolve/{revision}/{filename}"
    monkeypatch.setattr(constants, "ENDPOINT", url)
    for module in (constants, file_download):  # older clients keep a copy
        monkeypatch.setattr(module, "HUGGINGFACE_CO_URL_TEMPLATE", template, raising=False)
    assert file_download.hf_hub_url("a/b", "c").startswith(url)
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_IMPLICIT_TOKEN", True)
    yield server
    server.shutdown()
    server.server_close()


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def large():
    return next(x for x in json.loads(run("models", "--json").stdout) if x["name"] == "large")


def damage(path):
    with path.open("r+b") as file:
        file.seek(path.stat().st_size // 2)
        file.write(b"damage")


def test_it_states_size_and_licence_then_fetches_once(hub):
    assert large()["problem"] == "not downloaded"
    result = run("download")
    assert result.exit_code == 0, result.output
    assert result.output.index("MB. Licence: MIT") < result.output.index("is in")
    assert sorted(hub.sent) == sorted(FILES)
    assert large()["ready"] and large()["revision"] == ENCODER.revision
    assert run("download", "large").exit_code == 0 and len(hub.sent) == len(FILES)


def test_a_chosen_cache_works_without_the_hubs(hub, tmp_path):
    run("download")
    shutil.rmtree(tmp_path / "hub")
    assert (encoder_folder(NAME) / WEIGHTS).read_bytes() == FILES[WEIGHTS]


def test_by_default_the_files_stay_in_the_hubs_cache(hub, cache, tmp_path, monkeypatch):
    monkeypatch.delenv("SPACY_DISCOURSE_CACHE")
    monkeypatch.setattr("spacy_discourse.models.encoders._cache.user_cache_path", lambda _: cache)
    run("download", NAME)
    path = encoder_folder(NAME) / WEIGHTS
    assert tmp_path / "hub" in path.parents
    damage(path)
    assert large()["problem"] == "damaged"
    assert run("download", NAME).exit_code == 0 and path.read_bytes() == FILES[WEIGHTS]
    assert hub.sent[len(FILES) :] == [WEIGHTS]
    path.resolve().unlink()
    assert large()["problem"] == "not downloaded"
    assert run("download", NAME).exit_code == 0 and path.read_bytes() == FILES[WEIGHTS]


@pytest.mark.parametrize("name", FILES)
def test_a_wrong_file_is_refused(hub, name):
    hub.files[name] = FILES[name][:-1] + b"x"
    result = run("download")
    assert result.exit_code == 1 and f"{name} arrived with the wrong SHA-256" in result.output
    assert large()["problem"] == "damaged"
    hub.files[name] = FILES[name]
    assert run("download", NAME).exit_code == 0


def test_offline_mode_takes_a_folder_or_a_cache(hub, files, tmp_path, monkeypatch):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    refused = run("download")
    assert refused.exit_code == 1 and "offline" in refused.output and "--from" in refused.output
    assert run("download", "--from", files).exit_code == 0
    monkeypatch.setenv("SPACY_DISCOURSE_CACHE", str(tmp_path / "second"))
    assert run("download", "--from", tmp_path / "cache").exit_code == 0
    assert large()["ready"] and not hub.sent


def test_a_folder_is_checked(hub, files):
    damage(files / WEIGHTS)
    assert f"{WEIGHTS}: not the file" in run("download", "--from", files).output
    (files / "tokenizer.json").unlink()
    assert "tokenizer.json of roberta-base" in run("download", "--from", files).output
    assert ENCODER.find() is None


@pytest.mark.parametrize(
    "writer",
    [
        "huggingface_hub.file_download.http_get",
        "spacy_discourse.models.encoders._graph.Graph.finish",
    ],
)
def test_a_full_disk_is_named(hub, monkeypatch, writer):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(writer, fail)
    result = run("download")
    assert result.exit_code == 1 and "the disk is full" in result.output


@pytest.mark.parametrize("name", [WEIGHTS, "weights.bin", "model.onnx", "checksums.json"])
def test_damage_stops_a_run_once_and_is_repaired(hub, cache, tmp_path, name):
    run("download")
    [path] = cache.rglob(name)
    sound = path.read_bytes()
    damage(path)
    texts = [tmp_path / f"{i}.txt" for i in range(3)]
    for text in texts:
        text.write_text("We left.")
    result = run("parse", *texts, "--model", "large", "--syntax", "none")
    assert result.exit_code == 1 and result.output.count("error:") == 1
    assert "damaged: run `spacy-discourse download`" in result.output
    assert large()["problem"] == "damaged"
    assert run("download").exit_code == 0 and path.read_bytes() == sound


def test_a_remembered_hash_does_not_hide_damage(hub, monkeypatch):
    monkeypatch.setattr("spacy_discourse.models.encoders._cache._SETTLED_SECONDS", -1000)
    run("download")
    path = encoder_folder(NAME) / WEIGHTS
    before = path.stat()
    damage(path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(DiscourseError, match="damaged"):
        encoder_folder(NAME)


def test_a_saved_pipeline_names_its_own_encoder(hub, cache, tmp_path):
    run("download")
    load("large", "none").to_disk(tmp_path / "saved")
    for each in (cache, tmp_path / "hub"):
        shutil.rmtree(each)
    with pytest.raises(DiscourseError, match="not downloaded"):
        load(tmp_path / "saved", "none")
    assert run("download", tmp_path / "saved").exit_code == 0
    assert len(list(cache.rglob("model.onnx"))) == 1
    assert "discourse_parser" in load(tmp_path / "saved", "none").pipe_names


def test_gemmas_file_is_taken_from_the_user(cache, tmp_path, monkeypatch):
    gemma = CATALOGUE["gemma3-270m"]
    [name] = gemma.files
    files = {name: hashlib.sha256(b"weights").hexdigest()}
    monkeypatch.setitem(CATALOGUE, gemma.name, gemma._replace(files=files))
    assert f"download gemma3-270m --from {name}" in run("download", gemma.name).output
    (tmp_path / name).write_bytes(b"weights")
    assert "gemma/terms" in run("download", gemma.name, "--from", tmp_path / name).output
    assert encoder_folder(gemma.name) == cache / name  # where earlier releases put it


def test_a_required_models_tests_fail_without_its_download(cache, monkeypatch):
    for value, outcome in [("", pytest.skip.Exception), ("1", pytest.fail.Exception)]:
        monkeypatch.setenv("SPACY_DISCOURSE_REQUIRE_MODELS", value)
        with pytest.raises(outcome, match="not downloaded"):
            skip_if_absent(Needs(NAME, (), None))
