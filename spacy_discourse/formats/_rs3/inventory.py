"""Read a list of relations for annotators to choose from, and put it in a document's header."""

import os
from collections.abc import Iterable
from dataclasses import replace

from ...errors import DiscourseError
from ...tree import Document, is_multinuclear
from .._edu_text import relation_name, split_lines
from .._files import read_text
from .._messages import naming, shown, title, warn
from . import xml

#: Relations, each with its type in rs3: "rst", or "multinuc" if it joins nuclei.
Inventory = tuple[tuple[str, str], ...]

_TYPES = ("rst", "multinuc")


def read_inventory(path: str | os.PathLike[str]) -> Inventory:
    """Read the header of an rs3 or rs4 file, an RSTTool .rel file, or a list as rstWeb keeps it:
    on each line a name and, after a tab or a comma, its type."""
    source, text = os.fspath(path), read_text(path)
    with naming(source):
        if text.lstrip().startswith("<"):
            rels = [e for e in xml.parse(text, source).iter() if e.tag.lower() == "rel"]
            found = [(rel.get("name", ""), rel.get("type", "").strip().lower()) for rel in rels]
            found = [(name, kind) for name, kind in found if name.strip() and kind in _TYPES]
        else:
            lines = enumerate(map(str.strip, split_lines(text)), 1)
            found = [_entry(line, n) for n, line in lines if line and not line.startswith("#")]
        if not found:
            raise DiscourseError("it lists no relations")
    return tuple(sorted({(relation_name(name), kind) for name, kind in found}))


def _entry(line: str, number: int) -> tuple[str, str]:
    cells = [cell.strip(' "') for cell in line.replace(";", ",").replace(",", "\t").split("\t")]
    name, *kinds = filter(None, cells) if any(cells) else [""]
    if not kinds and name.lower().endswith((" rst", " multinuc")):
        name, *kinds = name.rsplit(" ", 1)
    kind = "\t".join(kinds).lower() or _TYPES[is_multinuclear(name)]
    if name.lower() in ("", *_TYPES) or kind not in _TYPES:
        raise DiscourseError(
            f"line {number}: {shown(line)} is not a relation and its type, rst or multinuc"
        )
    return name, kind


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
