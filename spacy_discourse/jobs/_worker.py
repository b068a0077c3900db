"""Parse a chunk of documents and serialise the results. This runs in every worker process.

spaCy is imported on use: a Dask scheduler imports this module too.
"""

import json
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import lru_cache
from importlib.metadata import entry_points, version
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import DiscourseError, DiscourseWarning
from ..formats import Inventory, respaced, title, warn, with_inventory
from ..io import Item, as_document
from ..metrics import Uncertainty, uncertainty
from ..results import file_digest, files_read
from ..text import check_length
from ..tree import Document
from ._targets import result_of

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

_WITHOUT_TREES = ("edus", "tok", "conllu", "text")
_WITH_LEMMAS = ("spacy", "conllu")
_WITH_SENTENCES = (*_WITH_LEMMAS, "tok", "rels")
# These are not paths, even beside a folder of the same name.
_KEYWORDS = ("small", "open", "large", "open-large", "xlarge", "multilingual", "auto", "none")
_CACHED_LEMMAS = 30_000
_KEPT_WORDS = 8_000
# Neither spaCy's memory zones nor the recording of warnings can be shared between threads.
ONE_AT_A_TIME = threading.Lock()
_IDLE_SECONDS = 600
_pipelines: dict[str, tuple["Language", list[str]]] = {}
_last_used: dict[str, float] = {}

Result = tuple[bytes | DiscourseError, Uncertainty | None]


@dataclass
class Settings:
    """All that a result depends on, besides its document. With no `model`, it is for English."""

    model: str | None = None
    syntax: str = "auto"
    treebank: str | None = None
    decoder: str | None = None
    to: str = "jsonl"
    resegment: bool = False
    signals: bool = False
    relations: Inventory | None = None
    is_rated: bool = False  # each result comes with its uncertainty
    derive: Callable[["Doc"], Any] | None = None  # makes plain data, in place of the Doc's format
    release: str = field(default_factory=lambda: version("spacy-discourse"))

    def __post_init__(self) -> None:
        # Workers on a cluster have another working directory.
        self.model, self.syntax = self.model and _located(self.model), _located(self.syntax)

    @property
    def folders(self) -> list[str]:
        """The saved pipelines that are read."""
        return [name for name in (self.model, self.syntax) if name and os.path.isabs(name)]

    @property
    def needs_tree(self) -> bool:
        return self.signals or self.to not in _WITHOUT_TREES

    def described(self) -> dict[str, Any]:
        """The settings by their options. A pipeline may change, though its name stays."""
        names = "to", "treebank", "syntax", "decoder", "resegment", "signals", "relations"
        packages = [
            (each.name, each.dist and each.dist.version)
            for each in entry_points(group="spacy_models")
            if each.name in (self.model, self.syntax)
            or (self.syntax == "auto" and each.name.startswith("en_core_web_"))
        ]
        return {
            "--model": self.model or "small",
            **{f"--{name}": getattr(self, name) for name in names},
            "version of its model": [sorted(packages), *map(file_digest, files_read(self.folders))],
        }

    def check_language(self, text: str) -> None:
        """The default model would give a text in another language a wrong tree."""
        from ..text.language import is_other_language

        if self.model is None and is_other_language(text, "en"):
            raise DiscourseError(
                "not parsed, as it is not in English; add --model multilingual, "
                "or --model small to parse it as English"
            )

    def load(self) -> "Language":
        from ..loading import load

        return load(self.model or "small", self.syntax, self.decoder, self.treebank, self.signals)

    def without_idle_syntax(self) -> "Settings":
        """Let "auto" take no syntax, if neither the model nor the output has a use for it."""
        from ..pipeline import read_manifest
        from ..pipeline.bundled import MODELS

        model = self.model or "small"
        is_read = self.signals or self.derive or self.to in _WITH_SENTENCES
        if self.syntax != "auto" or is_read or model not in MODELS:
            return self
        return self if read_manifest(model).gains_from_syntax else replace(self, syntax="none")


def _located(name: str) -> str:
    is_folder = name not in _KEYWORDS and Path(name, "config.cfg").is_file()
    return os.path.abspath(name) if is_folder else name


class Request(NamedTuple):
    """A document on its way to a worker."""

    document: str  # JSON
    doc: bytes | None  # the Doc, if the input had one
    has_edus: bool
    has_table: bool  # it is from a tok or conllu file, as in segmentation benchmarks


class Reply(NamedTuple):
    """The result or the error of each request, and the warnings to show once or each time."""

    results: list[Result]
    once: list[str]
    each_time: list[str]


def make_request(item: Item, settings: Settings) -> Request:
    """Pack a document for a worker, without its old tree or, with `resegment`, its old EDUs."""
    from ..annotation import BOUNDARY_CONFIDENCE, EDU_META, TEXT_META

    document = as_document(item)
    check_length(len(document.text))
    settings.check_language(document.text)
    if isinstance(item, Document):
        document = respaced(document)
    edus = None if settings.resegment else document.edus
    lasting = TEXT_META if settings.resegment else (*TEXT_META, *EDU_META, BOUNDARY_CONFIDENCE)
    meta = {key: document.meta[key] for key in lasting if key in document.meta}
    try:
        plain = json.dumps([document.text, edus, None, document.name, meta])
    except RecursionError:
        raise DiscourseError("its other fields are nested too deeply") from None
    doc = None if isinstance(item, Document) else item.to_bytes(exclude=["tensor"])
    return Request(plain, doc, bool(edus), "table" in meta)


def pipeline(settings: Settings, run: str) -> tuple["Language", list[str]]:
    """Return a run's pipeline, and the warnings from loading it.

    A Dask worker may serve several runs at once, so it keeps a pipeline for each. Runs share none,
    as a model's files may have changed between them.
    """
    if (loaded := _pipelines.get(run)) is None:
        for other, used in list(_last_used.items()):
            if time.monotonic() - used > _IDLE_SECONDS:  # its command was killed, or has stalled
                forget(other)
        loaded = _pipelines[run] = _load(settings)
    _last_used[run] = time.monotonic()
    return loaded


def forget(run: str) -> None:
    """Free the pipeline of a run that has ended."""
    _pipelines.pop(run, None)
    _last_used.pop(run, None)


def _load(settings: Settings) -> tuple["Language", list[str]]:
    if (installed := version("spacy-discourse")) != settings.release:
        raise DiscourseError(
            f"a worker has spacy-discourse {installed}, not {settings.release}; "
            "install the same release everywhere"
        )
    with _recorded_warnings() as messages:
        nlp = settings.without_idle_syntax().load()
        for _, component in nlp.pipeline:
            if hasattr(component, "ensure_weights"):
                component.ensure_weights()
    return nlp, messages


def work(settings: Settings, run: str, requests: list[Request], one_thread: bool = True) -> Reply:
    """Parse and serialise a chunk. Only a pipeline that cannot be loaded raises."""
    with ONE_AT_A_TIME:
        nlp, on_loading = pipeline(settings, run)
        if one_thread:
            _use_one_thread()
        with _recorded_warnings() as on_parsing, forgetting_words(nlp):
            results = _results(nlp, requests, settings)
    return Reply(results, on_loading + _copy_notice(nlp, requests, settings), on_parsing)


def _copy_notice(nlp: "Language", requests: list[Request], settings: Settings) -> list[str]:
    """Tell a user who may be about to score given EDUs as if they were predicted."""
    from ..pipeline import TREE, assigning

    advice = "add --resegment to predict the EDUs"
    if settings.to == "text" or not any(request.has_edus for request in requests):
        return []
    if not settings.needs_tree or not assigning(nlp, TREE):
        return [f"the input already has EDUs, so they are only copied; {advice}"]
    if any(request.has_edus and request.has_table for request in requests):
        return [f"the input's EDUs are copied, and only the tree is predicted; {advice}"]
    return []


def _results(nlp: "Language", requests: list[Request], settings: Settings) -> list[Result]:
    try:
        documents = [Document(*json.loads(request.document)) for request in requests]
        docs = [_doc(nlp, *each) for each in zip(documents, requests, strict=True)]
        return [_serialized(doc, settings) for doc in _annotated(nlp, docs, settings)]
    except Exception as error:
        if len(requests) == 1:
            is_ours = isinstance(error, DiscourseError)
            cause = str(error) if is_ours else f"cannot parse it ({in_one_line(error)})"
            return [(DiscourseError(cause), None)]  # a fresh one, whose traceback holds no Doc
    # One document has spoilt the batch, so each goes alone.
    return [_results(nlp, [request], settings)[0] for request in requests]


def _doc(nlp: "Language", document: Document, request: Request) -> "Doc":
    from spacy.tokens import Doc

    from ..annotation import has_tree, set_tree, to_doc

    if request.doc is None:
        return _unless_masked(to_doc(document, nlp), document)
    doc = Doc(nlp.vocab).from_bytes(request.doc)
    doc.spans.pop("discourse_signals", None)  # or they would pass for predictions
    if document.edus is None:
        doc._.edus = None
    elif has_tree(doc):
        set_tree(doc, None)
    return doc


def _unless_masked(doc: "Doc", document: Document) -> "Doc":
    """DISRPT hides licensed text behind underscores. Without syntax, any boundary is a guess."""
    if "table" in document.meta and set("".join(document.text.split())) == {"_"}:
        outcome = "its result means little"
        if document.edus is None and not doc.has_annotation("DEP"):
            doc._.edus, outcome = [doc[:]], "it is left as one EDU"
        warn(title(document), f"its words are masked by underscores, so {outcome}; restore them")
    return doc


def _annotated(nlp: "Language", docs: list["Doc"], settings: Settings) -> list["Doc"]:
    """Run the pipeline, without the parts whose work is done already or would not be written."""
    from ..annotation import has_edus
    from ..pipeline import EDUS, TREE, assigning, enclosed_names, unread_components

    unread = [] if settings.to in _WITH_LEMMAS else unread_components(nlp)
    groups: dict[tuple[str, ...], list[int]] = {}
    for i, doc in enumerate(docs):
        skipped = unread + (assigning(nlp, EDUS) if has_edus(doc) else [])
        skipped += enclosed_names(nlp) if doc.has_annotation("DEP") else []
        skipped += [] if settings.needs_tree else assigning(nlp, TREE)
        groups.setdefault(tuple(skipped), []).append(i)
    done: dict[int, Doc] = {}
    for names, members in groups.items():
        done.update(zip(members, nlp.pipe([docs[i] for i in members], disable=names), strict=True))
    return [done[i] for i in range(len(docs))]


def _serialized(doc: "Doc", settings: Settings) -> Result:
    if settings.derive:
        return json.dumps(settings.derive(doc)).encode(), None
    item = with_inventory(as_document(doc), settings.relations) if settings.relations else doc
    rating = uncertainty(as_document(doc)) if settings.is_rated else None
    return result_of(item, settings.to), rating


def in_one_line(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())[:300]


@contextmanager
def _recorded_warnings() -> Iterator[list[str]]:
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DiscourseWarning)
        yield messages
    messages += dict.fromkeys(str(warning.message) for warning in caught)


@contextmanager
def forgetting_words(nlp: "Language") -> Iterator[None]:
    """Keep memory flat: spaCy would remember every word that it has seen.

    The first words are kept, as the frequent ones are among them, and a memory zone caches none.
    """
    from spacy.pipeline import Lemmatizer

    with nlp.memory_zone() if len(nlp.vocab) >= _KEPT_WORDS else nullcontext():
        yield
    for _, component in nlp.pipeline:
        if isinstance(component, Lemmatizer) and len(component.cache) > _CACHED_LEMMAS:
            component.cache.clear()


@lru_cache(maxsize=1)
def _use_one_thread() -> None:
    """Workers that each start a thread for every core slow each other down."""
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    if torch := sys.modules.get("torch"):
        torch.set_num_threads(1)
