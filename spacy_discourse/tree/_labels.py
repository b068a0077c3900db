"""Coarse labels for a whole tree."""

from ._model import Tree, trusted
from ._relations import coarse_label


def coarsen(tree: Tree, inventory: str | None = None) -> Tree:
    """The same tree with each relation replaced by its class, as `coarse_label` gives it."""
    return trusted(a and a._replace(relation=coarse_label(a.relation, inventory)) for a in tree)
