"""`profile`: how often groups of documents use each relation, and how that varies among them."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..applications import MISSING, Grouping, Source, parsed_documents
from ..errors import DiscourseError, check_choice, warn
from ..tree import Document, coarse_label, find_inventory
from ._outline import Outline, Shape, arc_weights, count, ratio
from ._resampling import permutation_p, share_intervals
from ._trends import TREND_COLUMNS, binned, correlations, numeric_values

Row = dict[str, Any]

SHAPE = ("edu_length", "depth", "share_ns", "share_sn", "share_nn", "words")
_OWN = ("group", "relation", "count", "share", "rate", "low", "high", "p", "documents", "words")
COLUMNS = (*_OWN, *SHAPE[:-1])
_KEPT = 5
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
        With numbers, the rows also have correlations, and many values are binned.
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
    """Takes documents one at a time, and keeps only their counts and a few examples.

    Add them all before asking for any result.
    """

    def __init__(self, by: str | None, labels: str, *, examples: bool = False) -> None:
        check_choice("labels", labels, ("coarse", "fine"))
        self.grouping, self.labels = Grouping(by), labels
        self._keeps_examples = examples
        self._examples: dict[tuple[Hashable, str], list[Example]] = defaultdict(list)
        #: Whether any count is a sum of probabilities.
        self.is_expected = False
        self._members: dict[Hashable, list[tuple[dict[str, float], Shape]]] = defaultdict(list)
        self._shares_documents = False
        self._is_by_field = by not in ("folder", "document", "speaker")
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
            for relation, found in _examples(outline, edus).items() if self._keeps_examples else ():
                self._examples[group, relation] = _best(self._examples[group, relation] + found)

    def examples(self, groups: list[Hashable], relations: Iterable[str]) -> list["Example"]:
        """The groups' surest arcs with these relations, from as many documents as possible."""
        return _best(e for r in sorted(relations) for g in groups for e in self._examples[g, r])

    @cached_property
    def relation_names(self) -> dict[str, str]:
        """What each relation is counted as."""
        found = {r for members in self._members.values() for counts, _ in members for r in counts}
        inventory = find_inventory(found)
        return {r: coarse_label(r, inventory) if self.labels == "coarse" else r for r in found}

    @cached_property
    def values(self) -> dict[Hashable, float]:
        """The number that each group stands for, if the field is numeric."""
        keys = [key for key in self._members if key != MISSING]
        return numeric_values(self._sizes(keys)) if self._is_by_field else {}

    def groups(self) -> dict[Any, list[Hashable]]:
        """Each group's name, with the values that it holds."""
        names = self.grouping.names(self._members)
        if not self.values:
            return {name: [key] for key, name in names.items()}
        others = [key for key in names if key not in self.values]
        return binned(self.values, self._sizes(names)) | ({MISSING: others} if others else {})

    @cached_property
    def measures(self) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The numeric value of each document with arcs, and its shares, shape and length."""
        members = [(v, s) for key, v in self.values.items() for c, s in self._members[key] if c]
        counts = self._matrix(list(self.values))
        shares = dict(zip(self._relations(), counts.T / counts.sum(axis=1), strict=True))
        shapes = np.array([[*s.measures().values(), s.words] for _, s in members], float)
        named = dict(zip(SHAPE, shapes.reshape(-1, len(SHAPE)).T, strict=True))
        return np.array([value for value, _ in members]), shares | named

    @cached_property
    def trends(self) -> dict[str, Row]:
        """The correlations of each measure with a numeric field."""
        if not self.values:
            return {}
        values, measures = self.measures
        found = correlations(np.column_stack([*measures.values()]), values, measures["words"])
        cells = np.where(np.isnan(found), None, found.round(4)).tolist()  # type: ignore[call-overload]
        rows = (dict(zip(TREND_COLUMNS, own, strict=True)) for own in cells)
        return dict(zip(measures, rows, strict=True))

    def trend_rows(self) -> list[Row]:
        """A row for each measure, the strongest first."""
        if not self.values:
            raise DiscourseError("Trends need a numeric field, such as a grade; name it with --by.")
        rows = [{"measure": name} | trend for name, trend in self.trends.items()]
        return sorted(rows, key=lambda row: -abs(row["correlation"] or 0))

    def rows(self) -> list[Row]:
        groups, relations = self.groups(), self._relations()
        matrices = {group: self._matrix(keys) for group, keys in groups.items()}
        nothing = [None] * len(relations)
        p_values = self._p_values(matrices) or nothing
        self.warn()
        of_shape = {f"{m}_{k}": v for m in SHAPE for k, v in self.trends.get(m, {}).items()}
        rows = []
        for group, counts in matrices.items():
            shapes = [shape for key in groups[group] for _, shape in self._members[key]]
            shape = Shape(*np.sum(shapes, axis=0))
            common = {"documents": len(shapes), "words": int(shape.words)}
            common |= {name: _rounded(value, 4) for name, value in shape.measures().items()}
            totals = counts.sum(axis=0).tolist()
            lows, highs = share_intervals(counts).tolist() if len(counts) > 1 else [nothing] * 2
            columns = zip(relations, totals, lows, highs, p_values, strict=True)
            for relation, n, low, high, p in columns:
                row = {
                    "group": group,
                    "relation": relation,
                    "count": round(n, 4) if self.is_expected else round(n),
                    "share": _rounded(ratio(n, sum(totals)), 8),
                    "rate": _rounded(ratio(1000 * n, shape.words), 6),
                    "low": _rounded(low, 8),
                    "high": _rounded(high, 8),
                    "p": _rounded(p, 4),
                }
                rows.append(row | common | self.trends.get(relation, {}) | of_shape)
        return rows

    def _sizes(self, groups: Iterable[Hashable]) -> dict[Hashable, int]:
        return {group: len(self._members[group]) for group in groups}

    def _relations(self) -> list[str]:
        return sorted(set(self.relation_names.values()))

    def _matrix(self, groups: list[Hashable]) -> np.ndarray:
        """(documents, relations), without the documents that have no arcs."""
        relations = self._relations()
        columns = {relation: relations.index(n) for relation, n in self.relation_names.items()}
        members = [counts for group in groups for counts, _ in self._members[group] if counts]
        matrix = np.zeros((len(members), len(relations)))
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

    def warn(self) -> None:
        for caveat in self.caveats():
            warn(caveat, stacklevel=4)

    def caveats(self) -> Iterator[str]:
        """What a reader of the counts should know."""
        if self._without_probabilities:
            yield (
                f"{self._without_probabilities} of {self._with_arcs} document(s) have no "
                "probabilities for their relations, and were counted as they are; if a parser made "
                "them, these are its likeliest labels, which overstate frequent relations"
            )
        if missing := self._members.get(MISSING):
            cause = f"{len(missing)} document(s) have text in no group"
            yield f"{cause}; it is shown as {MISSING}, and left out of the test"
        if self.values and (others := [k for k in self.groups().get(MISSING, ()) if k != MISSING]):
            yield f"{len(others)} value(s) are no numbers, such as {others[0]!r}, and are {MISSING}"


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


def _best(examples: Iterable[Example]) -> list[Example]:
    """No document gives a second example while another has one to give.

    Neighbouring EDUs are the easiest to read, so they win among equals.
    """
    taken, ranked = Counter[str](), list[tuple[bool, int, int, Example]]()
    for e in sorted(examples, key=lambda e: (-e.is_chosen, -(e.probability or 0), -e.are_adjacent)):
        ranked.append((not e.is_chosen, taken[e.document], len(ranked), e))
        taken[e.document] += 1
    return [e for *_, e in sorted(ranked)[:_KEPT]]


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
