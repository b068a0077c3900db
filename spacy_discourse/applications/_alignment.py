"""Match the documents of gold and predictions, and record each one that is left out."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from ..errors import DiscourseError, DiscourseWarning, warn
from ..formats import read_mapping
from ..metrics import (
    count_labels,
    foreign_labels,
    has_only_signals,
    name_of,
    pair_copies,
    text_difference,
    what_is_lacking,
    with_mapping,
)
from ..tree import Document
from ._sources import Source, is_path, items_of, with_files

LabelMapping: TypeAlias = "str | os.PathLike[str] | Mapping[str, str]"
Skipped = list[dict[str, str | None]]


class SkipWarning(DiscourseWarning):
    """Documents were left out of the scores."""


@dataclass
class Alignment:
    sides: dict[str, list[Document]]
    """The documents that every side has, in one order."""
    skipped: Skipped = field(default_factory=list)
    """Each has a "reason", and the name of the "document" unless a file could not be read."""
    files: dict[str, list[Path | None]] = field(default_factory=dict)
    """Where each document was read, if it came from a file."""
    aligned: list[dict[str, str]] = field(default_factory=list)
    """The "document" and the first "difference", for each that was moved onto another's text."""

    def check(self, strict: bool) -> None:
        lines = problems(self.skipped)
        if not all(self.sides.values()):
            raise DiscourseError("; ".join(["there is no document to score", *lines]))
        if lines and strict:
            raise DiscourseError("; ".join([*lines, "pass strict=False to score the rest"]))
        for line in lines:
            warnings.warn(line, SkipWarning, stacklevel=4)
        for entry in self.aligned:
            warn(f"{entry['document']}: aligned and scored, though {entry['difference']}", 3)

    def match_labels(self, mapping: "LabelMapping | None", labels: str) -> None:
        """Rename the labels of every side, and warn if the sides still have little in common."""
        advice = "give a mapping of labels, with --mapping or mapping="
        if mapping is not None:
            names, advice = read_mapping(mapping), "add them to the mapping"
            if not any(names.keys() & count_labels(side) for side in self.sides.values()):
                warn("the mapping has none of the documents' labels", 3)
            for documents in self.sides.values():
                documents[:] = [with_mapping(document, names) for document in documents]
        if problem := foreign_labels(self.sides, labels):
            warn(f"{problem}; the scores of relations mean little unless you {advice}", 3)

    def notes(self) -> dict[str, Any]:
        return {"skipped": self.skipped, "aligned": self.aligned}


def named(sources: Any, noun: str, taken: Iterable[str] = ()) -> dict[str, Source]:
    """Give each source a name of its own: its key, its path, or the noun with its number."""
    if isinstance(sources, Mapping):
        pairs = list(sources.items())
    else:
        pairs = [
            (os.fspath(source) if is_path(source) else f"{noun} {i}", source)
            for i, source in enumerate(items_of(sources), 1)
        ]
    result: dict[str, Source] = {}
    for name, source in pairs:
        while name in result or name in taken:
            name = f"{name}'"
        result[name] = source
    return result


def problems(skipped: Skipped) -> list[str]:
    """A line for each reason, which names all the documents that it applies to."""
    names: dict[str, list[str]] = {}
    for entry in skipped:
        names.setdefault(str(entry["reason"]), []).extend(filter(None, [entry["document"]]))
    return [": ".join(filter(None, (", ".join(each), why))) for why, each in names.items()]


def align(sources: Mapping[str, Source], strict: bool, encoding: str | None) -> Alignment:
    """Pair every side with the first. If every side has trees, so must each document."""
    result = Alignment({side: [] for side in sources}, files={side: [] for side in sources})

    def skip(name: str | None, reason: object) -> None:
        result.skipped.append({"document": name, "reason": str(reason)})

    sides, files = {}, {}
    for side, source in sources.items():
        found = list(with_files(source, lambda error: skip(None, error), encoding))
        sides[side], files[side] = [d for d, _ in found], [file for _, file in found]
    trees = all(any(d.tree for d in documents) for documents in sides.values())
    first, *others = sides
    rows = [{first: (i, document)} for i, document in enumerate(sides[first])]
    for side in others:
        pairs = pair_copies(sides[first], sides[side])
        for i, pair in pairs.items():
            rows[i][side] = pair
        for j in sorted(set(range(len(sides[side]))).difference(j for j, _ in pairs.values())):
            skip(name_of(j, sides[side][j]), f"in {side}, but missing from {first}")
    needs_edus = not has_only_signals(sides[first])

    def obstacles(copies: Mapping[str, Document]) -> Iterator[str]:
        if missing := [side for side in others if side not in copies]:
            yield f"in {first}, but missing from {', '.join(missing)}"
        for side in others:
            if difference := text_difference(copies[first], copies[side]):
                yield f"in {first} and {side}, {difference}"
        for side, document in copies.items():
            if needs_edus and (lack := what_is_lacking(document, trees=trees)):
                yield f"in {side}, the document {lack}"

    for i, row in enumerate(rows):
        copies = {side: document for side, (_, document) in row.items()}
        name = name_of(i, *copies.values())
        if reason := next(obstacles(copies), None):
            skip(name, reason)
            continue
        for side, (j, document) in row.items():
            result.sides[side].append(document)
            result.files[side].append(files[side][j])
            original = sides[side][j]
            if document is not original and (typo := text_difference(copies[first], original)):
                where = f"in {first} and {side}, {typo}"
                result.aligned.append({"document": name, "difference": where})
    result.check(strict)
    return result
