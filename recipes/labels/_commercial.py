"""Tell which documents have a stated licence that allows commercial use, as `open` needs."""

from ..gum import is_open
from ._sources import SOURCES


def allows_commercial_use(name: str | None) -> bool:
    """By the name of a document of GUM, or of one that `fetch-text` wrote. Any other does not."""
    kind, slash, _ = (name or "").partition("/")
    return is_open(name) or (bool(slash) and kind in SOURCES and SOURCES[kind].commercial)
