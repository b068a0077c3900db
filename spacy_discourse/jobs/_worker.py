"""Parse a chunk of documents and serialise the results. This runs in every worker process.

spaCy is imported on use: a Dask scheduler imports this module too.
"""

import json
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from ..errors import DiscourseError, DiscourseWarning
from ..io._streams import Item, as_document, serialize
from ..tree import Document

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

# The rest of a document's `meta` describes its old tree.
_LASTING_META = ("record", "table", "sentences", "boundary_confidence")
_WITHOUT_TREES = ("edus", "tok", "conllu", "text")
# Neither spaCy's memory zones nor the recording of warnings can be shared between threads.
_ONE_AT_A_TIME = threading.Lock()


class Settings(NamedTuple):
    """All that a result depends on, besides its document."""

    model: str
    syntax: str
    decoder: str | None
    to: str
    release: str


class Request(NamedTuple):
    """A document on its way to a worker."""

    document: str  # JSON
    doc: bytes | None  # the Doc, if the input had one


class Reply(NamedTuple):
    """The result or the error of each request, and the warnings to show once or each time."""

    results: list[bytes | DiscourseError]
    once: list[str]
    each_time: list[str]


def make_request(item: Item) -> Request:
    from ..annotation._checks import MAX_CHARACTERS

    document = as_document(item)
    if len(document.text) > MAX_CHARACTERS:
        raise DiscourseError(
            f"it has {len(document.text):,} characters, and the limit is {MAX_CHARACTERS:,}; "
            "cut it into chapters or articles"
        )
    meta = {key: document.meta[key] for key in _LASTING_META if key in document.meta}
    try:
        plain = json.dumps([document.text, document.edus, None, document.name, meta])
    except RecursionError:
        raise DiscourseError("its other fields are nested too deeply") from None
    return Request(plain, None if isinstance(item, Document) else item.to_bytes(exclude=["tensor"]))


@lru_cache(maxsize=1)
def pipeline(settings: Settings, run: str) -> tuple["Language", list[str]]:
    """Load once in each process and run: between two runs, a model's files may have changed."""
    from importlib.metadata import version

    from ..loading import load

    if (installed := version("spacy-discourse")) != settings.release:
        raise DiscourseError(
            f"a worker has spacy-discourse {installed}, not {settings.release}; "
            "install the same release everywhere"
        )
    with _recorded_warnings() as messages:
        nlp = load(settings.model, settings.syntax, settings.decoder)
        for _, component in nlp.pipeline:
            if hasattr(component, "ensure_weights"):
                component.ensure_weights()
    return nlp, messages


def work(settings: Settings, run: str, requests: list[Request], one_thread: bool) -> Reply:
    """Parse and serialise a chunk. Only a pipeline that cannot be loaded raises."""
    with _ONE_AT_A_TIME:
        nlp, on_loading = pipeline(settings, run)
        if one_thread:
            _use_one_thread()
        with _recorded_warnings() as on_parsing, _forgetting_words(nlp):
            results = _results(nlp, requests, settings.to)
    return Reply(results, on_loading, on_parsing)


def _results(nlp: "Language", requests: list[Request], to: str) -> list[bytes | DiscourseError]:
    try:
        documents = [Document(*json.loads(request.document)) for request in requests]
        docs = [_doc(nlp, *each) for each in zip(documents, requests, strict=True)]
        return [
            _serialized(*each, to)
            for each in zip(_annotated(nlp, docs, to), documents, strict=True)
        ]
    except Exception as error:
        if len(requests) == 1:
            return [_as_ours(error)]
    # One document has spoilt the batch, so each goes alone.
    return [_results(nlp, [request], to)[0] for request in requests]


def _doc(nlp: "Language", document: Document, request: Request) -> "Doc":
    from spacy.tokens import Doc

    from ..annotation import edu_bounds, has_tree, set_edus, to_doc

    if request.doc is None:
        return to_doc(document, nlp)
    doc = Doc(nlp.vocab).from_bytes(request.doc)
    if has_tree(doc):
        set_edus(doc, edu_bounds(doc).tolist(), doc._.edu_confidence)
    return doc


def _annotated(nlp: "Language", docs: list["Doc"], to: str) -> list["Doc"]:
    """Run the pipeline, without the parts whose work is done already or would not be written."""
    from ..annotation import has_edus
    from ..pipeline._roles import EDUS, TREE, assigning
    from ..pipeline._unwrap import enclosed_names

    groups: dict[tuple[str, ...], list[int]] = {}
    for i, doc in enumerate(docs):
        skipped = assigning(nlp, EDUS) if has_edus(doc) else []
        skipped += enclosed_names(nlp) if doc.has_annotation("DEP") else []
        skipped += assigning(nlp, TREE) if to in _WITHOUT_TREES else []
        groups.setdefault(tuple(skipped), []).append(i)
    done: dict[int, Doc] = {}
    for names, members in groups.items():
        done.update(zip(members, nlp.pipe([docs[i] for i in members], disable=names), strict=True))
    return [done[i] for i in range(len(docs))]


def _serialized(doc: "Doc", source: Document, to: str) -> bytes | DiscourseError:
    from ..annotation._metadata import BOUNDARY_CONFIDENCE, set_meta

    try:
        # Setting EDUs or a tree anew clears a Doc's meta, a record's other fields included.
        set_meta(
            doc, {key: value for key, value in source.meta.items() if key != BOUNDARY_CONFIDENCE}
        )
        return serialize([doc], to)
    except Exception as error:
        return _as_ours(error)


def _as_ours(error: Exception) -> DiscourseError:
    """A fresh error, whose traceback holds on to no Doc."""
    if isinstance(error, DiscourseError):
        return DiscourseError(str(error))
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
    return DiscourseError(f"cannot parse it ({cause})")


@contextmanager
def _recorded_warnings() -> Iterator[list[str]]:
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DiscourseWarning)
        yield messages
    messages += dict.fromkeys(str(warning.message) for warning in caught)


@contextmanager
def _forgetting_words(nlp: "Language") -> Iterator[None]:
    """Keep memory flat: spaCy would remember every word that it has seen."""
    from spacy.pipeline import Lemmatizer

    with nlp.memory_zone():
        yield
    for _, component in nlp.pipeline:
        if isinstance(component, Lemmatizer):
            component.cache.clear()


@lru_cache(maxsize=1)
def _use_one_thread() -> None:
    """Workers that each start a thread for every core slow each other down."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    if torch := sys.modules.get("torch"):
        torch.set_num_threads(1)
