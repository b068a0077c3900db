"""Tell which documents have a stated licence that allows commercial use, as `open` needs."""

import re

from ._sources import SOURCES

#: The licences of texts in GUM's LICENSE.txt. Its other genres are non-commercial, or have none.
GUM_GENRES = {
    "academic": "CC BY 4.0",
    "bio": "CC BY-SA 3.0",
    "court": "CC BY 4.0",
    "interview": "CC BY 2.5",
    "news": "CC BY 2.5",
    "voyage": "CC BY-SA 3.0",
}
# It was a conversation in earlier versions, and has the source of those.
_OTHER_SOURCE = "GUM_court_carpet"


def allows_commercial_use(name: str | None) -> bool:
    """By the name of a document of GUM, or of one that `fetch-text` wrote. Any other does not."""
    if in_gum := re.fullmatch(r"GUM_([a-z]+)_\w+", name or ""):
        return in_gum[1] in GUM_GENRES and name != _OTHER_SOURCE
    kind, slash, _ = (name or "").partition("/")
    return bool(slash) and kind in SOURCES and SOURCES[kind].commercial
