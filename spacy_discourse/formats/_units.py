"""Former names, until their importers have moved."""

from . import _arcs
from ._edu_text import is_unspaced, sentence_edus, unspace
from ._messages import naming, title

__all__ = ["check_heads", "is_unspaced", "sentence_edus", "title", "unspace"]


def check_heads(heads: list[int | None], places: list[str], source: str) -> None:
    with naming(source):
        _arcs.check_heads(heads, places)
