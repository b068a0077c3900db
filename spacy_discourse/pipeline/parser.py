"""The `discourse_parser` component."""

import warnings
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from spacy.language import Language
from spacy.tokens import Doc
from spacy.training import Example
from spacy.vocab import Vocab
from thinc.api import Model

from ..annotation import edu_bounds, set_edu_starts, set_tree
from ..annotation._checks import require_edus
from ..annotation._gold import gold_tree
from ..decoders import in_windows
from ..errors import DiscourseError, DiscourseWarning
from ..models.parser._decoding import Label, LabelSet, TreeDecoder
from ..models.parser._loss import tree_loss, tree_targets
from ..models.parser._network import Piece, in_context
from ..tree import Tree
from ._calibration import calibrated
from ._component import Component, has_words

__all__ = ["DECODERS", "DiscourseParser"]

DECODERS = ("chart", "top_down", "eisner", "mst", "greedy")

# The windows of a long document go through the network a few at a time, to bound memory.
_PIECES_AT_ONCE = 32


class _Parse(NamedTuple):
    tree: Tree
    #: For each EDU, the probabilities from which its arc's confidence is made.
    evidence: np.ndarray


class DiscourseParser(Component):
    """Joins a document's EDUs into one tree.

        nlp.add_pipe("edu_segmenter")
        nlp.add_pipe("discourse_parser", config={"decoder": "eisner"})
        nlp("We left because it rained.")._.discourse_arcs

    Sets `doc._.discourse_arcs` and `doc._.rst_tree`. Scores: Parseval as `rst_s`, `rst_n`,
    `rst_r` and `rst_f`, and `discourse_uas` and `discourse_las`.

    decoder: one of `DECODERS`.
    window: the most EDUs that are decoded together. Longer documents are parsed in pieces.
    """

    factory = "discourse_parser"

    def __init__(
        self,
        vocab: Vocab,
        model: Model,
        name: str = "discourse_parser",
        *,
        decoder: str = "chart",
        window: int = 300,
        scorer: Callable | None = None,
    ) -> None:
        if window < 2:
            raise DiscourseError(f"window is {window}: give 2 or more")
        super().__init__(vocab, model, name, scorer)
        self.decoder = decoder
        self.window = window
        self._label_set: LabelSet | None = None

    @property
    def decoder(self) -> str:
        return self._decoder

    @decoder.setter
    def decoder(self, name: str) -> None:
        if name not in DECODERS:
            raise DiscourseError(f"unknown decoder {name!r}: choose from {', '.join(DECODERS)}")
        self._decoder = name

    @property
    def labels(self) -> tuple[str, ...]:
        """The relations that the parser can give."""
        return tuple(sorted({relation for relation, _ in self.label_data}))

    @property
    def label_data(self) -> list[list[str]]:
        """Pairs of relation and nuclearity, as `initialize` takes them."""
        if self.cfg:
            return self.cfg["labels"]
        return self._bundled_cfg().get("labels", [])

    def predict(self, docs: Iterable[Doc]) -> list[_Parse | None]:
        """Return each document's tree, or None if it has no words."""
        docs = list(docs)
        for doc in docs:
            require_edus(doc, self.name)
        worded = [has_words(doc) for doc in docs]
        parses = iter(self._parse([doc for doc, kept in zip(docs, worded, strict=True) if kept]))
        return [next(parses) if kept else None for kept in worded]

    def _parse(self, docs: list[Doc]) -> list[_Parse]:
        if not docs:
            return []
        bounds = [edu_bounds(doc) for doc in docs]
        with self._predicting(docs):
            members = self.model.predict((docs, bounds))
        evidence = [np.ones((len(edus), 4)) for edus in bounds]

        def parse(pieces: list[Piece]) -> list[Tree]:
            trees: list[Tree] = []
            for first in range(0, len(pieces), _PIECES_AT_ONCE):
                some = pieces[first : first + _PIECES_AT_ONCE]
                decoder = TreeDecoder(in_context(members, some), self._labels())
                trees += getattr(decoder, self.decoder)()
                for i, (doc, chosen) in enumerate(some):
                    evidence[doc][chosen] = decoder.evidence(i, trees[first + i])
            return trees

        trees = in_windows([facts.strength for facts in members[0].facts], parse, self.window)
        return [
            _Parse(tree, np.hstack([found, _segmentation_evidence(doc, tree)]))
            for doc, tree, found in zip(docs, trees, evidence, strict=True)
        ]

    def set_annotations(self, docs: Iterable[Doc], scores: list[_Parse | None]) -> None:
        weights = (self.cfg.get("calibration") or {}).get(self.decoder)
        for doc, parse in zip(docs, scores, strict=True):
            if parse is None:
                set_edu_starts(doc, [])
                set_tree(doc, Tree([]))
                continue
            if weights:
                confidence = calibrated(parse.evidence, weights)
            else:
                confidence = parse.evidence[:, [0, 3, 4, 5]].prod(axis=1)
            values = zip(confidence.round(4).tolist(), parse.tree.heads, strict=True)
            set_tree(doc, parse.tree, [None if head is None else p for p, head in values])

    def initialize(
        self,
        get_examples: Callable[[], Iterable[Example]],
        *,
        nlp: Language | None = None,
        labels: list[list[str]] | None = None,
        start_from: str | None = None,
    ) -> None:
        """Prepare for training, from random weights or those of the pipeline at `start_from`.

        `labels` are pairs of relation and nuclearity; by default, those of the examples.
        """
        found: set[Label] = set()
        for example in self._examples(get_examples):
            found |= _labels_of(gold_tree(example)[1])
        if not found:
            raise DiscourseError(
                f"{self.name} found no relations in its training data: "
                "give it documents with gold trees of two or more EDUs"
            )
        self._start(get_examples, start_from, labels or [list(label) for label in sorted(found)])

    def _learn(self, examples: list[Example]) -> float:
        # Documents without words stay in the batch, as a shared tok2vec expects all of them.
        bounds, trees = zip(*map(gold_tree, examples), strict=True)
        known = self._labels().index
        if unknown := set().union(*map(_labels_of, trees)) - known.keys():
            names = ", ".join(
                f"{relation} ({nuclearity})" for relation, nuclearity in sorted(unknown)
            )
            warnings.warn(
                f"{self.name} cannot learn {names}, which it was not initialised with: "
                "train it from scratch, or give initialize all the labels",
                DiscourseWarning,
                stacklevel=2,
            )
        targets = tree_targets(trees, known)
        pieces = [(i, np.arange(len(edus))) for i, edus in enumerate(bounds) if len(edus)]
        members, backprop = self.model.begin_update(([eg.predicted for eg in examples], bounds))
        losses = [tree_loss(scorer, targets) for scorer in in_context(members, pieces)]
        backprop(None)
        return float(np.mean(losses))

    def _labels(self) -> LabelSet:
        labels = [(relation, nuclearity) for relation, nuclearity in self.cfg["labels"]]
        if self._label_set is None or self._label_set.labels != labels:
            self._label_set = LabelSet(labels)
        return self._label_set


def _labels_of(tree: Tree) -> set[Label]:
    return {(arc.relation, arc.nuclearity) for arc in tree if arc is not None}


def _segmentation_evidence(doc: Doc, tree: Tree) -> np.ndarray:
    """How sure the segmenter was of both edges of each dependent, and of its head's."""
    starts = doc._.edu_confidence
    edges = np.array([1.0 if p is None else p for p in (*starts, None)])
    whole = edges[:-1] * edges[1:]
    heads = [i if head is None else head for i, head in enumerate(tree.heads)]
    return np.stack([whole, whole[heads]], axis=1)
