"""Coarse labels for a whole tree."""

from ._model import Tree, trusted
from ._relations import coarse_label, find_inventory


def coarsen(tree: Tree, inventory: str | None = None) -> Tree:
    """The same tree with each relation replaced by its class, as `coarse_label` gives it.

    inventory: By default, what `find_inventory` says of this tree. A small tree tells little, so
        for a corpus, find it once from all the labels.
    """
    inventory = inventory or find_inventory(a.relation for a in tree if a is not None)
    return trusted(a and a._replace(relation=coarse_label(a.relation, inventory)) for a in tree)
