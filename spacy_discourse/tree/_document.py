"""`Document`: a text with its EDUs and tree, as plain data that needs no spaCy."""

from dataclasses import dataclass, field
from operator import index
from typing import Any

from ..errors import DiscourseError
from ._model import Tree


@dataclass(frozen=True)
class Document:
    """A text with its EDUs and tree. Files are read into it, and it is scored and drawn."""

    text: str
    edus: tuple[tuple[int, int], ...] | None = None
    """The start and end of each EDU in `text`, without outer space. `None` for raw text."""
    tree: Tree | None = None
    """`None` for a text that is at most segmented."""
    name: str = ""
    meta: dict[str, Any] = field(default_factory=dict, hash=False)
    """Optional JSON-compatible data, such as confidence or rs4's signals. Formats may drop it."""

    def __post_init__(self) -> None:
        if self.edus is not None:
            object.__setattr__(self, "edus", tuple((index(s), index(e)) for s, e in self.edus))
        edus = self.edus or ()
        last = 0
        for i, (start, end) in enumerate(edus):
            if not last <= start < end <= len(self.text):
                raise self._refusal(
                    f"EDU {i} (counting from 0) has the offsets {start} to {end}; EDUs must be in "
                    f"order, not overlap, and lie in the text's {len(self.text)} characters."
                )
            last = end
        if self.tree is not None and len(self.tree) != len(edus):
            raise self._refusal(
                f"The tree is over {len(self.tree)} EDUs, and the text has {len(edus)}; give one "
                "attachment for each EDU."
            )

    def _refusal(self, message: str) -> DiscourseError:
        return DiscourseError(f"{self.name}: {message}" if self.name else message)
