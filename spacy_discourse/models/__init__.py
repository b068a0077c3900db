"""Thinc layers and the registered architectures built from them."""

from ._batches import batches
from ._calibration import calibrated, fit_calibration, with_treebank
from ._maths import expit
