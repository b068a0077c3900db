"""Give a span of a PDF its page: `span._.page`.

`Doc.from_docs` drops the `meta` that lists the pages, but moves spans. So each page is also a span,
with its number as the label.
"""

from itertools import pairwise
from typing import Any

from spacy.tokens import Doc, Span

from ..text.pages import page_at, stored_pages
from ._cache import DocCache
from ._metadata import PAGE_SPANS, get_meta, meta_text
from ._span_group import put_rows, rows_of, text_of

_known: DocCache[list[list[Any]]] = DocCache()


def store_pages(doc: Doc) -> None:
    if pages := get_pages(doc):
        edges = pairwise([*pages, [len(text_of(doc)), None]])
        put_rows(doc, PAGE_SPANS, [(a, b, str(page), "") for (a, page), (b, _) in edges if a < b])


def get_pages(doc: Doc) -> list[list[Any]]:
    """Each offset at which the page changes, with the new page. A merged text may have `None`."""
    return _known.fetch(doc, meta_text(doc), lambda: _find(doc))


def _find(doc: Doc) -> list[list[Any]]:
    text, pages = text_of(doc), list[list[Any]]()
    if (stored := stored_pages(text, get_meta(doc))) or PAGE_SPANS not in doc.spans:
        return stored
    rows = rows_of(doc.spans[PAGE_SPANS])
    for (start, end, page, _), (following, *_) in pairwise([*rows, (len(text), 0, "", "")]):
        pages += [[start, int(page)]] + [[end, None]] * bool(text[end:following].strip())
    return pages


def get_page(span: Span) -> int | None:
    return page_at(get_pages(span.doc), span.start_char)
