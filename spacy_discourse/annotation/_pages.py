"""Give a span of a PDF its page: `span._.page`."""

from spacy.tokens import Doc, Span

from ..text.pages import page_at, stored_pages
from ._cache import DocCache
from ._metadata import get_meta, meta_text
from ._span_group import text_of

_known: DocCache[list[list[int]]] = DocCache()


def get_pages(doc: Doc) -> list[list[int]]:
    return _known.fetch(doc, meta_text(doc), lambda: stored_pages(text_of(doc), get_meta(doc)))


def get_page(span: Span) -> int | None:
    return page_at(get_pages(span.doc), span.start_char)
