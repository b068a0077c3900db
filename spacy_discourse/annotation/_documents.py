"""Convert between spaCy's `Doc` and the plain `Document` that files, scores and pictures use.

spaCy imports this package for every `Language`, so the formats are imported on use.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from copy import deepcopy
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import spacy
from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc

from ..errors import DiscourseError
from ..text.pages import META_KEY as PAGES
from ..text.tokenizers import guarded
from ..tree import (
    GUM_RELATIONS,
    RELATION_PROBABILITIES,
    Characters,
    Document,
    fixes_of,
    signals_of,
    with_signals,
)
from ..tree import META_KEY as SIGNAL_META
from ._edus import has_edus, set_edus
from ._metadata import (
    ARC_CONFIDENCE,
    BOUNDARY_CONFIDENCE,
    PAGE_SPANS,
    get_confidence,
    get_meta,
    get_name,
    refusal,
    set_meta,
    set_name,
)
from ._pages import get_pages, store_pages
from ._signal_store import edu_offsets, store, stored
from ._span_group import text_of, token_bounds, token_offsets
from ._speech import meta_with_speech, store_speech
from ._trees import get_relation_probabilities, get_tree, set_tree

_LONG_WORD = re.compile(r"(?<!\S)\S{300}")  # on which spaCy's tokenizer takes quadratic time


def to_document(doc: Doc) -> Document:
    """Return a `Doc`'s text, EDUs, tree, name and confidence as plain data, without tokens."""
    meta = meta_with_speech(doc)
    if PAGE_SPANS in doc.spans and all(page for _, page in get_pages(doc)):
        meta.setdefault(PAGES, get_pages(doc))
    for key in (BOUNDARY_CONFIDENCE, ARC_CONFIDENCE):
        if (values := get_confidence(doc, key)) is not None:
            meta[key] = values
    if pairs := get_relation_probabilities(doc):
        meta[RELATION_PROBABILITIES] = list(pairs)
    edus = tuple(edu_offsets(doc)) if has_edus(doc) else None
    document = Document(text_of(doc), edus, get_tree(doc), get_name(doc), meta)
    # An rs4 file's signals stay as they were read, until they change.
    found = stored(doc)
    if found is None or found == signals_of(document):
        return document
    return with_signals(document, found)


def to_dict(doc: Doc | Document) -> dict[str, Any]:
    """Return the text, name, fields, EDUs, arcs and signals, as a line of JSON Lines has them.

    `formats.json.from_record` reads the result.
    """
    from ..formats.json import to_record

    if not isinstance(doc, Doc | Document):
        advice = "make one with spacy_discourse.load()(text)"
        raise DiscourseError(f"to_dict takes one Doc, not {type(doc).__name__}; {advice}.")
    document = to_document(doc) if isinstance(doc, Doc) else doc
    record = deepcopy(to_record(document))
    if document.name and "name" not in record and "id" not in record:
        return {"version": record["version"], "name": document.name} | record
    return record


def to_doc(document: Document, nlp: Language | None = None) -> Doc:
    """Return a `Doc` with the document's text, EDUs and tree. No pipeline component runs.

    A document from a `.tok` or `.conllu` file keeps that file's tokens and syntax. Any other is
    tokenised by `nlp`, or by a blank pipeline. A token is split if an EDU boundary is inside it.
    """
    return with_annotation(_tokenize(document, nlp), document)


def with_annotation(doc: Doc, document: Document) -> Doc:
    """Put all but the text on a `Doc` of that text. A new one results if tokens must be split."""
    offsets = np.array(document.edus or (), dtype=np.int64).reshape(-1, 2)
    cuts = offsets.reshape(-1)
    if fixed := fixes_of(document).applied_to(()):
        cuts = np.append(cuts, [*map(Characters(document.text).offset, fixed)])
    doc = _split_tokens(doc, cuts)
    set_name(doc, document.name)
    meta = dict(document.meta)
    boundaries, arcs = meta.pop(BOUNDARY_CONFIDENCE, None), meta.pop(ARC_CONFIDENCE, None)
    pairs = meta.pop(RELATION_PROBABILITIES, None)
    if document.edus is not None:
        set_edus(doc, token_bounds(doc, offsets).tolist(), boundaries)
        if document.tree is not None:
            set_tree(doc, document.tree, arcs, pairs)
    meta.pop(SIGNAL_META, None)
    set_meta(doc, meta)
    store(doc, signals_of(document))
    store_speech(doc)
    store_pages(doc)
    return doc


def declare_relations(doc: Doc, labels: Iterable[tuple[str, str]]) -> None:
    """Store a parser's relations, each with a nuclearity, for rs3's header. Call it last."""
    if relations := _declared(tuple(labels)):
        set_meta(doc, get_meta(doc) | {"relations": relations})


@lru_cache(maxsize=32)
def _declared(labels: tuple[tuple[str, str], ...]) -> tuple[tuple[str, str], ...]:
    from ..formats import inventory_of

    # The writer lists GUM's relations by itself, which spares most Docs these bytes.
    return () if {name for name, _ in labels} == GUM_RELATIONS.keys() else inventory_of(labels)


@cache
def blank(lang: str) -> Language:
    return spacy.blank(lang)


def _tokenize(document: Document, nlp: Language | None) -> Doc:
    from ..formats import is_unspaced
    from ..formats import table as token_table
    from .token_table import doc_from_table

    nlp = nlp or blank("zh" if is_unspaced(document.text) else "en")
    if table := token_table(document):
        return doc_from_table(document, table, nlp.vocab)
    is_slow = type(nlp.tokenizer) is Tokenizer and _LONG_WORD.search(document.text)
    try:
        # Not `make_doc`: its length limit guards components that do not run here.
        doc = (guarded(nlp.tokenizer) if is_slow else nlp.tokenizer)(document.text)
    except UnicodeEncodeError:
        cause = f"{document.name or 'The text'} has a lone surrogate, which is no character"
        raise DiscourseError(f"{cause}; decode it with the right encoding.") from None
    if document.edus and doc.text != document.text:
        set_name(doc, document.name)
        raise refusal(doc, "The tokenizer changes the text; use one that keeps it as it is.")
    return doc


def _split_tokens(doc: Doc, offsets: np.ndarray) -> Doc:
    starts, ends = token_offsets(doc)
    inside = np.searchsorted(starts, offsets) != np.searchsorted(ends, offsets, side="right")
    cuts = sorted(set(offsets[inside].tolist()))
    if not cuts:
        return doc
    # A new `Doc`, because the retokenizer would set heads, and so pass for a syntactic parse.
    words: list[str] = []
    spaces, norms = [], {}
    for token in doc:
        start, end = token.idx, token.idx + len(token)
        within = cuts[bisect_right(cuts, start) : bisect_left(cuts, end)]
        if not within:
            norms[len(words)] = token.norm_
        for left, right in pairwise([start, *within, end]):
            words.append(token.text[left - start : right - start])
            spaces.append(right == end and bool(token.whitespace_))
    result = Doc(doc.vocab, words=words, spaces=spaces)
    for i, norm in norms.items():
        result[i].norm_ = norm
    return result
