"""The states of training text are private, bounded, and gone with the process."""

import os
import stat
from pathlib import Path

import numpy as np
import pytest

from spacy_discourse import DiscourseError
from spacy_discourse.models.encoders import forget_states
from spacy_discourse.models.encoders._pretrained import Window
from spacy_discourse.models.encoders._training_states import kept, kept_windows

pytestmark = pytest.mark.usefixtures("cache")
LIMIT = "SPACY_DISCOURSE_STATES_GB"


def computed(count):
    """Ask for `count` values of a megabyte, and return how many were not kept."""
    calls = []
    for i in range(count):
        assert kept(i, lambda i=i: calls.append(i) or bytes([i]) * 10**6) == bytes([i]) * 10**6
    return len(calls)


@pytest.mark.parametrize(("gigabytes", "again"), [("1", 0), ("0.0055", 3), ("0", 8)])
def test_what_passes_the_limit_is_computed_again(gigabytes, again, monkeypatch):
    monkeypatch.setenv(LIMIT, gigabytes)
    assert [computed(8), computed(8), computed(8)] == [8, again, again]


def test_a_limit_must_be_a_number(monkeypatch):
    monkeypatch.setenv(LIMIT, "lots")
    with pytest.raises(DiscourseError, match=f"{LIMIT} is 'lots'"):
        computed(1)


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="it lists the open files")
def test_the_file_is_private_and_has_no_name(cache):
    def large_nameless_files():
        found = (each.stat() for each in Path("/proc/self/fd").iterdir() if each.exists())
        return [each for each in found if each.st_size > 10**7 and not each.st_nlink]

    computed(20)
    [file] = large_nameless_files()
    assert stat.S_IMODE(file.st_mode) == 0o600 and file.st_uid == os.getuid()
    assert not cache.exists()
    forget_states()
    assert not large_nameless_files() and computed(1) == 1


def test_new_windows_are_run_together():
    def run(windows):
        batches.append([window.ids[0] for window in windows])
        return (window.ids * 2.0 for window in windows)

    batches = []
    for numbers in ([1, 2, 2], [3, 1, 4]):
        windows = [Window(np.array([i]), slice(0, 1)) for i in numbers]
        assert [each[0] for each in kept_windows("key", windows, run)] == [2 * i for i in numbers]
    assert batches == [[1, 2, 2], [3, 4]]
