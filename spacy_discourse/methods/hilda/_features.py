"""HILDA's features of two adjacent subtrees (Hernault et al. 2010, section 3.4.2)."""

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ...features import EduFacts, Node, bucket_name, edge_ngrams, maximal_node, paths_meet, skeleton

Row = dict[str, float]

_BOUNDARIES = ("clause", "sentence", "paragraph", "section")
_SUBSTRUCTURE_DEPTH = 3
_CUE_LENGTH = 3  # words

# Counts from 0 to 3 stay as they are, and then come 4-7, 8-15 and so on.
_bucket = partial(bucket_name, scale=(1, 2, 3, *(4 << i for i in range(30))), form="{low}-{high}")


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
        leftmost = (right if nuclearity == "SN" else left).leftmost_nucleus
        rightmost = (left if nuclearity == "NS" else right).rightmost_nucleus
        top = "", f"{nuclearity} {relation}"
        return cls(left.start, right.end, leftmost, rightmost, (top, *below))


def cue_dictionary(edus: Iterable[list[str]], size: int) -> frozenset[str]:
    """Return the `size` n-grams that most often start or end an EDU, given each EDU's words."""
    ends = ((words, side) for words in edus for side in ("first", "last"))
    counts = Counter(ngram for end in ends for ngram in edge_ngrams(*end, _CUE_LENGTH))
    return frozenset(ngram for ngram, _ in counts.most_common(size))


class HildaFeatures:
    """Describes pairs of subtrees in one document. Without `cues`, every n-gram is a feature."""

    def __init__(self, facts: EduFacts, cues: Container[str] | None = None) -> None:
        self._facts, self._doc, self._cues = facts, facts.doc, cues
        self._start, self._end = facts.bounds.T.tolist()

        self._sentence, self._paragraph = facts.sentence.tolist(), facts.paragraph.tolist()
        self._strength = [*facts.strength.tolist(), len(_BOUNDARIES) - 1]
        self._sentence_start = [facts.sentence_edges[number] for number in self._sentence]
        self._sentence_end = [facts.sentence_edges[number + 1] for number in self._sentence]

        self._parent, self._depth = (array.tolist() for array in skeleton(facts.doc)[:2])
        self._head_word = facts.head_token.tolist()
        self._head_depth = np.array(self._depth)[self._head_word]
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
        """The n-grams at both edges of a span, and the tags from each edge inwards."""
        row = {}
        for name, edu, side in (("prefix", first, "first"), ("suffix", last, "last")):
            for ngram in edge_ngrams(self._facts.words[edu], side, _CUE_LENGTH):
                if self._cues is None or ngram in self._cues:
                    row[f"{scope}{name}={ngram}"] = 1.0
            tags = self._facts.tags[edu][:: 1 if side == "first" else -1]
            for place, tag in enumerate(tags[:_CUE_LENGTH], 1):
                row[f"{scope}{name} tag {place}={tag}"] = 1.0
        return row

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
            **_node(f"{scope}head node", self._facts.head_node[edu]),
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
            edu = self._highest(span)
            dominator = self._facts.dominator[edu]
            if dominator < 0:
                links.append("nothing")
            elif not other.start <= dominator < other.end:
                links.append("before" if dominator < span.start else "after")
            else:
                links.append("the other")
                row[f"{side} dominated as={self._facts.head_word[edu].dep_}"] = 1.0
                row |= _node(f"{side} dominated node", self._facts.head_node[edu])
                row |= _node("dominating node", self._facts.attachment_node[edu])
                row |= _node("dominated node's sibling", self._sibling(edu))
        row[f"left, right hang from={', '.join(links)}"] = 1.0
        return {f"{scope}: {name}": row[name] for name in row}

    def _sibling(self, edu: int) -> Node:
        """The neighbour of an EDU's head node on the side of the word that it attaches to."""
        word, head = self._head_word[edu], self._doc[self._facts.attachment_token[edu]]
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
