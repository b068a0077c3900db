"""Words get the states of their own subwords, wherever the windows end."""

import numpy as np
import pytest

from spacy_discourse.models.encoders._words import ends_of_words


@pytest.mark.parametrize("seed", range(30))
def test_windows_give_what_the_whole_text_gives(seed):
    random = np.random.default_rng(seed)
    states = random.normal(size=(40, 3)).astype(np.float16)
    # A word may span several windows or share a subword, and a subword may be in no word.
    subwords = np.sort(random.integers(0, len(states), 2 * seed)).reshape(-1, 2).T
    windows = np.split(states, np.unique(random.integers(1, len(states), 12)))
    found = np.full((*subwords.shape, 3), np.nan)
    for words, ends in ends_of_words(subwords, windows):
        found[:, words] = ends
    assert np.array_equal(found, states[subwords])
