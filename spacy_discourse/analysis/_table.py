"""`table`: the arcs, EDUs, sentences or connectives of parsed documents, as filtered rows."""

import re
import tomllib
import warnings
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from boltons.iterutils import bucketize

from .. import tree
from ..applications import Source, parsed_documents, with_fields
from ..errors import DiscourseError, check_choice, warn
from ..text import UNSPACED
from ..text.pages import page_at, stored_pages
from ..text.speech import edu_speech
from ..tree import Document, Enhancements, Range, Ranges, SignalRecord
from ._outline import LEVELS, Outline

_Names = str | Iterable[str] | None

_COLUMNS = tomllib.loads(Path(__file__).with_name("columns.toml").read_text("utf-8"))
_TEXT_COLUMNS = ("text", "connective", "head", "dependent", "arg1", "arg2")
_TELLING_RELATIONS = 8
Row = dict[str, Any]


def table(
    docs: Source,
    rows: str = "arcs",
    *,
    relation: _Names = None,
    min_confidence: float | None = None,
    level: _Names = None,
    words: _Names = None,
) -> list[Row]:
    """Return a dict of plain values for each row, ready for `pandas.DataFrame`.

    docs: Parsed `Doc`s, or files and folders of trees.
    rows: "arcs", "edus", "sentences" or "connectives".
    relation: Keep the rows with one of these relations, classes or GUM subtypes.
    min_confidence: Keep the rows that are at least this sure. One without a confidence is not.
    level: Keep "within_sentences", "between_sentences" or "between_paragraphs".
    words: Keep the rows whose texts have one of these words or phrases, in any letter case.
    """
    maker = Table(rows, relation, min_confidence, level, words)
    documents = [document for document, _ in parsed_documents(docs, "table")]
    for document in documents:
        maker.note_relations(document)
    found = [row for document in documents for row in maker.rows(document)]
    maker.finish()
    empty = dict.fromkeys(column for row in found for column in row)
    return [empty | row for row in found]


class Table:
    """Makes the rows of one document at a time. The arguments are those of `table`."""

    def __init__(
        self,
        kind: str,
        relation: _Names = None,
        min_confidence: float | None = None,
        level: _Names = None,
        words: _Names = None,
    ) -> None:
        check_choice("rows", kind, _COLUMNS)
        least = min_confidence or 0
        if isinstance(least, str) or not 0 <= least <= 1:
            raise DiscourseError(f"The least confidence is {least!r}; give a number from 0 to 1.")
        self.kind, self.columns, self._least = kind, tuple(_COLUMNS[kind]), float(least)
        self._wanted = [name.strip() for name in _listed(relation)]
        self._levels = set(map(_level, _listed(level)))
        self._words = _pattern(_listed(words))
        self._relations: set[str] = set()
        self._inventory: str | None = None
        self._unrated = 0

    def note_relations(self, document: Document) -> None:
        """Tell the treebank from all the labels so far, as one small tree can mislead."""
        if new := {arc.relation for arc in document.tree or () if arc} - self._relations:
            self._relations |= new
            self._inventory = tree.find_inventory(self._relations)

    def check_early(self) -> None:
        """Object to a misspelt relation as soon as the treebank is clear."""
        if self._wanted and len(self._relations) >= _TELLING_RELATIONS:
            with warnings.catch_warnings(action="ignore"):  # a later document may have the label
                tree.check_names(self._wanted, self._relations)

    def finish(self) -> None:
        """Object to a misspelt relation, and tell of the rows whose confidence is unknown."""
        tree.check_names(self._wanted, self._relations)
        if self._unrated:
            cause = f"{self._unrated} row(s) that have no confidence to compare with {self._least}"
            warn(f"left out {cause}; save a parser's trees as json to keep theirs", stacklevel=3)

    def rows(self, document: Document) -> list[Row]:
        self.note_relations(document)
        wanted = {name.lower() for name in self._wanted}
        matching = {r for r in self._relations if wanted & tree.names_of(r, self._inventory)}
        fields = document.meta.get("record", {})
        rows = _Rows(document, self._inventory).of_kind(self.kind)
        found = [row for row in rows if self._matches(row, matching)]
        if self._least:
            arcs = [row for row in found if self.kind != "edus" or row["relation"]]  # no roots
            self._unrated += sum(row["confidence"] is None for row in arcs)
            found = [row for row in arcs if (row["confidence"] or 0) >= self._least]
        return [with_fields(row, fields) for row in found]

    def _matches(self, row: Row, relations: Collection[str]) -> bool:
        texts = (row.get(column) or "" for column in _TEXT_COLUMNS)
        return (
            (not self._wanted or row["relation"] in relations)
            and (not self._levels or row["level"] in self._levels)
            and (self._words is None or any(map(self._words.search, texts)))
        )


def _listed(names: _Names) -> list[str]:
    listed = [names] if isinstance(names, str) else list(names or ())
    if not all(isinstance(name, str) and name.strip() for name in listed):
        raise DiscourseError(f"A filter takes a name or a list of names, not {names!r:.60}.")
    return listed


def _level(name: str) -> str:
    """Also takes `within-sentence`, and any start that only one level has."""
    start = re.sub(r"[-\s]", "_", name.lower())
    found = [level for level in LEVELS if level.startswith(start)]
    if len(found) != 1:
        raise DiscourseError(f"Unknown level {name!r}; choose from {', '.join(LEVELS)}.")
    return found[0]


def _pattern(phrases: list[str]) -> re.Pattern[str] | None:
    """Match whole words, with any space between them. Some scripts have no edges to match."""
    letter = rf"[^\W{UNSPACED}]"
    edge = rf"(?:(?<!{letter})|(?!{letter}))"
    choices = "|".join(r"\s+".join(map(re.escape, phrase.split())) for phrase in phrases)
    return re.compile(f"{edge}(?:{choices}){edge}", re.IGNORECASE) if phrases else None


class _Rows(Outline):
    """The rows of a document whose relations belong to `inventory`. Each kind is a method."""

    def __init__(self, document: Document, inventory: str | None) -> None:
        super().__init__(document)
        self._inventory, self._turns = inventory, edu_speech(document)
        found = tree.signals_of(document)
        self._has_signals = found is not None
        self._records, self._edges = found or Enhancements()
        self._by_edu = bucketize(list(self._records), lambda s: s.edu if s.edge is None else None)

    def of_kind(self, kind: str) -> Iterator[Row]:
        empty = dict.fromkeys(_COLUMNS[kind]) | {"document": self.document.name}
        pages = stored_pages(self.document.text, self.document.meta)
        for row in getattr(self, f"_{kind}")():
            start = row.get("start", row.get("dependent_start"))
            yield empty | row | ({"page": page_at(pages, start)} if pages else {})

    def _arcs(self) -> Iterator[Row]:
        for i, arc in self.arcs:
            numbers = {"head_edu": arc.head, "dependent_edu": i}
            yield numbers | self._pair(i, self.edus[arc.head], self.edus[i], [i])

    def _edus(self) -> Iterator[Row]:
        boundaries = tree.per_edu(self.document, "boundary_confidence")
        for i, (start, end) in enumerate(self.edus):
            row = {
                "edu": i,
                "text": self.texts[i],
                "start": start,
                "end": end,
                "words": self.words[i],
                "sentence": self.sentences[i],
                "paragraph": self.paragraphs[i],
                "depth": self.depths[i],
                "boundary_confidence": boundaries[i],
                "head_edu": self.tree.heads[i],
            }
            yield row | self._arc(i) | self._signals(i) | self._speech(i, i)

    def _sentences(self) -> Iterator[Row]:
        """A sentence takes the arc of its EDU that is nearest the root, so they form a tree."""
        members = bucketize(range(len(self.edus)), self.sentences.__getitem__)
        extents = [(self.edus[edus[0]][0], self.edus[edus[-1]][1]) for edus in members.values()]
        for sentence, edus in members.items():
            top = min(edus, key=self.depths.__getitem__)
            if (head := self.tree.heads[top]) is not None:
                above = self.sentences[head]
                numbers = {"head_sentence": above, "dependent_sentence": sentence}
                yield numbers | self._pair(top, extents[above], extents[sentence], edus)

    def _connectives(self) -> Iterator[Row]:
        if self.document.edus and not self._has_signals:
            advice = "parse it with spacy_discourse.load(signals=True)."
            cause = "nobody has looked for its connectives"
            raise DiscourseError(f"{self.document.name}: {cause}; {advice}")
        for signal in sorted((s for s in self._records if s.is_connective), key=lambda s: s.words):
            start, end = signal.words[0][0], signal.words[-1][1]
            row = {
                "connective": tree.words_of(signal, self.document.text),
                "start": start,
                "end": end,
                "confidence": signal.confidence,
                "sense": signal.sense,
                "sense_confidence": signal.sense_confidence,
            }
            edu = max(bisect_right(self.edus, start, key=lambda edu: edu[0]) - 1, 0)
            row |= self._argument("arg1", signal.arg1) | self._argument("arg2", signal.arg2)
            yield row | self._marked(signal) | self._speech(edu, edu)

    def _arc(self, i: int) -> Row:
        if (arc := self.tree[i]) is None:
            return {}
        others = tree.alternatives(arc.relation, self.probabilities[i])
        runner_up, probability = others[0] if others else (None, None)
        return self._label(arc.head, i, arc.relation, arc.nuclearity) | {
            "confidence": self.confidence[i],
            "runner_up": runner_up,
            "runner_up_probability": probability,
        }

    def _label(self, head: int, dependent: int, relation: str, nuclearity: str | None) -> Row:
        return {
            "relation": relation,
            "relation_class": tree.coarse_label(relation, self._inventory),
            "nuclearity": nuclearity,
            "level": self.level(head, dependent),
        }

    def _pair(self, i: int, head: Range, dependent: Range, edus: list[int]) -> Row:
        """The arc of EDU `i`, shown between these ranges. `edus` are those of the dependent."""
        row = self._arc(i) | self._argument("head", (head,))
        row |= self._argument("dependent", (dependent,)) | self._signals(i)
        if speech := self._speech(edus[0], edus[-1]):
            row["head_speaker"] = self._turns[self.tree.heads[i] or 0][0]
            row["dependent_speaker"] = speech.pop("speaker")
        return row | speech

    def _argument(self, name: str, ranges: Ranges) -> Row:
        if not ranges:
            return {}
        start, end = ranges[0][0], ranges[-1][1]
        return {name: self.document.text[start:end], f"{name}_start": start, f"{name}_end": end}

    def _marked(self, signal: SignalRecord) -> Row:
        """The arc or the secondary edge that a connective marks. The latter has no nuclearity."""
        if signal.edge is not None:
            head, dependent, relation = self._edges[signal.edge][:3]
            nuclearity = None
        elif signal.edu is not None and (arc := self.tree[signal.edu]):
            head, dependent, relation, nuclearity = arc.head, signal.edu, *arc[1:3]
        else:
            return {}
        texts = {"head": self.texts[head], "dependent": self.texts[dependent]}
        return self._label(head, dependent, relation, nuclearity) | texts

    def _signals(self, i: int) -> Row:
        if not self._has_signals:
            return {}
        signals = self._by_edu.get(i, [])
        words = [tree.words_of(s, self.document.text) for s in signals if s.is_connective]
        kinds = [s.type if s.is_connective else f"{s.type}:{s.subtype}" for s in signals]
        return {"connectives": "; ".join(words), "signals": "; ".join(dict.fromkeys(kinds))}

    def _speech(self, first: int, last: int) -> Row:
        if not self._turns:
            return {}
        speaker, start_time, _ = self._turns[first]
        return {"speaker": speaker, "start_time": start_time, "end_time": self._turns[last][2]}
