"""Read and write .rsd, GUM's dependency trees: one EDU a line, in ten columns.

The columns are id, text, attachment depth, two unused, features, head, relation, secondary edges
and signals. A parser's confidence stands among the features.
"""

from dataclasses import replace
from itertools import count
from typing import Any

from ..errors import DiscourseError
from ..tree import Attachment, Document
from ._arcs import (
    CONFIDENCES,
    Arc,
    build_tree,
    edu_confidences,
    integer,
    split_suffix,
    with_confidences,
)
from ._edu_text import check_width, edu_texts, fold, from_marked, protect, split_lines, unmark
from ._messages import title, warn


def read(text: str, source: str) -> Document:
    rows, arcs, confidences = [], [], []
    for number, line in enumerate(split_lines(text), 1):
        if not line.strip() or (line.startswith("#") and line.count("\t") < 7):
            continue
        row, place = [cell.strip() for cell in line.strip().split("\t")], f"line {number}"
        row += ["_"] * (10 - len(row)) * (len(row) >= 8)  # the last two may be missing
        check_width(row, 10, place)
        if not unmark(row[1])[1]:
            raise DiscourseError(f"{place}: the EDU has no text")
        rows.append(row := [cell or "_" for cell in row])
        arcs.append(_arc(row, place))
        features = [feature.partition("=") for feature in row[5].split("|")]
        confidences.append((place, {key: value for key, _, value in features}))
        row[5] = "|".join("".join(each) for each in features if each[0] not in CONFIDENCES) or "_"
        if len(arcs) > 1 and arcs[-1].id <= arcs[-2].id:
            cause = f"EDU {arcs[-1].id} follows EDU {arcs[-2].id}"
            raise DiscourseError(f"{place}: {cause}; an rsd file holds one document, in text order")
    document = replace(from_marked([row[1] for row in rows]), tree=build_tree(arcs, source))
    if any(cell != "_" for row in rows for cell in (*row[3:6], *row[8:])):
        document = replace(document, meta=document.meta | {"rsd": rows})
    return with_confidences(document, confidences)


def _arc(row: list[str], place: str) -> Arc:
    id, head = integer(row[0], "the id", place), integer(row[6], "the head", place)
    level = None if row[2] == "_" else integer(row[2], "the depth", place)
    return Arc(place, id, head or None, *split_suffix(row[7]), level)


def is_valid(rows: Any) -> bool:
    """Whether data from a JSON file has the shape of the rows that `read` keeps."""
    try:
        lines = ["\t".join(row) for row in rows]
        return bool(read("\n".join(lines), "rsd").meta.get("rsd") == rows)
    except (TypeError, DiscourseError):
        return False


def current_rows(document: Document) -> list[list[str]] | None:
    """Return the rows that the document was read from, unless its EDUs or tree have changed."""
    rows = document.meta.get("rsd")
    if not rows:
        return None
    same_text = [fold(unmark(row[1])[1]) for row in rows] == edu_texts(document)
    if same_text and build_tree([_arc(row, "") for row in rows], "") == document.tree:
        return list(rows)
    warn(title(document), "dropped the rsd file's features and signals, as its tree has changed")
    return None


def write(document: Document) -> str:
    if document.tree is None:
        return ""
    rows = current_rows(document) or map(_row, count(), edu_texts(document), document.tree)
    lines = []
    for row, confidences in zip(rows, edu_confidences(document), strict=True):
        features = [row[5]] * (row[5] != "_") + [f"{k}={v}" for k, v in confidences.items()]
        lines.append("\t".join([*row[:5], "|".join(features) or "_", *row[6:]]) + "\n")
    return "".join(lines)


def _row(i: int, text: str, arc: Attachment | None) -> list[str]:
    depth, head, label = 0, 0, "ROOT"
    if arc:
        depth, head = arc.order - 1, arc.head + 1
        label = fold(arc.relation) + ("_m" if arc.nuclearity == "NN" else "_r")
    return [str(i + 1), protect(text), str(depth), "_", "_", "_", str(head), label, "_", "_"]
