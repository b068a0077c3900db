"""Carry a parser's confidence through the formats that have room for named values on an EDU."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..errors import DiscourseError
from ..tree import Document
from ._messages import shown

KEYS = ("boundary_confidence", "arc_confidence")


def edu_confidences(document: Document, nulls: bool = False) -> list[dict[str, float | None]]:
    """Return the values to write for each EDU. An unknown one is left out, or with `nulls` None."""
    values: list[dict[str, float | None]] = [{} for _ in document.edus or ()]
    for key in KEYS:
        if len(stored := document.meta.get(key) or ()) == len(values):
            for edu, value in zip(values, stored, strict=True):
                if nulls or value is not None:
                    edu[key] = None if value is None else round(float(value), 4)
    return values


def with_confidences(document: Document, edus: Sequence[tuple[str, Mapping[str, Any]]]) -> Document:
    """Add what was read, given each EDU's place in the file and its named values."""
    found = {
        key: [_probability(values.get(key), key, place) for place, values in edus]
        for key in KEYS
        if any(key in values for _, values in edus)
    }
    return replace(document, meta=document.meta | found)


def _probability(value: Any, key: str, place: str) -> float | None:
    if value is None:
        return None
    with suppress(TypeError, ValueError, OverflowError):
        if 0 <= float(value) <= 1:
            return float(value)
    raise DiscourseError(f'{place}: "{key}" must be from 0 to 1, not {shown(value)}')
