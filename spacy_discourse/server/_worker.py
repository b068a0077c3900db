"""Hold the pipeline, and do all work with it in one thread, a request at a time."""

import asyncio
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from inspect import signature
from typing import Any

from fastapi import HTTPException, Response
from spacy.tokens import Doc

from ..annotation import get_meta, has_tree, to_doc
from ..errors import DiscourseWarning, warn
from ..formats import dump, naming, respaced
from ..jobs import ONE_AT_A_TIME, Settings, forgetting_words
from ..pipeline import EDUS, TREE, assigning
from ..tree import Document

MAX_CHARACTERS = 1_000_000


class Worker:
    def __init__(self, settings: Settings) -> None:
        self.settings, self.nlp, self._thread = settings, settings.load(), ThreadPoolExecutor(1)
        first = self.nlp("Weights load on first use, so no request should be the first.")
        self.relations = get_meta(first).get("relations", ())  # none if they are GUM's

    async def run(self, work: Callable[[], Any]) -> tuple[Any, list[str]]:
        """Return the result and its warnings, which may quote the text and so are not logged."""

        def noting() -> tuple[Any, list[str]]:
            with ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", DiscourseWarning)
                return work(), [str(w.message) for w in caught if w.category is DiscourseWarning]

        return await asyncio.wrap_future(self._thread.submit(noting))

    def endpoint(self, work: Callable[..., dict[str, Any]]) -> Callable[..., Any]:
        """Make a function answer a page's requests, with its warnings as "notes"."""

        async def answer(**arguments: Any) -> Response:
            result, notes = await self.run(lambda: work(**arguments))
            return Response(dump(result | {"notes": notes}), media_type="application/json")

        answer.__signature__ = signature(work)  # type: ignore[attr-defined]
        return answer

    @contextmanager
    def parsed(self, documents: Sequence[Document]) -> Iterator[list[Doc]]:
        """Give a `Doc` with a tree for each document. They must not be used after the block."""
        for number, document in enumerate(documents, 1):
            self.check(document, document.name or f"text {number}")
        with forgetting_words(self.nlp):
            docs = [to_doc(respaced(document), self.nlp) for document in documents]
            if any(map(has_tree, docs)):  # a given tree stays, and gets syntax for `extract`
                ours = [*assigning(self.nlp, EDUS), *assigning(self.nlp, TREE)]
                yield [self.nlp(doc, disable=ours if has_tree(doc) else []) for doc in docs]
            else:
                yield list(self.nlp.pipe(docs))

    def check(self, document: Document, name: str) -> None:
        check_size(len(document.text))
        with naming(name):
            self.settings.check_language("" if document.tree else document.text)


def check_size(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        cause = f"the text has {characters:,} characters, and the limit is {MAX_CHARACTERS:,}"
        raise HTTPException(413, f"{cause}; send less at once, or use `spacy-discourse parse`")


def note(error: Exception) -> None:
    """Have the page show a file or a row that cannot be read, beside the others' results."""
    warn(f"Left out: {error}")
