"""Group lengths and distances into ranges, so that a model can learn one weight for each range.

A scale lists the smallest size of each range. Stored models depend on these exact scales.
"""

from functools import cache

import numpy as np

NETWORK_SCALE = (1, 2, 3, 4, 5, 7, 10, 15, 25, 50, 100, 300)
LINEAR_SCALE = (1, 2, 3, 4, 5, 8, 16, 32, 64)
BUCKET_COUNT = len(NETWORK_SCALE) + 1


def bucket(sizes: np.ndarray | int, scale: tuple[int, ...] = NETWORK_SCALE) -> np.ndarray:
    """Return the number of the range that each size is in, whatever its sign. Size 0 is in 0."""
    return np.asarray(scale).searchsorted(np.abs(sizes), "right")


@cache
def bucket_name(size: int, scale: tuple[int, ...] = LINEAR_SCALE, form: str = "{low}+") -> str:
    """Name a size's range, for use in a feature: "3", "8+", "-16+". `form` may also use {high}."""
    number = int(bucket(size, scale))
    low, high = (0, *scale)[number], (*scale, 0)[number] - 1
    return "-" * (size < 0) + (str(low) if low == high else form.format(low=low, high=high))
