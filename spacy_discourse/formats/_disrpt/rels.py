"""Read and write the relation tables of the DISRPT shared task (.rels).

A row holds one arc: a document's name, two units, a direction and a label. A unit is a list of
token ranges into the .tok or .conllu file of the same name, which has the text and the EDUs. A
unit of several EDUs stands for a `same-unit` relation.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ...errors import DiscourseError
from ...tree import GUM_RELATIONS, Document, Tree, is_same_unit
from .._edu_text import check_width, fold, sentence_edus, split_lines
from .._messages import shown, title, warn
from .._relations import joins_nuclei, relation_name, shared_label
from .token_writer import is_word, plain_table, table

HEADER = (
    "doc\tunit1_toks\tunit2_toks\tunit1_txt\tunit2_txt\tu1_raw\tu2_raw\ts1_toks\ts2_toks\t"
    "unit1_sent\tunit2_sent\tdir\trel_type\torig_label\tlabel\n"
)
_NEEDED = ("doc", "unit1_toks", "unit2_toks", "dir")
_RANGE = re.compile(r"\s*(\d{1,9})(?:-(\d{1,9}))?\s*")
# DISRPT names its files language.framework.corpus, and these frameworks have no trees.
OTHER_FRAMEWORK = re.compile(r"\b[a-z]{3}\.(sdrt|pdtb|iso)\.[^/\\]*\Z")
_GRAPH = (
    "relations form a graph, not a tree, and only trees can be read; "
    "for the text and its units, read the .tok or .conllu file"
)

_Unit = list[tuple[int, int]]  # the first and last token of each range, counting from 1


class _Row(NamedTuple):
    line: int
    dependent: _Unit
    head: _Unit
    relation: str
    shared_label: str  # the one that the shared task uses for all treebanks


class _NotATreeError(DiscourseError):
    """A document's rows form a graph."""


def read(
    text: str, source: str, segmented: Sequence[Document], parsed: Sequence[Document] = ()
) -> Iterator[Document]:
    """Yield the documents of the token file, each with the tree that the rows of `text` give it.

    `parsed` is the .conllu file, if `segmented` is the .tok file beside it.
    A document whose rows are faulty keeps its EDUs, and gets a warning instead of a tree.
    """
    if match := OTHER_FRAMEWORK.search(source):
        raise DiscourseError(f"{match[1].upper()} {_GRAPH}")
    rows = _rows(text)
    names = {document.name for document in segmented}
    for i, document in enumerate(segmented, 1):  # we write a document with no name by its number
        if (number := f"document-{i}") in rows and number not in names:
            rows.setdefault(document.name, rows.pop(number))
    if unknown := [name for name in rows if name not in names]:
        name, line = unknown[0], rows[unknown[0]][0].line
        raise DiscourseError(f"line {line}: the token file has no document {shown(name)}")
    twins = {document.name: document for document in parsed}
    segmented = [_better(d, twins.get(d.name, d), rows.get(d.name, [])) for d in segmented]
    if rows and all(document.edus is None for document in segmented):
        raise DiscourseError("the token file marks no EDUs, so there are no trees")
    labels = {row.relation for found in rows.values() for row in found}
    results, graphs = [], []
    for document in segmented:
        try:
            tree, notice = _tree(document, rows.get(document.name, []), labels)
        except DiscourseError as error:
            tree, notice = None, f"{error}, so the document has no tree"
            graphs += [f"{document.name}: {error}"] * isinstance(error, _NotATreeError)
        shared = {row.relation: row.shared_label for row in rows.get(document.name, ())}
        meta = document.meta | {"shared_labels": shared}
        results.append((replace(document, tree=tree, meta=meta), notice))
    if 2 * len(graphs) > len(rows):
        raise DiscourseError(f"{graphs[0]}; these {_GRAPH}")
    for document, notice in results:
        if notice:
            warn(source, f"{document.name}: {notice}")
        yield document


def _better(tok: Document, conllu: Document, rows: list[_Row]) -> Document:
    """Take the version with syntax, unless the two differ and the rows fit it no better.

    GUM's .tok files of 2023 count empty nodes as words, which shifts the marks after them.
    """
    edges = [set(_first_tokens(document)) for document in (tok, conllu)]
    if edges[0] == edges[1] and "".join(tok.text.split()) == "".join(conllu.text.split()):
        return conllu
    ranges = [pair for row in rows for pair in (*row.dependent, *row.head)]
    fits = [sum(first in found and last + 1 in found for first, last in ranges) for found in edges]
    return conllu if fits[1] > fits[0] else tok


def _rows(text: str) -> dict[str, list[_Row]]:
    """Each document's rows. Columns are found by name, as they differ between the task's years."""
    lines = [(n, line) for n, line in enumerate(split_lines(text), 1) if line.strip("\x1a \t")]
    if not lines:
        return {}
    header = [name.strip().lower() for name in lines[0][1].split("\t")]
    label = "orig_label" if "orig_label" in header else "label"
    if missing := [name for name in (*_NEEDED, label) if name not in header]:
        raise DiscourseError(f"line {lines[0][0]}: the tab-separated header lacks {missing[0]}")
    rows = defaultdict(list)
    for number, line in lines[1:]:
        place, cells = f"line {number}", [cell.strip() for cell in line.split("\t")]
        if [cell.lower() for cell in cells] == header:
            continue  # several files were joined
        check_width(cells, len(header), place)
        row = dict(zip(header, cells, strict=True))
        if row["dir"] not in ("1>2", "1<2"):
            raise DiscourseError(f"{place}: the direction is {shown(row['dir'])}, not 1>2 or 1<2")
        relation = row[label].strip("_") and row[label] or row.get("label", "")
        if not relation.strip("_"):
            raise DiscourseError(f"{place}: the relation has no label")
        units = [_unit(row[column], place) for column in ("unit1_toks", "unit2_toks")]
        dependent, head = units if row["dir"] == "1>2" else reversed(units)
        shared = row.get("label", "")
        rows[row["doc"]].append(_Row(number, dependent, head, relation_name(relation), shared))
    return rows


def _unit(cell: str, place: str) -> _Unit:
    ranges = []
    for part in cell.split(","):
        if not (match := _RANGE.fullmatch(part)) or int(match[1]) > int(match[2] or match[1]):
            raise DiscourseError(f"{place}: {shown(cell)} is not a list of token ranges")
        ranges.append((int(match[1]), int(match[2] or match[1])))
    return sorted(ranges)


def _first_tokens(document: Document) -> list[int]:
    """Return the number of each EDU's first token, and then the number after the last token."""
    offsets = document.meta["table"]["offsets"]
    numbers = {start: n for n, (start, _) in reversed(list(enumerate(offsets, 1)))}
    return [numbers[start] for start, _ in document.edus or ()] + [len(offsets) + 1]


def _tree(document: Document, rows: list[_Row], labels: set[str]) -> tuple[Tree, str]:
    """Return the document's tree, and what to warn of. `labels` are those of the whole file."""
    edu_at = {token: i for i, token in enumerate(_first_tokens(document))}
    size = len(edu_at) - 1
    if size > 1 and not rows:
        raise DiscourseError("no row names it")

    def edus_of(unit: _Unit, line: int) -> list[int]:
        for first, last in unit:
            if first not in edu_at or last + 1 not in edu_at:
                cause = f"tokens {first}-{last} are not whole EDUs of the token file"
                raise DiscourseError(f"line {line}: {cause}")
        return [i for first, last in unit for i in range(edu_at[first], edu_at[last + 1])]

    arcs: dict[int, tuple[int, str]] = {}
    stated = [(row, edus_of(row.dependent, row.line), edus_of(row.head, row.line)) for row in rows]
    # A later part of a unit may also be named alone, as the head of a satellite of its own.
    for unit in sorted((unit for _, *units in stated for unit in units), key=len):
        arcs |= dict.fromkeys(unit[1:], (unit[0], "same-unit"))
    above = {edu: head for edu, (head, _) in arcs.items()}
    secondary = 0
    for row, (dependent, *_), (head, *_) in stated:
        arc = (head, row.relation)
        if arcs.get(dependent) == arc:
            continue
        if dependent not in arcs and _root(head, above) != dependent:
            arcs[dependent], above[dependent] = arc, head
        elif labels <= GUM_RELATIONS.keys():  # GUM lists secondary edges after the tree's arc
            secondary += 1
        else:
            fault = "has a second head" if dependent in arcs else "is in a cycle"
            raise _NotATreeError(f"line {row.line}: EDU {dependent + 1} {fault}")

    heads = [arcs[i][0] if i in arcs else None for i in range(size)]
    relations = [arcs[i][1] if i in arcs else None for i in range(size)]
    is_scidtb = any(label.startswith(("elab-", "bg-", "exp-")) for label in labels)
    nuclei = {i for i, (h, name) in arcs.items() if h < i and joins_nuclei(name, scidtb=is_scidtb)}
    tree = Tree.from_arcs(heads, relations, (i in nuclei for i in range(size)))
    notices = [f"dropped {secondary} secondary edge(s)"] * bool(secondary)
    if len(tree.roots) > 1:
        notices.append(f"its relations leave {len(tree.roots)} separate trees")
    return tree, ", and ".join(notices)


def _root(edu: int, above: dict[int, int]) -> int:
    """Follow `above` to the top, and shorten the path so that deep trees stay quick."""
    path = []
    while edu in above:
        path.append(edu)
        edu = above[edu]
    above.update(dict.fromkeys(path, edu))
    return edu


def write(document: Document) -> str:
    """Return a row for each arc, without the header."""
    tree = document.tree
    if tree is None or len(tree) == len(tree.roots):
        return ""
    tokens = table(document) or plain_table(document)
    document = replace(document, meta=document.meta | {"table": tokens})
    columns, units = _Columns(document), _units(tree)
    name, shared = fold(title(document)), document.meta.get("shared_labels", {})
    parts = {part for unit in units.values() for part in unit[1:]}
    rows = []
    for i, arc in enumerate(tree):
        if arc is None or i in parts:
            continue
        pair = [columns.of(units.get(edu, [edu])) for edu in sorted((i, arc.head))]
        cells = [cell for both in zip(*pair, strict=True) for cell in both]
        labels = [fold(arc.relation), fold(shared.get(arc.relation) or shared_label(arc.relation))]
        rows.append([name, *cells, "1>2" if i < arc.head else "1<2", "none", *labels])
    text = "".join("\t".join(row) + "\n" for row in rows)
    # The format has no nuclearity and no order, so see what a reader will make of the rows.
    written = _rows(HEADER + text)[name]
    inferred, _ = _tree(document, written, {row.relation for row in written})
    if changed := sum(old != new for old, new in zip(tree, inferred, strict=True)):
        cause = f"rels holds no nuclearity or attachment order, and {changed} arc(s) will differ"
        warn(name, f"{cause} when they are inferred")
    return text


def _units(tree: Tree) -> dict[int, list[int]]:
    """Group the EDUs that `same-unit` joins, under the first EDU of each group.

    A group that no other arc touches is left out, as no row would show it.
    """
    units: dict[int, list[int]] = {}
    parts, named = set(), set()
    for i, arc in enumerate(tree):
        if arc and arc.head < i and is_same_unit(arc.relation) and arc.head not in parts:
            parts.add(i)
            units.setdefault(arc.head, [arc.head]).append(i)
        elif arc:
            named |= {i, arc.head}
    return {head: unit for head, unit in units.items() if head in named}


class _Columns:
    """Give a unit's cells: its token numbers, words and raw text, then its sentence's."""

    def __init__(self, document: Document) -> None:
        found = document.meta["table"]
        rows = [line.split("\t") for line in found["lines"] if is_word(line)]
        self.text, self.offsets = document.text, found["offsets"]
        self.words = [fold(row[1]) for row in rows]
        self.edus = [number - 1 for number in _first_tokens(document)]
        self.sentences = [i for i, row in enumerate(rows) if row[0] == "1" or i == 0]
        if len(self.sentences) < 2:
            self.sentences = sorted({0, *(self.edus[i + 1] for i in sentence_edus(document))})
        self.sentences.append(len(rows))

    def of(self, unit: list[int]) -> list[str]:
        ranges = []
        for _, group in groupby(enumerate(unit), key=lambda pair: pair[1] - pair[0]):
            edus = [edu for _, edu in group]
            ranges.append((self.edus[edus[0]], self.edus[edus[-1] + 1]))
        raw = [fold(self.text[self.offsets[a][0] : self.offsets[b - 1][1]]) for a, b in ranges]
        first = self.sentences[bisect_right(self.sentences, ranges[0][0]) - 1]
        end = self.sentences[bisect_right(self.sentences, ranges[-1][1] - 1)]
        return [*self._cells(ranges), " <*> ".join(raw), *self._cells([(first, end)])]

    def _cells(self, ranges: list[tuple[int, int]]) -> tuple[str, str]:
        numbers = ",".join(f"{a + 1}-{b}" if b > a + 1 else str(b) for a, b in ranges)
        return numbers, " <*> ".join(" ".join(self.words[a:b]) for a, b in ranges)
