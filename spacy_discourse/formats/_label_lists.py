"""Read users' lists of relation labels: an inventory for annotators, and a mapping to others."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from ..errors import DiscourseError
from ..tree import Document, is_multinuclear
from ._edu_text import split_lines
from ._files import StrPath, read_text
from ._json_text import values
from ._messages import naming, shown, title, warn
from ._relations import relation_name
from ._rs3 import xml

#: Relations, each with its type in rs3: "rst", or "multinuc" if it joins nuclei.
Inventory = tuple[tuple[str, str], ...]

_TYPES = ("rst", "multinuc")
_SEPARATOR = re.compile(r"[\t,;=]|\s->\s| (?=(?:rst|multinuc)\Z)", re.IGNORECASE)


def _rows(text: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each line that is no comment, as a message would cite it and as cells."""
    for number, line in enumerate(map(str.strip, split_lines(text)), 1):
        cells = [cell for each in _SEPARATOR.split(line) if (cell := each.strip(' "'))]
        if cells and line[0] != "#":
            yield f"line {number}: {shown(line)}", cells


def read_mapping(source: StrPath | Mapping[str, str]) -> dict[str, str]:
    """Return a mapping, or that of a JSON object or two columns, with its labels in lower case."""
    if isinstance(source, Mapping):
        return _checked(source.items())
    text = read_text(source)
    with naming(os.fspath(source)):
        if text.lstrip().startswith("{"):
            return _checked(next(values(text)).items())
        return _checked(_pair(*row) for row in _rows(text))


def _pair(place: str, cells: list[str]) -> tuple[str, str]:
    cells = cells if len(cells) > 1 else [cell.strip('"') for cell in cells[0].split()]
    if len(cells) != 2:
        raise DiscourseError(f"{place} is not a label and its new name")
    return cells[0], cells[1]


def _checked(pairs: Iterable[tuple[object, object]]) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for old, new in pairs:
        if not (isinstance(old, str) and isinstance(new, str) and new.strip()):
            raise DiscourseError(f"the mapping gives {shown(old)} {shown(new)}, which is no label")
        if mapping.setdefault(relation_name(old), relation_name(new)) != relation_name(new):
            raise DiscourseError(f"the mapping gives {shown(old)} two new names")
    if not mapping:
        raise DiscourseError("the mapping has no labels")
    return mapping


def read_inventory(path: StrPath) -> Inventory:
    """Read the header of an rs3 or rs4 file, an RSTTool .rel file, or a list as rstWeb keeps it:
    on each line a name and, after a tab or a comma, its type."""
    source, text = os.fspath(path), read_text(path)
    with naming(source):
        if text.lstrip().startswith("<"):
            rels = [e for e in xml.parse(text, source).iter() if e.tag.lower() == "rel"]
            found = [(rel.get("name", ""), rel.get("type", "").strip().lower()) for rel in rels]
            found = [(name, kind) for name, kind in found if name.strip() and kind in _TYPES]
        else:
            found = [_entry(*row) for row in _rows(text)]
        if not found:
            raise DiscourseError("it lists no relations")
    return tuple(sorted({(relation_name(name), kind) for name, kind in found}))


def _entry(place: str, cells: list[str]) -> tuple[str, str]:
    name, kind = cells[0], " ".join(cells[1:]).lower() or usual_type(cells[0])
    if name.lower() in _TYPES or kind not in _TYPES:
        raise DiscourseError(f"{place} is not a relation and its type, rst or multinuc")
    return name, kind


def usual_type(relation: str) -> str:
    return _TYPES[is_multinuclear(relation)]


def inventory_of(labels: Iterable[tuple[str, str]]) -> Inventory:
    """The inventory of some relations, each given with a nuclearity."""
    return tuple(sorted({(name, _TYPES[nuclearity == "NN"]) for name, nuclearity in labels}))


def with_inventory(document: Document, inventory: Inventory) -> Document:
    """Have rs3 and rs4 list these relations. Those that the tree uses must be listed too."""
    used = inventory_of((arc.relation, arc.nuclearity) for arc in document.tree or () if arc)
    listed = {name for name, _ in inventory}
    if extra := sorted({name for name, _ in used if relation_name(name) not in listed}):
        cause = f"its tree has {len(extra)} relation(s) that the list lacks, so the header has both"
        warn(title(document), cause)
    relations = [list(pair) for pair in sorted({*inventory, *used})]
    return replace(document, meta=document.meta | {"relations": relations})
