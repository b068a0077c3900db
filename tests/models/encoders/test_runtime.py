"""The threads that a graph runs on, and who may read it in the cache."""

import os
import stat

import pytest
from threadpoolctl import threadpool_limits

from spacy_discourse import DiscourseWarning
from spacy_discourse.models.encoders._conversion import converted
from spacy_discourse.models.encoders._runtime import allowed_threads


def write(folder):
    (folder / "weights").touch(0o600)


def test_threads_follow_the_limits(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert allowed_threads() == 1
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    monkeypatch.setattr("joblib.cpu_count", lambda: 4)
    for limit in (1, 2):
        with threadpool_limits(limit):
            assert allowed_threads() == limit


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_other_users_can_read_a_converted_encoder(cache):
    before = os.umask(0o022)
    try:
        folder = converted("graphs/new", write, "own")
    finally:
        os.umask(before)
    assert stat.S_IMODE((folder / "weights").stat().st_mode) == 0o644
    assert stat.S_IMODE(folder.stat().st_mode) == 0o755
    assert converted("graphs/new", pytest.fail, "own") == folder


def test_a_graph_without_checksums_is_made_again(cache):
    (cache / "graphs" / "old").mkdir(parents=True)
    (cache / "graphs" / "old" / "weights").write_text("unchecked")
    assert (converted("graphs/old", write, "own") / "weights").read_text() == ""


def test_a_cache_that_cannot_be_written_gives_a_temporary_graph(cache):
    cache.touch()
    with pytest.warns(DiscourseWarning, match="each run converts the encoder again"):
        assert (converted("graphs/new", write, "own") / "weights").is_file()
