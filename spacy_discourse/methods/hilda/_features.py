"""HILDA's features of two adjacent subtrees (Hernault et al. 2010, section 3.4.2)."""

from collections.abc import Container
from dataclasses import dataclass
from typing import Self

import numpy as np
from spacy.tokens import Doc

from ...features._phrases import Node, maximal_node
from ...features._skeleton import paths_meet, skeleton
from ...features.dominance import edu_dominance, edu_heads
from ...features.layout import edu_layout
from ._cues import Edge, edges

Row = dict[str, float]

_BOUNDARIES = ("clause", "sentence", "paragraph", "section")
_SUBSTRUCTURE_DEPTH = 3


@dataclass(frozen=True, eq=False)
class Subtree:
    """An RS-tree over EDUs [start, end), reduced to what the features read."""

    start: int
    end: int
    leftmost_nucleus: int
    rightmost_nucleus: int
    substructure: tuple[tuple[str, str], ...] = ()  # (path from the top, as "LR"; label)

    @classmethod
    def leaf(cls, edu: int) -> Self:
        return cls(edu, edu + 1, edu, edu)

    @classmethod
    def joining(cls, left: Self, right: Self, nuclearity: str, relation: str) -> Self:
        below = [
            (side + path, label)
            for side, child in (("L", left), ("R", right))
            for path, label in child.substructure
            if len(path) + 1 < _SUBSTRUCTURE_DEPTH
        ]
        return cls(
            left.start,
            right.end,
            (right if nuclearity == "SN" else left).leftmost_nucleus,
            (left if nuclearity == "NS" else right).rightmost_nucleus,
            (("", f"{nuclearity} {relation}"), *below),
        )


class PairFeatures:
    """Describes pairs of subtrees in one document. Without `cues`, every n-gram is a feature."""

    def __init__(self, doc: Doc, bounds: np.ndarray, cues: Container[str] | None = None) -> None:
        self._doc, self._cues = doc, cues
        self._start, self._end = bounds.T.tolist()
        self._edges = [edges(doc[start:end]) for start, end in bounds.tolist()]

        sentence, paragraph, strength = edu_layout(doc, bounds)
        self._sentence, self._paragraph = sentence.tolist(), paragraph.tolist()
        self._strength = [*strength.tolist(), len(_BOUNDARIES) - 1]
        self._sentence_start = np.searchsorted(sentence, sentence).tolist()
        self._sentence_end = np.searchsorted(sentence, sentence, side="right").tolist()

        self._parent, self._depth = (array.tolist() for array in skeleton(doc)[:2])
        self._head_word, self._attachment, _ = (a.tolist() for a in edu_heads(doc, bounds))
        self._head_depth = np.array(self._depth)[self._head_word]
        self._head_node = [maximal_node(doc[word]) for word in self._head_word]
        self._dominance = edu_dominance(doc, bounds)
        self._span_rows: dict[tuple[str, Subtree], Row] = {}

    def __call__(self, left: Subtree, right: Subtree) -> Row:
        main_left, main_right = left.rightmost_nucleus, right.leftmost_nucleus
        return {
            **self._span("left", left, main_left),
            **self._span("right", right, main_right),
            **self._pair_organisation(left, right),
            **self._pair_dominance("spans", left, right),
            **self._pair_dominance("main EDUs", Subtree.leaf(main_left), Subtree.leaf(main_right)),
        }

    def _span(self, side: str, span: Subtree, main: int) -> Row:
        """The features of scope S, which do not depend on the other span."""
        if (side, span) not in self._span_rows:
            row = {
                **self._span_organisation(span),
                **self._lexical_cues("", span.start, span.end - 1),
                **self._span_dominance("", self._highest(span)),
                **self._lexical_cues("main EDU ", main, main),
                **self._span_dominance("main EDU ", main),
                **{f"relation at top{path}={label}": 1.0 for path, label in span.substructure},
            }
            self._span_rows[side, span] = {f"{side}: {name}": row[name] for name in row}
        return self._span_rows[side, span]

    def _span_organisation(self, span: Subtree) -> Row:
        """Table 1, scope S."""
        first, last = span.start, span.end - 1
        start, end = self._sentence_start[first], self._sentence_end[last]
        tokens = self._tokens(span.start, span.end)
        counts = {
            "paragraph boundaries": self._paragraph[last] - self._paragraph[first],
            "sentence boundaries": self._sentence[last] - self._sentence[first],
            "length in tokens": tokens,
            "length in EDUs": span.end - span.start,
            "tokens from sentence start": self._start[first] - self._start[start],
            "EDUs from sentence start": first - start,
            "tokens from text start": self._start[first] - self._start[0],
            "tokens to sentence end": self._end[end - 1] - self._end[last],
        }
        return {
            **{f"{name}={_bucket(count)}": 1.0 for name, count in counts.items()},
            "share of sentence in EDUs": (span.end - span.start) / (end - start),
            "share of sentence in tokens": tokens / self._tokens(start, end),
        }

    def _pair_organisation(self, left: Subtree, right: Subtree) -> Row:
        """Table 1, scope F, and the kinds of boundary around and between the spans."""
        first, last = left.start, right.end - 1
        sentences = self._tokens(self._sentence_start[first], self._sentence_end[last])
        before, between, after = (
            _BOUNDARIES[self._strength[edu]] for edu in (left.start, right.start, right.end)
        )
        sizes = f"{_bucket(left.end - left.start)} and {_bucket(right.end - right.start)}"
        return {
            f"same sentence={self._sentence[first] == self._sentence[last]}": 1.0,
            f"same paragraph={self._paragraph[first] == self._paragraph[last]}": 1.0,
            "both: share of sentence in tokens": self._tokens(left.start, right.end) / sentences,
            f"boundary between={between}": 1.0,
            f"boundaries before, between={before}, {between}": 1.0,
            f"boundaries between, after={between}, {after}": 1.0,
            f"boundaries before, between, after={before}, {between}, {after}": 1.0,
            f"lengths in EDUs={sizes}": 1.0,
        }

    def _lexical_cues(self, scope: str, first: int, last: int) -> Row:
        return {
            **self._edge(f"{scope}prefix", self._edges[first][0]),
            **self._edge(f"{scope}suffix", self._edges[last][1]),
        }

    def _edge(self, name: str, edge: Edge) -> Row:
        cues = [ngram for ngram in edge.ngrams if self._cues is None or ngram in self._cues]
        return {
            **{f"{name}={ngram}": 1.0 for ngram in cues},
            **{f"{name} tag {place}={tag}": 1.0 for place, tag in enumerate(edge.tags, 1)},
        }

    def _span_dominance(self, scope: str, edu: int) -> Row:
        """Table 2, scope S, for a span whose highest word is in `edu`."""
        word = self._head_word[edu]
        start, end = self._sentence_start[edu], self._sentence_end[edu]
        return {
            f"{scope}distance to root={_bucket(self._depth[word])}": 1.0,
            f"{scope}head word={self._doc[word].lemma_ or self._doc[word].lower_}": 1.0,
            f"{scope}head word tag={self._doc[word].tag_}": 1.0,
            f"{scope}head word label={self._doc[word].dep_}": 1.0,
            f"{scope}head position": (word - self._start[start]) / self._tokens(start, end),
            **_node(f"{scope}head node", self._head_node[edu]),
        }

    def _pair_dominance(self, scope: str, left: Subtree, right: Subtree) -> Row:
        """Table 2, scope F, and the distances to the common ancestor."""
        if self._sentence[left.start] != self._sentence[right.end - 1]:
            return {}
        row = {}
        words = [self._head_word[self._highest(span)] for span in (left, right)]
        ancestor, _, _ = paths_meet(self._parent, self._depth, *words)
        if ancestor < len(self._doc):
            up_left, up_right = (self._depth[word] - self._depth[ancestor] for word in words)
            row[f"left distance to common ancestor={_bucket(up_left)}"] = 1.0
            row[f"right distance to common ancestor={_bucket(up_right)}"] = 1.0
            row[f"delta of distances={max(-3, min(up_left - up_right, 3))}"] = 1.0
            row |= _node("common ancestor", maximal_node(self._doc[ancestor]))

        links = []
        for side, span, other in (("left", left, right), ("right", right, left)):
            element = self._dominance[self._highest(span)]
            if element is None:
                links.append("nothing")
            elif not other.start <= element.dominator < other.end:
                links.append("before" if element.dominator < span.start else "after")
            else:
                links.append("the other")
                word = self._head_word[element.edu]
                row[f"{side} dominated as={self._doc[word].dep_}"] = 1.0
                row |= _node(f"{side} dominated node", element.head_node)
                row |= _node("dominating node", element.attachment_node)
                row |= _node("dominated node's sibling", self._sibling(element.edu))
        row[f"left, right hang from={', '.join(links)}"] = 1.0
        return {f"{scope}: {name}": row[name] for name in row}

    def _sibling(self, edu: int) -> Node:
        """The neighbour of an EDU's head node on the side of the word that it attaches to."""
        word, head = self._head_word[edu], self._doc[self._attachment[edu]]
        low, high = sorted((word, head.i))
        between = [c for c in head.children if low < c.i < high and not (c.is_punct or c.is_space)]
        if not between:
            return Node(head.tag_, head.lower_)
        return maximal_node(between[0] if word < head.i else between[-1])

    def _highest(self, span: Subtree) -> int:
        """The EDU that holds the span's highest word."""
        return span.start + int(self._head_depth[span.start : span.end].argmin())

    def _tokens(self, start: int, end: int) -> int:
        return self._end[end - 1] - self._start[start]


def _node(name: str, node: Node) -> Row:
    return {f"{name}={node.label}": 1.0, f"{name} head={node.head}": 1.0}


def _bucket(count: int) -> str:
    """0 to 3 as they are, and then 4-7, 8-15 and so on."""
    low = 1 << max(count.bit_length() - 1, 0)
    return str(count) if count < 4 else f"{low}-{2 * low - 1}"
