"""Decode the trees of a batch, a piece at a time, and gather the evidence for each arc."""

from collections.abc import Collection
from itertools import groupby
from typing import NamedTuple

import numpy as np
from spacy.tokens import Doc
from spacy.util import minibatch
from thinc.api import Model

from ..annotation import constraints_of
from ..decoders import Constraints, Group, in_windows
from ..features import Reading
from ..models.parser import ArcEvidence, FixedDecoder, LabelSet, Piece, TreeDecoder, in_context
from ..tree import Tree, events_of

# The windows of a long document go through the network a few at a time, to bound memory.
_PIECES_AT_ONCE = 32


class Parse(NamedTuple):
    tree: Tree
    #: For each EDU, the probabilities from which its arc's confidence is calibrated.
    evidence: np.ndarray
    #: The confidence where there is no calibration, or layout made the arc.
    raw_confidence: np.ndarray
    #: (EDUs, 2, relations): what `relation_pairs` takes. All 0 where layout made the arc.
    relations: np.ndarray
    #: The EDUs whose heads a person fixed.
    fixed: Collection[int] = ()

    @property
    def is_decoded(self) -> np.ndarray:
        """For each EDU, whether the network chose its arc. The layout makes the others."""
        return self.relations.sum(axis=(1, 2)) > 0


def parse_documents(
    model: Model,
    docs: list[Doc],
    readings: list[Reading],
    label_sets: list[LabelSet],
    decoder: str,
    window: int,
) -> list[Parse]:
    """`decoder` names a method of `TreeDecoder`."""
    fixed = [constraints_of(doc, projective=decoder != "mst") for doc in docs]
    members = model.predict(([each.doc for each in readings], [each.bounds for each in readings]))
    evidence = list(map(_Evidence, readings, label_sets))

    def parse_pieces(pieces: list[Piece], inside: list[Constraints | None]) -> list[Tree]:
        trees: list[Tree] = []
        # A piece in which something is fixed is a batch of its own.
        pairs = zip(pieces, inside, strict=True)
        for (labels, own), alike in groupby(pairs, lambda p: (label_sets[p[0][0]], p[1] or None)):
            for some in minibatch((piece for piece, _ in alike), _PIECES_AT_ONCE):
                scorers = in_context(members, some)
                batch = FixedDecoder(scorers, labels, own) if own else TreeDecoder(scorers, labels)
                for i, tree in enumerate(getattr(batch, decoder)()):
                    doc, edus = some[i]
                    evidence[doc].add(edus, tree, *batch.evidence(i, tree))
                    trees.append(tree)
        return trees

    groups = [
        [Group(*span) for span in (own.spans if own and decoder in ("eisner", "mst") else ())]
        + reading.groups(labels.relations)
        for reading, labels, own in zip(readings, label_sets, fixed, strict=True)
    ]
    strengths = [facts.strength for facts in members[0].facts]
    trees = in_windows(strengths, parse_pieces, window, groups, fixed)
    return list(map(_Evidence.parse, evidence, docs, trees, fixed))


class _Evidence:
    """The probabilities behind the arcs of one document, which its pieces fill in."""

    def __init__(self, reading: Reading, labels: LabelSet) -> None:
        size = len(reading.bounds)
        self._arcs = np.ones((len(ArcEvidence._fields), size))
        self._relations = np.zeros((size, 2, len(labels.relations)), np.float32)
        # The probability of each piece's root. It stands at one of that root's dependents, whose
        # order tells when the choice was made.
        self._roots = np.ones(size)

    def add(self, edus: np.ndarray, tree: Tree, arcs: ArcEvidence, relations: np.ndarray) -> None:
        """Record the tree of a piece. A root's head probability is that of being the root."""
        self._arcs[:, edus], self._relations[edus] = arcs, relations
        [root] = tree.roots
        self._roots[edus[tree.heads.index(root)]] = arcs.head[root]

    def parse(self, doc: Doc, tree: Tree, fixed: Constraints | None) -> Parse:
        """Add how sure the segmenter was of both edges of each dependent, and of its head's."""
        arcs, tree = ArcEvidence(*self._arcs), tree if fixed is None else fixed.flattened(tree)
        edges = np.array([1.0 if p is None else p for p in (*doc._.edu_confidence, None)])
        dependent = edges[:-1] * edges[1:]
        head = dependent[[i if head is None else head for i, head in enumerate(tree.heads)]]
        evidence = np.stack([*arcs, dependent, head], axis=1)
        raw = arcs.head * arcs.label * dependent * head
        parse = Parse(tree, evidence, raw, self._relations, fixed.arcs if fixed else ())
        if (laid_out := ~parse.is_decoded).sum() > 1:  # the root is one
            # A list joins whole items, whichever EDUs head them.
            certain = [not arc or arc.nuclearity == "NN" for arc in tree]
            rated = np.where(certain, 1.0, self._both_roots(tree) * dependent * head)
            np.copyto(parse.raw_confidence, rated, where=laid_out)
        return parse

    def _both_roots(self, tree: Tree) -> np.ndarray:
        """For each EDU, the probability that both ends of its arc are the roots of their sides.

        The layout says which two subtrees an arc joins, but the network chose the root of each.
        """
        as_root, of_arc = np.ones((2, len(tree)))
        for head in reversed(tree.preorder):
            for event in map(list, events_of(tree, head)):
                of_arc[event] = as_root[event] * as_root[head]
                as_root[head] *= self._roots[event].prod()
        return of_arc
