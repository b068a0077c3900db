"""Work out where each EDU stands in its text and its tree, and count a document's relations."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from .. import metrics, tree
from ..text import count_words
from ..text.blocks import find_blocks, stored_blocks
from ..text.speech import label_ranges
from ..tree import GUM_RELATIONS, RELATION_PROBABILITIES, Attachment, Document, Tree

LEVELS = WITHIN_SENTENCES, BETWEEN_SENTENCES, BETWEEN_PARAGRAPHS = metrics.LEVELS[:3]


class Outline:
    """A parsed document. Each list has a value for each EDU, and numbers count from 0."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.edus = (document.tree and document.edus) or ()
        self.tree = document.tree or Tree([])
        #: Each EDU that is no root, with its arc.
        self.arcs = [(i, arc) for i, arc in enumerate(self.tree) if arc is not None]
        self.texts = [document.text[start:end] for start, end in self.edus]
        self.depths = tree.depths_of(self.tree)
        self.confidence = tree.per_edu(document, "arc_confidence")
        stored = zip(self.tree, tree.per_edu(document, RELATION_PROBABILITIES), strict=False)
        self.probabilities = [arc and tree.distribution(arc.relation, p) for arc, p in stored]

    @cached_property
    def words(self) -> list[int]:
        """Speakers' labels and timestamps do not count."""
        spoken = list(self.document.text)
        for start, end in label_ranges(self.document):
            spoken[start:end] = " " * (end - start)
        return [count_words("".join(spoken[start:end])) for start, end in self.edus]

    @cached_property
    def paragraphs(self) -> list[int]:
        """Any block counts as a paragraph: also a heading, a list item or a speaker's turn."""
        text = self.document.text
        blocks = stored_blocks(text, self.document.meta) or find_blocks(text)
        return _numbered(self._places([block.start for block in blocks]))

    @cached_property
    def sentences(self) -> list[int]:
        """As the source stated them, or else by punctuation. None reaches into a paragraph."""
        extents = metrics.sentence_extents(self.document, self.edus)
        places = self._places([start for start, _ in extents])
        return _numbered(list(zip(places, self.paragraphs, strict=True)))

    def level(self, one: int, other: int) -> str:
        """What lies between two EDUs."""
        if self.sentences[one] == self.sentences[other]:
            return WITHIN_SENTENCES
        same = self.paragraphs[one] == self.paragraphs[other]
        return BETWEEN_SENTENCES if same else BETWEEN_PARAGRAPHS

    def _places(self, starts: list[int]) -> list[int]:
        return [bisect_right(starts, start) for start, _ in self.edus]


def _numbered(keys: list) -> list[int]:
    """Number the runs of equal keys."""
    return list(accumulate((a != b for a, b in pairwise(keys)), initial=0)) if keys else []


class Shape(NamedTuple):
    """Sums that can be added over documents."""

    words: float
    edus: float
    depths: float
    #: The arcs of each nuclearity.
    ns: float
    sn: float
    nn: float

    def measures(self) -> dict[str, float | None]:
        arcs = {"share_ns": self.ns, "share_sn": self.sn, "share_nn": self.nn}
        means = {"edu_length": ratio(self.words, self.edus), "depth": ratio(self.depths, self.edus)}
        return means | {name: ratio(n, sum(arcs.values())) for name, n in arcs.items()}


def ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None


def arc_weights(outline: Outline, i: int, arc: Attachment) -> dict[str, float]:
    """How much an arc counts for each relation: by its probability, or else wholly for its own."""
    found = outline.probabilities[i] or {arc.relation: 1.0}
    total = sum(found.values())
    return {relation: p / total for relation, p in found.items() if p}


def count(outline: Outline, edus: Sequence[int] | None = None) -> tuple[dict[str, float], Shape]:
    """The expected count of each relation among the arcs of these EDUs, and their shape."""
    edus = range(len(outline.edus)) if edus is None else edus
    counts: dict[str, float] = defaultdict(float)
    kinds = dict.fromkeys(("NS", "SN", "NN"), 0.0)
    for i in edus:
        if (arc := outline.tree[i]) is None:
            continue
        weights = arc_weights(outline, i, arc)
        for relation, weight in weights.items():
            counts[relation] += weight
        nuclei = float(arc.nuclearity == "NN")
        if len(weights) > 1 and weights.keys() <= GUM_RELATIONS.keys():  # they fix the nuclearity
            nuclei = sum(p for relation, p in weights.items() if tree.is_multinuclear(relation))
        kinds["NN"] += nuclei
        kinds["NS" if arc.head < i else "SN"] += 1 - nuclei
    words, depths = (sum(values[i] for i in edus) for values in (outline.words, outline.depths))
    return dict(counts), Shape(words, len(edus), depths, *kinds.values())
