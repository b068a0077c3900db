"""Read the probabilities that a parser gave to the relations that each arc may have.

They are stored with an entry for each EDU: `None`, or pairs of a relation and its probability.
The first pair has the relation that the parser chose, and the others follow, likeliest first.
"""

from collections.abc import Sequence
from typing import Any

from ._model import Document
from ._relations import coarse_label

#: The key in a `Document`'s `meta`, in an EDU of the JSON format, and on a `Doc`'s span group.
RELATION_PROBABILITIES = "relation_probabilities"

Pairs = Sequence[Sequence[Any]]


def is_distribution(pairs: Any) -> bool:
    """Whether a value from a file has the stored form."""
    return (
        isinstance(pairs, list | tuple)
        and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs)
        and all(isinstance(r, str) and type(p) in (int, float) and 0 <= p <= 1 for r, p in pairs)
        and 0 < sum(p for _, p in pairs) < 1.05
    )


def distribution(relation: str, pairs: Pairs | None) -> dict[str, float] | None:
    """The probabilities of an arc that now has `relation`; `None` if it was relabelled since.

    If the tree was only coarsened, the probabilities of each class are added up.
    """
    if not pairs:
        return None
    is_coarse = pairs[0][0] != relation
    if is_coarse and coarse_label(pairs[0][0]) != relation:
        return None
    found: dict[str, float] = {}
    for label, probability in pairs:
        label = coarse_label(label) if is_coarse else label
        found[label] = round(found.get(label, 0) + probability, 4)
    return found


def per_edu(document: Document, key: str) -> list[Any]:
    """Each EDU's value under a key of `meta`, such as "arc_confidence"; `None` if unknown."""
    values, n_edus = document.meta.get(key) or (), len(document.edus or ())
    return list(values) if len(values) == n_edus else [None] * n_edus


def alternatives(relation: str, probabilities: dict[str, float] | None) -> list[tuple[str, float]]:
    """The other relations and their probabilities, likeliest first."""
    others = [pair for pair in (probabilities or {}).items() if pair[0] != relation]
    return sorted(others, key=lambda pair: -pair[1])
