"""The neural segmenter's network and loss."""

from typing import TYPE_CHECKING

from ..._interface import on_use

# For the rest of the package, and not public.
if TYPE_CHECKING:
    from ._loss import boundary_loss
    from ._network import SYNTAX_CLASSES, BoundaryScores, boundary_network, keep_treebank
else:
    __getattr__ = on_use(__name__)
