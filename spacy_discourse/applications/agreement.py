"""Measure how well annotators agree, and show where they do not."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..drawing import fill
from ..errors import DiscourseError
from ..formats import table_text
from ..metrics import Copies, Variant, measure_agreement, name_of, summary_tables
from ..results import one_file
from ..tree import Document
from ._alignment import LabelMapping, align, named
from ._groups import short_names
from ._sources import Source, is_path, items_of

__all__ = ["agreement"]

_Path = str | os.PathLike[str]
_OUTPUTS = (".html", ".csv", ".tsv", ".jsonl")


def agreement(
    first: Source,
    second: Source,
    *more: Source,
    output: _Path | Sequence[_Path] = (),
    mapping: "LabelMapping | None" = None,
    strict: bool = True,
    encoding: str | None = None,
    overwrite: bool = False,
    **variant: Any,
) -> dict[str, Any]:
    """Return kappa, Krippendorff's alpha, the F scores and the disagreements of annotators.

    first, second, more: Each annotator's documents, as `evaluate` takes them. EDUs may differ.
    output: One or more files for the disagreements: a side-by-side page (`.html`), or a table
        (`.csv`, `.tsv` or `.jsonl`).
    overwrite: Also replace a file that this package did not write, or that has changed since.
        An input is never replaced.

    The other options are those of `evaluate`. The variants apply to the F scores only.
    """
    targets = [Path(output)] if isinstance(output, str | os.PathLike) else list(map(Path, output))
    for target in targets:
        if target.suffix.lower() not in _OUTPUTS:
            raise DiscourseError(f"{target}: name a file that ends in {', '.join(_OUTPUTS)}")
    scoring = Variant(**variant)
    sources = [each if is_path(each) else list(items_of(each)) for each in (first, second, *more)]
    inputs = [item for each in sources for item in items_of(each) if is_path(item)]
    inputs += [mapping] * is_path(mapping)
    files = [(target, one_file(target, inputs, overwrite)) for target in targets]
    alignment = align(_annotators(sources), strict, encoding)
    alignment.match_labels(mapping, "fine")
    result = measure_agreement(alignment.sides, scoring) | alignment.notes()
    for target, results in files:
        text = _text(result, alignment.sides, target.suffix.lower()[1:])
        with results:
            results.write(target, [text.encode()])
    return result


def _annotators(sources: Sequence[Source]) -> dict[str, Source]:
    """Name each annotator by their path, without the folders that all the paths share."""
    found = named(sources, "annotator")
    names = short_names(list(map(Path, found)))
    return dict(zip(names, sources, strict=True)) if len(set(names)) == len(names) else found


def _text(result: Mapping[str, Any], sides: Mapping[str, Sequence[Document]], format: str) -> str:
    if format == "html":
        documents = [
            (name_of(position, *copies), Copies(copies).side_by_side())
            for position, copies in enumerate(zip(*sides.values(), strict=True))
        ]
        tables, names = summary_tables(result), list(sides)
        return fill("drawing/agreement.html", annotators=names, tables=tables, documents=documents)
    own = ("document", "kind", "text")
    columns = [*own, *(f"{name}'" if name in own else name for name in sides)]
    rows = [
        dict(zip(columns, [*map(row.get, own), *row["choices"].values()], strict=True))
        for row in result["disagreements"]
    ]
    mark = "\ufeff" * (format == "csv")  # without it, Excel does not read UTF-8
    return mark + "".join(table_text([rows] if rows else [], format, columns))
