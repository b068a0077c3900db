"""The JSON API's `parse` and `extract`, as openapi.yaml describes them."""

import re
from bisect import bisect_left
from collections.abc import Callable
from typing import Any, Literal

from fastapi import HTTPException, Response
from pydantic import BaseModel, Field
from spacy.tokens import Doc

from ..analysis.statements import statement_rows
from ..annotation import SIGNALS, to_dict
from ..formats import dump, whole_characters
from ..tree import Document
from ._worker import Worker, check_size

_OFFSET_KEYS = "_start", "_end"
_TWO_UNITS = re.compile("[\U00010000-\U0010ffff]")

_Offset = Callable[[int], int]


class Texts(BaseModel, extra="forbid", strict=True):
    text: str | None = None
    texts: list[str] | None = Field(None, max_length=1000)
    offsets: Literal["characters", "utf-16"] = "characters"


class Extraction(Texts):
    kinds: list[str] = []
    min_confidence: float = Field(0, ge=0, le=1)


class Api:
    def __init__(self, worker: Worker) -> None:
        self._worker = worker

    async def parse(self, body: Texts) -> Response:
        return await self._answer(body, _record)

    async def extract(self, body: Extraction) -> Response:
        def rows(doc: Doc, offset: _Offset) -> list[dict[str, Any]]:
            found = statement_rows(doc, body.kinds, body.min_confidence)
            for row in found:
                row |= {k: offset(v) for k, v in row.items() if v and k.endswith(_OFFSET_KEYS)}
            return found

        return await self._answer(body, rows)

    async def _answer(self, body: Texts, result: Callable[[Doc, _Offset], Any]) -> Response:
        if (body.text is None) == (body.texts is None):
            raise HTTPException(422, 'give either "text", a string, or "texts", a list of strings')
        texts = body.texts or [] if body.text is None else [body.text]
        check_size(sum(map(len, texts)))  # at once, and not after waiting for the worker

        def work() -> str:
            offsets = [_in_utf16(text) if body.offsets == "utf-16" else int for text in texts]
            # JavaScript's `slice` can cut an emoji in half. Its replacement keeps every offset.
            with self._worker.parsed([Document(whole_characters(text)) for text in texts]) as docs:
                results = list(map(result, docs, offsets))
            return dump(results if body.text is None else results[0])

        content, _ = await self._worker.run(work)
        return Response(content, media_type="application/json")


def _in_utf16(text: str) -> _Offset:
    """Return the function from an offset in the text's characters to one in UTF-16 code units."""
    wide = [found.start() for found in _TWO_UNITS.finditer(text)]
    return lambda offset: offset + bisect_left(wide, offset)


def _record(doc: Doc, offset: _Offset) -> dict[str, Any]:
    record = to_dict(doc)
    for edu in record["edus"]:
        edu["start"], edu["end"] = offset(edu["start"]), offset(edu["end"])
    for signal in record.get(SIGNALS, {}).get("signals", ()):  # a saved pipeline may find them
        for key in signal.keys() & {"words", "arg1", "arg2"}:
            signal[key] = [list(map(offset, run)) for run in signal[key]]
    return record
