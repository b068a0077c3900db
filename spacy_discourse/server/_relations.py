"""Give the parser's arcs the relations of the user's own list."""

from dataclasses import replace

from ..errors import warn
from ..formats import Inventory
from ..pipeline.labels import likeness
from ..tree import Document, Tree, carry_signals, fixed_arcs, per_edu


def in_own_relations(document: Document, relations: Inventory) -> Document:
    """Rename each relation that is not fixed to the listed one whose name is most like it.

    An arc for which the list has none keeps its relation, and gets the confidence 0.
    """
    arcs, confidence = list(document.tree or ()), per_edu(document, "arc_confidence")
    lacking = set()
    for i, (arc, is_fixed) in enumerate(zip(arcs, fixed_arcs(document), strict=True)):
        if arc is None or is_fixed:
            continue
        own = arc.relation, "multinuc" if arc.nuclearity == "NN" else "rst"
        scores = {label: likeness(own, label) for label in relations}
        best = own if own in scores else max(scores, key=scores.__getitem__)
        if scores[best]:
            arcs[i] = arc._replace(relation=best[0])
        else:
            confidence[i] = 0.0
            lacking.add(arc.relation)
    if lacking:
        warn(f"Your list has no relation like {', '.join(sorted(lacking))}; N leads to those arcs.")
    meta = document.meta | {"arc_confidence": confidence}
    return carry_signals(document, replace(document, tree=Tree(arcs), meta=meta))
