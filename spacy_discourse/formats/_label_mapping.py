"""Read a file that maps relation labels to others: a JSON object, or two columns."""

import json
import os
import re
from collections.abc import Iterable, Mapping

from ..errors import DiscourseError
from ._edu_text import relation_name, split_lines
from ._files import read_text
from ._messages import naming, shown

_SEPARATOR = re.compile(r"\t|[,;=]|\s->\s")


def read_mapping(source: str | os.PathLike[str] | Mapping[str, str]) -> dict[str, str]:
    """Return a mapping, or that of a file, with its labels in lower case."""
    if isinstance(source, Mapping):
        return _checked(source.items())
    name = os.fspath(source)
    text = read_text(name)
    with naming(name):
        if not text.lstrip().startswith("{"):
            lines = enumerate(map(str.strip, split_lines(text)), 1)
            pairs = [_pair(line, n) for n, line in lines if line.strip(",;") and line[0] != "#"]
            return _checked(pairs)
        try:
            return _checked(json.loads(text).items())
        except (ValueError, RecursionError) as error:
            if isinstance(error, DiscourseError):
                raise
            raise DiscourseError(f"broken JSON: {error}") from None


def _pair(line: str, number: int) -> tuple[str, str]:
    cells = _SEPARATOR.split(line) if _SEPARATOR.search(line) else line.split()
    cells = [cell for each in cells if (cell := each.strip().strip('"'))]
    if len(cells) != 2:
        raise DiscourseError(f"line {number}: {shown(line)} is not a label and its new name")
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
