"""Stored models depend on these exact numbers and names."""

import numpy as np

from spacy_discourse.features._buckets import bucket, bucket_name


def test_the_numbers_of_the_networks():
    sizes = np.array([0, 1, -4, 5, 6, 7, 299, 300, 10**6])
    assert bucket(sizes).tolist() == [0, 1, 4, 5, 5, 6, 11, 12, 12]


def test_the_names_of_the_linear_models():
    names = [bucket_name(size) for size in (0, -4, 5, 7, 8, -31, 64, 5000)]
    assert names == ["0", "-4", "5+", "5+", "8+", "-16+", "64+", "64+"]


def test_a_name_can_give_both_ends():
    names = [bucket_name(size, (1, 2, 4, 8), "{low}-{high}") for size in (1, 3, 4)]
    assert names == ["1", "2-3", "4-7"]
