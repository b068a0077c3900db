"""The choices on which papers differ, and the trees and labels that each choice scores."""

import warnings
from dataclasses import dataclass

from ..errors import DiscourseError, DiscourseWarning
from ..tree import Constituent, Tree, binarize, coarse_label, to_constituents, to_scheme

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

    def __post_init__(self) -> None:
        if self.scheme is None:
            # These are the heads that the scored constituents have (Morey et al., section 4.3).
            object.__setattr__(self, "scheme", "chain" if self.binarize == "right" else "tree")
        for option, choices in _CHOICES.items():
            if getattr(self, option) not in choices:
                raise DiscourseError(
                    f"Unknown {option} {getattr(self, option)!r}: use one of {', '.join(choices)}."
                )

    def label(self, relation: str) -> str:
        return (coarse_label(relation) if self.labels == "coarse" else relation).lower()

    def constituents(self, tree: Tree) -> list[Constituent]:
        # The report counts the repaired trees once, in place of a warning for each.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DiscourseWarning)
            return to_constituents(
                tree if self.binarize == "none" else binarize(tree, self.binarize)
            )

    def dependencies(self, tree: Tree) -> Tree:
        return tree if self.scheme == "tree" else to_scheme(tree, str(self.scheme))
