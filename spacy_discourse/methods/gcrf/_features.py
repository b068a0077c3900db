"""The ten feature sets of section 7, for two adjacent units.

Eight are methods of `GcrfFeatures`, and the ninth is `depth_features`. The contextual features
are the same vectors seen from the neighbouring nodes of a chain, so they are part of the CRF.
"""

from collections.abc import Callable
from itertools import accumulate

from spacy.tokens import Token

from ...features import EduFacts, bucket_name, ngram_features
from ...features.entity_grid import entity_transitions
from ._building import Unit, walk

_DEEPEST = 32  # levels of syntax that are climbed in search of a common ancestor


class EduFeatures:
    """The features of each single EDU, computed once for all the pairs that it is part of."""

    def __init__(self, facts: EduFacts) -> None:
        self.facts = facts
        self.sentence, self.paragraph = facts.sentence.tolist(), facts.paragraph.tolist()
        self.dominator = facts.dominator.tolist()
        self.words_before = [0, *accumulate(map(len, facts.words))]
        self.ngrams, self.cues = {}, {}
        for edge in ("first", "last"):
            grams = [
                ngram_features("words", words, edge, 3) + ngram_features("tags", tags, edge, 3)
                for words, tags in zip(facts.words, facts.tags, strict=True)
            ]
            for side in ("left", "right"):
                self.ngrams[side, edge] = _prefixed(f"{side} ", grams)
                self.cues[side, edge] = _prefixed(f"{side} {edge} EDU has ", facts.cues)


def _prefixed(prefix: str, names: list[list[str]]) -> list[list[str]]:
    return [[prefix + name for name in edu] for edu in names]


class GcrfFeatures:
    """Features over the `bottom` constituents: a sentence's EDUs (`intra`), or all sentences."""

    def __init__(
        self, text: EduFeatures, bottom: list[Unit], grid: list[dict[int, str]], intra: bool
    ) -> None:
        self.text, self.bottom, self.intra = text, bottom, intra
        self._grid = grid
        self._row = {unit.start: row for row, unit in enumerate(bottom)}
        self._transitions: dict[tuple[int, int, int], list[str]] = {}
        self._known: dict[tuple[int, ...], list[str]] = {}

    def __call__(self, left: Unit, right: Unit) -> list[str]:
        # Relabelling and post-editing meet the same spans again, with other subtrees.
        spans = left.start, left.head, left.end, right.head, right.end
        if spans not in self._known:
            self._known[spans] = [
                "any pair",
                *self.organization(left, right),
                *self.textual_structure(left, right),
                *self.ngram(left, right),
                *self.dominance(left, right),
                *(self.syntactic(left, right) if self.intra else ()),
                *self.entity_transition(left, right),
                *self.cue_phrase(left, right),
            ]
        return self._known[spans] + self.substructure(left, right)

    def organization(self, left: Unit, right: Unit) -> list[str]:
        first, last = left.start == self.bottom[0].start, right.end == self.bottom[-1].end
        bottom = f"left is bottom-level={not left.children} & right is={not right.children}"
        return [f"left is first={first} & right is last={last}", bottom]

    def textual_structure(self, left: Unit, right: Unit) -> list[str]:
        text, words = self.text, self.text.words_before
        before, between, after = (text.facts.boundary[i] for i in (left.start, left.end, right.end))
        around = f"boundaries={before}|{between}|{after}"
        names = [
            around,
            f"boundary between={between}",
            f"{around} & bottom-level={not left.children}|{not right.children}",
            f"left words={bucket_name(words[left.end] - words[left.start])}",
            f"right words={bucket_name(words[right.end] - words[right.start])}",
        ]
        if self.intra:
            return names + _sizes("EDUs", left.end - left.start, right.end - right.start, around)
        for kind, number in (("sentences", text.sentence), ("paragraphs", text.paragraph)):
            sizes = [number[unit.end - 1] - number[unit.start] + 1 for unit in (left, right)]
            names += _sizes(kind, sizes[0], sizes[1], around)
        return names

    def ngram(self, left: Unit, right: Unit) -> list[str]:
        words, tags = self.text.facts.words, self.text.facts.tags
        return _at_edges(self.text.ngrams, left, right) + [
            f"same first word={words[left.start][0] == words[right.start][0]}",
            f"first tags={tags[left.start][0]}|{tags[right.start][0]}",
            f"last words={words[left.end - 1][-1]}|{words[right.end - 1][-1]}",
            f"left nucleus first word={words[left.head][0]}",
            f"right nucleus first word={words[right.head][0]}",
            f"word before={words[left.start - 1][-1] if left.start else ''}",
            f"word after={words[right.end][0] if right.end < len(words) else ''}",
            f"tag after={tags[right.end][0] if right.end < len(tags) else ''}",
        ]

    def cue_phrase(self, left: Unit, right: Unit) -> list[str]:
        return _at_edges(self.text.cues, left, right)

    def dominance(self, left: Unit, right: Unit) -> list[str]:
        facts, names = self.text.facts, []
        for side, unit in (("left", left), ("right", right)):
            node, word = facts.head_node[unit.head], facts.head_word[unit.head]
            names += [
                f"{side} nucleus head node={node.label}",
                f"{side} nucleus lexical head={node.head}",
                f"{side} nucleus head word={word.lemma_}",
                f"{side} nucleus head tag={word.tag_}",
            ]
        if not self.intra:
            tags = facts.head_word[left.head].tag_, facts.head_word[right.head].tag_
            return [*names, f"nuclei head tags={tags[0]}|{tags[1]}"]
        relationship = []
        for side, unit, other in (("left", left, right), ("right", right, left)):
            edus = self._attached_outside(unit)
            inside = [edu for edu in edus if other.start <= self.text.dominator[edu] < other.end]
            edu = (inside or edus)[0]
            target = self.text.dominator[edu]
            hangs = "the other" if inside else "nothing" if target < 0 else "earlier"
            hangs = "later" if not inside and target >= right.end else hangs
            head, attachment = facts.head_node[edu], facts.attachment_node[edu]
            prefix = f"{side} hangs from {hangs}"
            relationship.append(prefix)
            names += [
                f"{prefix} & labels={head.label}<{attachment.label}",
                f"{prefix} & dependency={facts.head_word[edu].dep_}",
                f"{prefix} & lexical head={head.head}",
                f"{prefix} & attachment word={attachment.head}",
                f"{prefix} & attachment tag={facts.attachment_tag[edu]}",
            ]
        return [*names, " & ".join(relationship)]

    def substructure(self, left: Unit, right: Unit) -> list[str]:
        names = [f"roots={left.label}|{right.label}"]
        for side, unit in (("left", left), ("right", right)):
            names.append(f"{side} root={unit.label} & bottom-level={not unit.children}")
            if labels := unit.subtree_labels:
                kind = "subtree" if unit.children else "subtree of the sentence"
                names += [f"{side} left {kind}={labels[0]}", f"{side} right {kind}={labels[1]}"]
        return names

    def syntactic(self, left: Unit, right: Unit) -> list[str]:
        facts, names, paths = self.text.facts, [], []
        for side, unit in (("left", left), ("right", right)):
            tops = self._attached_outside(unit)
            is_subtree = len(tops) == 1 and not any(
                unit.start <= self.text.dominator[other.start] < unit.end
                for other in self.bottom
                if not unit.start <= other.start < unit.end
            )
            top = facts.head_node[tops[0]].label if is_subtree else "no"
            names.append(f"{side} is one subtree={top}")
            paths.append(_path_to_root(facts.head_word[tops[0]]))
        common = next((word for word in paths[0] if word in paths[1]), None)
        steps = ["none" if common is None else bucket_name(path.index(common)) for path in paths]
        return [*names, f"distances to common ancestor={steps[0]}|{steps[1]}"]

    def entity_transition(self, left: Unit, right: Unit) -> list[str]:
        """The bigram across the units' boundary, and the trigrams that stay within the two."""
        row = self._row[right.start]
        spans = [(row - 1, row + 1)]
        spans += [(row - 2, row + 1)] if left.children else []
        spans += [(row - 1, row + 2)] if right.children else []
        names = []
        for start, end in spans:
            if (start - row, row, end) not in self._transitions:
                counts = entity_transitions(self._grid[start:end])
                cut = row - start
                self._transitions[start - row, row, end] = [
                    f"entity transitions {roles[:cut]}|{roles[cut:]}={min(count, 3)}"
                    for roles, count in counts.items()
                ]
            names += self._transitions[start - row, row, end]
        return names

    def _attached_outside(self, unit: Unit) -> list[int]:
        """The unit's EDUs whose dominator is not inside the unit. There is always one."""
        dominator = self.text.dominator
        edus = range(unit.start, unit.end)
        return [edu for edu in edus if dominator[edu] not in edus]


def depth_features(initial: Unit) -> Callable[[Unit, Unit], list[str]]:
    """The post-editing features: the depth of each unit in the initial tree.

    A unit that the initial tree lacks has the depth of the lowest node that covers it.
    """
    units = walk(initial)
    depths = {(unit.start, unit.end): depth for unit, depth in units}
    split_depths = {unit.children[0].end: depth for unit, depth in units if unit.children}

    def depth_of(unit: Unit) -> int:
        if (unit.start, unit.end) not in depths and unit.children:
            left, right = unit.children  # they were a pair before, so their depths are known
            below = depths[left.start, left.end], depths[right.start, right.end]
            depths[unit.start, unit.end] = min(*below, split_depths[left.end])
        return depths[unit.start, unit.end]

    def features(left: Unit, right: Unit) -> list[str]:
        first, second = depth_of(left), depth_of(right)
        return [
            f"left depth={bucket_name(first)}",
            f"right depth={bucket_name(second)}",
            f"left depth less right={bucket_name(first - second)}",
        ]

    return features


def _at_edges(table: dict[tuple[str, str], list[list[str]]], left: Unit, right: Unit) -> list[str]:
    of_left = table["left", "first"][left.start] + table["left", "last"][left.end - 1]
    return of_left + table["right", "first"][right.start] + table["right", "last"][right.end - 1]


def _sizes(kind: str, left: int, right: int, around: str) -> list[str]:
    sizes = bucket_name(left), bucket_name(right)
    return [
        f"more {kind} in {'left' if left > right else 'right' if left < right else 'neither'}",
        f"left {kind}={sizes[0]}",
        f"right {kind}={sizes[1]}",
        f"left {kind}={sizes[0]} & {around}",
        f"right {kind}={sizes[1]} & {around}",
        f"{kind}={sizes[0]}|{sizes[1]}",
    ]


def _path_to_root(word: Token) -> list[int]:
    path = [word.i]
    while word.head.i != word.i and len(path) < _DEEPEST:
        word = word.head
        path.append(word.i)
    return path
