"""`profile`: how often groups of documents use each relation, and whether they differ."""

import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..applications import MISSING, Grouping, Source, parsed_documents
from ..errors import DiscourseError, DiscourseWarning, check_choice
from ..tree import Document, coarse_label, find_inventory
from ._outline import Outline, Shape, arc_weights, count, ratio
from ._resampling import permutation_p, share_intervals

Row = dict[str, Any]

COLUMNS = (
    *("group", "relation", "count", "share", "rate", "low", "high", "p"),
    *("documents", "words", "edu_length", "depth", "share_ns", "share_sn", "share_nn"),
)
_KEPT, _KEPT_OF_A_DOCUMENT = 5, 2
_LONGEST_TEXT = 300
# A relation that the parser did not choose needs this probability to make an example.
_LEAST_PROBABILITY = 0.1


def profile(
    docs: Source, by: str | Iterable[Any] | None = None, *, labels: str = "coarse"
) -> list[Row]:
    """Return a dict for each group and relation, ready for `pandas.DataFrame`.

    An arc counts for each relation by its probability. A document without probabilities counts
    as it is, and a warning says how many there were.

    docs: Parsed `Doc`s, or files and folders of trees.
    by: A field of the documents, "folder", "document" or "speaker"; or each document's group.
    labels: "coarse" for classes, or "fine" for relations.
    """
    if by is None or isinstance(by, str):
        made = Profile(by, labels)
        for document, file in parsed_documents(docs, "profile"):
            made.add(document, file)
        return made.rows()
    if not isinstance(by, Iterable):
        raise DiscourseError(f"`by` is a field's name or a list of groups, not {by!r:.40}.")
    made, groups = Profile(None, labels), list(by)
    documents = [document for document, _ in parsed_documents(docs, "profile")]
    if len(groups) != len(documents):
        raise DiscourseError(f"Got {len(groups)} groups for {len(documents)} documents.")
    for document, group in zip(documents, groups, strict=True):
        made.add_parts(document, {made.grouping.key(group): None})
    return made.rows()


class Profile:
    """Takes documents one at a time, and keeps only their counts and a few examples."""

    def __init__(self, by: str | None, labels: str, *, examples: bool = False) -> None:
        check_choice("labels", labels, ("coarse", "fine"))
        self.grouping, self.labels = Grouping(by), labels
        self._keeps_examples = examples
        self._examples: dict[tuple[Hashable, str], list[Example]] = defaultdict(list)
        #: Whether any count is a sum of probabilities.
        self.is_expected = False
        self._members: dict[Hashable, list[tuple[dict[str, float], Shape]]] = defaultdict(list)
        self._shares_documents = False
        self._with_arcs = self._without_probabilities = 0

    def add(self, document: Document, file: Path | None = None) -> None:
        self.add_parts(document, self.grouping.parts(document, file))

    def add_parts(self, document: Document, parts: dict[Hashable, list[int] | None]) -> None:
        """Count a document, whose EDUs `parts` divides among groups as `Grouping.parts` does."""
        outline = Outline(document)
        self._shares_documents |= len(parts.keys() - {MISSING}) > 1
        self.is_expected |= any(outline.probabilities)
        self._with_arcs += bool(outline.arcs)
        self._without_probabilities += bool(outline.arcs) and not any(outline.probabilities)
        for group, edus in parts.items():
            self._members[group].append(count(outline, edus))
            if self._keeps_examples:
                for relation, found in _examples(outline, edus).items():
                    kept = self._examples[group, relation]
                    kept[:] = _best(kept + _best(found, _KEPT_OF_A_DOCUMENT), _KEPT)

    def examples(self, group: Hashable, relations: Iterable[str]) -> list["Example"]:
        """The group's surest arcs with these relations, of which few come from any one document."""
        return _best((e for r in sorted(relations) for e in self._examples[group, r]), _KEPT)

    def relation_names(self) -> dict[str, str]:
        """What each relation is counted as."""
        found = {r for members in self._members.values() for counts, _ in members for r in counts}
        inventory = find_inventory(found)
        return {r: coarse_label(r, inventory) if self.labels == "coarse" else r for r in found}

    def group_names(self) -> dict[Hashable, Any]:
        return self.grouping.names(self._members)

    def rows(self) -> list[Row]:
        groups, names = self.group_names(), self.relation_names()
        relations = sorted(set(names.values()))
        columns = {relation: relations.index(name) for relation, name in names.items()}
        matrices = {group: self._matrix(group, columns, len(relations)) for group in groups}
        nothing = [None] * len(relations)
        p_values = self._p_values(matrices) or nothing
        for caveat in self.caveats():
            warnings.warn(caveat, DiscourseWarning, stacklevel=3)
        rows = []
        for group, counts in matrices.items():
            shape = Shape(*np.sum([shape for _, shape in self._members[group]], axis=0))
            common = {"documents": len(self._members[group]), "words": int(shape.words)}
            common |= {name: _rounded(value, 4) for name, value in shape.measures().items()}
            totals = counts.sum(axis=0).tolist()
            lows, highs = share_intervals(counts).tolist() if len(counts) > 1 else [nothing] * 2
            for relation, n, low, high, p in zip(
                relations, totals, lows, highs, p_values, strict=True
            ):
                share = ratio(n, sum(totals))
                row = {
                    "group": groups[group],
                    "relation": relation,
                    "count": round(n, 4) if self.is_expected else round(n),
                    "share": _rounded(share, 8),
                    "rate": _rounded(ratio(1000 * n, shape.words), 6),
                    "low": _rounded(low, 8),
                    "high": _rounded(high, 8),
                    "p": _rounded(p, 4),
                }
                rows.append(row | common)
        return rows

    def _matrix(self, group: Hashable, columns: dict[str, int], width: int) -> np.ndarray:
        """(documents, relations), without the documents that have no arcs."""
        members = [counts for counts, _ in self._members[group] if counts]
        matrix = np.zeros((len(members), width))
        for row, counts in zip(matrix, members, strict=True):
            for relation, n in counts.items():
                row[columns[relation]] += n
        return matrix

    def _p_values(self, matrices: dict[Hashable, np.ndarray]) -> list | None:
        """There is no test unless whole documents can be dealt out to the groups in other ways."""
        tested = [counts for group, counts in matrices.items() if len(counts) and group != MISSING]
        sizes = [len(counts) for counts in tested]
        if len(tested) < 2 or max(sizes) < 2 or self._shares_documents:
            return None
        return permutation_p(np.vstack(tested), np.repeat(range(len(sizes)), sizes)).tolist()

    def caveats(self) -> Iterator[str]:
        """What a reader of the counts should know."""
        if self._without_probabilities:
            yield (
                f"{self._without_probabilities} of {self._with_arcs} document(s) have no "
                "probabilities for their relations, and were counted as they are; if a parser made "
                "them, these are its likeliest labels, which overstate frequent relations"
            )
        if missing := self._members.get(MISSING):
            yield (
                f"{len(missing)} document(s) have text in no group; it is shown as {MISSING}, and "
                "left out of the test"
            )


def _rounded(value: float | None, digits: int) -> Any:
    return None if value is None else round(value, digits)


class Example(NamedTuple):
    #: Whether the arc has this relation, or only may have it.
    is_chosen: bool
    #: The arc's confidence if it is chosen, else the relation's probability. `None` if unknown.
    probability: float | None
    relation: str
    document: str
    head: str
    dependent: str
    head_is_first: bool
    are_adjacent: bool


def _best(examples: Iterable[Example], n: int) -> list[Example]:
    """Neighbouring EDUs are the easiest to read, so they win among equals."""
    return sorted(
        examples, key=lambda e: (e.is_chosen, e.probability or 0, e.are_adjacent), reverse=True
    )[:n]


def _examples(outline: Outline, edus: Sequence[int] | None) -> dict[str, list[Example]]:
    found = defaultdict(list)
    texts = [t if len(t) <= _LONGEST_TEXT else f"{t[:_LONGEST_TEXT]}…" for t in outline.texts]
    for i in range(len(texts)) if edus is None else edus:
        if (arc := outline.tree[i]) is None:
            continue
        pair = texts[arc.head], texts[i], arc.head < i, abs(arc.head - i) == 1
        for relation, weight in arc_weights(outline, i, arc).items():
            is_chosen = relation == arc.relation
            if is_chosen or weight >= _LEAST_PROBABILITY:
                probability = outline.confidence[i] if is_chosen else weight
                name = outline.document.name
                found[relation].append(Example(is_chosen, probability, relation, name, *pair))
    return found
