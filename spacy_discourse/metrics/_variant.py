"""Hold the scoring options on which papers differ, such as labels and binarisation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..errors import DiscourseError
from ..tree import (
    Constituent,
    Document,
    Tree,
    binarize,
    coarse_label,
    find_inventory,
    projectivize,
    to_constituents,
    to_scheme,
)

_CHOICES = {
    "labels": ("coarse", "fine"),
    "binarize": ("right", "left", "none"),
    "scheme": ("tree", "chain", "hirao"),
    "level": ("document", "sentence"),
    "average": ("micro", "macro"),
}


@dataclass(frozen=True)
class Variant:
    labels: str = "coarse"
    binarize: str = "right"
    scheme: str | None = None
    count_root: bool = False
    level: str = "document"
    average: str = "micro"
    inventory: str | None = None

    def __post_init__(self) -> None:
        if self.scheme is None:
            # These are the heads that the scored constituents have (Morey et al., section 4.3).
            object.__setattr__(self, "scheme", "chain" if self.binarize == "right" else "tree")
        for option, choices in _CHOICES.items():
            if getattr(self, option) not in choices:
                raise DiscourseError(
                    f"Unknown {option} {getattr(self, option)!r}: use one of {', '.join(choices)}."
                )

    def fitted(self, *sides: Iterable[Document]) -> "Variant":
        """With the inventory of these documents' labels: one name can be in two classes."""
        labels = {a.relation for side in sides for d in side for a in d.tree or () if a}
        return replace(self, inventory=find_inventory(labels) if self.labels == "coarse" else None)

    def label(self, relation: str) -> str:
        return (
            relation if self.labels == "fine" else coarse_label(relation, self.inventory)
        ).lower()

    def constituents(self, tree: Tree) -> list[Constituent]:
        # The report counts the repaired trees once, in place of a warning for each.
        tree = projectivize(tree)
        return to_constituents(tree if self.binarize == "none" else binarize(tree, self.binarize))

    def dependencies(self, tree: Tree) -> Tree:
        return to_scheme(tree, str(self.scheme))
