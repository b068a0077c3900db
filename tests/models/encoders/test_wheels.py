"""`download` for the encoders in wheels, against a package index that the tests serve."""

import hashlib
import importlib.util
import os
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from typer.testing import CliRunner

import spacy_discourse
from spacy_discourse import DiscourseError
from spacy_discourse.cli import app
from spacy_discourse.models.legacy import _wheels
from spacy_discourse.models.legacy._wheel_encoders import WHEEL_ENCODERS
from spacy_discourse.pipeline._component import Component

PARTS = [b"first half, " * 9000, b"second half"]
WHOLE = b"".join(PARTS)
GEMMA = WHEEL_ENCODERS["gemma3-270m"]._replace(
    sha256=hashlib.sha256(WHOLE).hexdigest(), size=len(WHOLE), wheels=("part0==1", "part1==1")
)


class Index(SimpleHTTPRequestHandler):
    cut_short = False

    def copyfile(self, source, output):
        is_cut = self.cut_short and self.path.endswith(".whl")
        output.write(source.read(100 if is_cut else -1))

    def log_message(self, *_):
        pass


def write_wheel(folder, number, data):
    folder.mkdir(parents=True, exist_ok=True)
    name = f"part{number}"
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}/{GEMMA.file}.part0{number}", data)
        wheel.writestr(
            f"{name}-1.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n"
        )
        wheel.writestr(f"{name}-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")


@pytest.fixture
def tiny(cache, monkeypatch):
    monkeypatch.setitem(WHEEL_ENCODERS, "gemma3-270m", GEMMA)
    monkeypatch.setattr(Component, "_prepare", lambda _: None)
    return cache / GEMMA.file


@pytest.fixture
def index(tmp_path, monkeypatch):
    """The only index that pip knows of."""
    for number, part in enumerate(PARTS):
        write_wheel(tmp_path / "index" / f"part{number}", number, part)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Index, directory=tmp_path / "index"))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    for name in list(os.environ):
        if name.startswith(("PIP_", "UV_")) or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    url = f"http://127.0.0.1:{server.server_port}/"
    for name, value in {"CONFIG_FILE": os.devnull, "INDEX_URL": url, "RETRIES": "0"}.items():
        monkeypatch.setenv(f"PIP_{name}", value)
    yield url
    server.shutdown()
    server.server_close()


def download(*options):
    return CliRunner().invoke(app, ["download", "gemma3-270m", *map(str, options)])


def leftovers(tiny):
    return [
        path.name
        for path in tiny.parent.iterdir()
        if path.suffix != ".lock" and path.name != "hashes"
    ]


def test_it_joins_the_parts_and_names_the_terms(tiny, index):
    result = download()
    assert result.exit_code == 0 and tiny.read_bytes() == WHOLE
    assert "https://ai.google.dev/gemma/terms" in result.output and "100%" in result.output
    assert leftovers(tiny) == [tiny.name]


def test_it_works_without_pip(tiny, index, monkeypatch):
    find = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda n, *a: n != "pip" and find(n, *a))
    assert download().exit_code == 0 and tiny.read_bytes() == WHOLE


def test_the_index_of_uv_is_found(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("UV_INDEX_URL", raising=False)
    monkeypatch.setenv("UV_DEFAULT_INDEX", "from-variable")
    assert _wheels._uv_index() == "from-variable"
    monkeypatch.delenv("UV_DEFAULT_INDEX")
    settings = '[[tool.uv.index]]\nurl = "extra"\n[[tool.uv.index]]\nurl = "main"\ndefault = true'
    (tmp_path / "pyproject.toml").write_text(settings)
    assert _wheels._uv_index() == "main"
    (tmp_path / "uv.toml").write_text('index-url = "own"')
    assert _wheels._uv_index() == "own"


def test_a_broken_download_leaves_nothing_and_can_be_repeated(tiny, index, monkeypatch):
    monkeypatch.setattr(Index, "cut_short", True)
    result = download()
    assert result.exit_code == 1 and "--from PATH" in result.output and not leftovers(tiny)
    monkeypatch.setattr(Index, "cut_short", False)
    assert download().exit_code == 0 and tiny.read_bytes() == WHOLE


def test_an_interruption_leaves_nothing(tiny, index, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(_wheels, "_show_progress", interrupt)
    assert download().exit_code != 0 and not leftovers(tiny)


def test_local_files_are_checked(tiny, tmp_path):
    write_wheel(tmp_path / "wheels", 0, PARTS[0])
    refused = download("--from", tmp_path / "wheels")
    assert refused.exit_code == 1 and "SHA-256" in refused.output and not leftovers(tiny)
    write_wheel(tmp_path / "wheels", 1, PARTS[1])
    (tmp_path / "copy.gguf").write_bytes(WHOLE)
    for source in ("wheels", "copy.gguf"):
        assert download("--from", tmp_path / source).exit_code == 0
        assert GEMMA.checked().read_bytes() == WHOLE
        tiny.write_bytes(b"damaged")
        with pytest.raises(DiscourseError, match="damaged: run `spacy-discourse download gemma"):
            GEMMA.checked()


@pytest.mark.parametrize(("model", "word"), [("large", ""), ("multilingual", " multilingual")])
def test_without_the_encoder_the_error_gives_the_command(cache, model, word):
    with pytest.raises(DiscourseError, match=rf"\[large\].*`spacy-discourse download{word}`"):
        spacy_discourse.load(model, syntax="none")
    assert not cache.exists()
