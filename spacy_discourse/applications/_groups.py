"""Sort documents into the groups that a profile compares, or that an evaluation scores."""

import json
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from ..errors import DiscourseError
from ..metrics import name_of
from ..text.speech import edu_speech
from ..tree import Document
from ._alignment import Alignment

#: The group of everything, and that of the documents that lack the field.
ALL, MISSING = "all", "(missing)"


class Grouping:
    """Gives each document's group: by a field, or by "folder", "document" or "speaker".

    A field of one of those names comes first.
    """

    def __init__(self, by: str | None) -> None:
        self.by = by
        self._fields: dict[str, None] = {}
        self._keys: dict[str, Hashable] = {}

    def parts(self, document: Document, file: Path | None) -> dict[Hashable, list[int] | None]:
        """The document's groups, each with its EDUs or with `None` for all of them."""
        if self.by is None:
            return {ALL: None}
        if (key := self.field(document)) is not None:
            return {key: None}
        if self.by == "speaker" and (turns := edu_speech(document)):
            parts: dict[Hashable, Any] = defaultdict(list)
            for i, turn in enumerate(turns):
                parts[self.key(turn.speaker)].append(i)
            return parts
        if self.by == "folder":
            return {_folder(document, file): None}
        return {document.name if self.by == "document" else MISSING: None}

    def field(self, document: Document) -> Hashable | None:
        """The group that the field `by`, in any letter case, gives; `None` without that field."""
        fields = document.meta.get("record", {})
        self._fields |= dict.fromkeys(list(fields)[: 100 - len(self._fields)])
        names = [name for name in fields if _folded(name) == _folded(str(self.by))]
        return self.key(fields[self.by if self.by in fields else names[0]]) if names else None

    def check(self, documents: Iterable[Document]) -> None:
        """Raise if no document has the field, so that nobody waits for the parser to learn that."""
        if self.by not in (None, "folder", "document", "speaker"):
            seen = (self.field(document) in (None, MISSING) for document in documents)
            if next(seen, False) and all(seen):
                self.names([MISSING])

    def key(self, value: Any) -> Hashable:
        """A value as a group, in its first spelling: "low" for "Low ", and 7 for "7"."""
        value = value.item() if hasattr(value, "item") else value  # from numpy
        if isinstance(value, list | dict | bool):
            value = json.dumps(value, ensure_ascii=False)
        # NaN and pandas' NA do not equal themselves.
        if value is None or (value == value) is not True or not (folded := _folded(str(value))):
            return MISSING
        return self._keys.setdefault(folded, value.strip() if isinstance(value, str) else value)

    def names(self, keys: Iterable[Hashable]) -> dict[Hashable, Any]:
        """The name of each group, in the order of the result."""
        names: dict[Hashable, Any] = {key: key for key in keys}
        if names.keys() == {MISSING} and self.by is not None:
            choices = ", ".join(map(repr, self._fields)) or "none"
            raise DiscourseError(
                f"No document has a value for {self.by!r}. Group by folder, document, a field "
                f"or, in a profile, speaker; the fields are {choices}."
            )
        folders = [key for key in names if isinstance(key, Path)]
        names |= zip(folders, short_names(folders), strict=True)
        return dict(sorted(names.items(), key=lambda pair: _natural_order(pair[1])))


def groups_of(alignment: Alignment, by: str) -> dict[str, list[int]]:
    """The positions of each group's documents. A field's value may be on any side."""
    grouping, rows = Grouping(by), list(zip(*alignment.sides.values(), strict=True))
    values = ([grouping.field(document) for document in copies] for copies in rows)
    keys = [next((key for key in own if key not in (None, MISSING)), MISSING) for own in values]
    if set(keys) == {MISSING} and by in ("folder", "document"):
        keys = [*(_folders(alignment) if by == "folder" else _documents(alignment, rows))]
    names = grouping.names(keys)
    groups: dict[str, list[int]] = {str(name): [] for name in names.values()}
    for position, key in enumerate(keys):
        groups[str(names[key])].append(position)
    return groups


def _folders(alignment: Alignment) -> list[str]:
    """Each document's folder, on the side that has the most."""
    sides = [
        [Path(os.path.abspath(file)).parent for file in files if file]
        for files in alignment.files.values()
        if all(files)
    ]
    if not sides:
        raise DiscourseError("A Doc does not know its folder: give the folders themselves.")
    return short_names(max(sides, key=lambda each: len(set(each))))


def _documents(alignment: Alignment, rows: Sequence[Sequence[Document]]) -> list[str]:
    """Documents of one name are told apart by their folders, or else by their positions."""
    names = [name_of(position, *copies) for position, copies in enumerate(rows)]
    if len(set(names)) < len(names) and any(map(all, alignment.files.values())):
        names = ["/".join(pair) for pair in zip(_folders(alignment), names, strict=True)]
    if len(set(names)) < len(names):
        names = [f"{name} ({position})" for position, name in enumerate(names, 1)]
    return names


def short_names(paths: Sequence[Path]) -> list[str]:
    """The paths without the folders that all share."""
    shared = len(os.path.commonprefix([path.parts[:-1] for path in paths]))
    return [Path(*path.parts[shared:]).as_posix() for path in paths]


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text.casefold()).split())


def _folder(document: Document, file: Path | None) -> Hashable:
    if file is not None:
        return Path(os.path.abspath(file)).parent
    if "/" in document.name:
        return str(PurePosixPath(document.name).parent)
    raise DiscourseError(
        f"{document.name}: a Doc does not know its folder. Give profile the folders themselves, "
        "or give `by` a list with each Doc's group."
    )


def _natural_order(name: Any) -> tuple:
    """Numbers by their value, also within names: `grade 9` comes before `grade 10`."""
    text = str(name)
    if re.fullmatch(r"-?\d{1,15}(?:\.\d+)?", text):
        return 0, float(text)
    pieces = re.split(r"(\d{1,15})", text.casefold())
    return 1 + (name == MISSING), [int(p) if i % 2 else p for i, p in enumerate(pieces)], text
