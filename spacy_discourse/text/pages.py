"""Tell on which page of a PDF each part of its text stands."""

from bisect import bisect_right
from operator import itemgetter
from typing import Any

#: Where a `Document`'s `meta`, and a JSON record, list each offset at which the page changes,
#: with the new page. Footnotes come last in the text, so a page can come twice.
META_KEY = "text_pages"


def stored_pages(text: str, meta: dict[str, Any]) -> list[list[int]]:
    """Return the offsets and pages in a document's `meta`: none, unless they fit the text."""
    rows = meta.get(META_KEY)
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        return []
    fits = all(list(map(type, row)) == [int, int] and 0 <= row[0] <= len(text) for row in rows)
    return rows if fits and rows == sorted(rows) else []


def page_at(pages: list[list[int]], offset: int) -> int | None:
    """Return the page of a character, from 1, or None where the text has no pages."""
    after = bisect_right(pages, offset, key=itemgetter(0))
    return pages[after - 1][1] if after else None
