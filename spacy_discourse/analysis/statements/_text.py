"""A parsed `Doc` as `extract` reads it: its words, cues, clauses by the tree, and candidates."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from spacy.tokens import Doc, Span, Token

from ...annotation import edu_bounds, to_document
from ...features import get_prose
from ...text.language import is_other_language
from ...tree import find_inventory, is_same_unit
from .._outline import Outline
from ._words import CLOSING, OPENING, RELATION_ROLES, Cue, find_cues, is_in

ROLES = {
    "cause": ("cause", "effect"),
    "purpose": ("purpose", "action"),
    "condition": ("condition", "outcome"),
    "concession": ("conceded", "claim"),
    "attribution": ("source", "content"),
}
KIND_OF = {role: kind for kind, roles in ROLES.items() for role in roles}

_REACH = 20  # EDUs
_PAIRS = {pair[1]: tuple(pair) for pair in ("()", "[]", "“”", '""', "«»")}
_MEANINGFUL = re.compile(r"[\w%#$€£¥°+]")
_RESTRICTIVE = re.compile(r"attribute|^elaboration.*-e$")


@dataclass(eq=False)
class Candidate:
    """A possible statement. Its sides are in the order of `ROLES`."""

    kind: str
    first: Span | None
    second: Span
    pattern: str
    """The construction that it was found by."""
    cue: Cue | None = None
    negated: bool = False
    confidence: float = 0.0

    @property
    def marker(self) -> Span:
        """Its cue, or else its first side."""
        return self.cue.span if self.cue else self.sides[0]

    @property
    def sides(self) -> list[Span]:
        return [side for side in (self.first, self.second) if side]


def link(
    role: str, side: Span | None, other: Span | None, pattern: str, cue: Cue | None = None
) -> list[Candidate]:
    """The candidate in which `side` has `role`; none if a side is missing."""
    if not side or not other:
        return []
    kind = KIND_OF[role]
    first, second = (side, other) if ROLES[kind][0] == role else (other, side)
    return [Candidate(kind, first, second, pattern, cue)]


class Text(Outline):
    """A `Doc` with words and a tree. EDUs go by their numbers."""

    def __init__(self, doc: Doc, syntax: bool = True) -> None:
        super().__init__(to_document(doc))
        self.doc = doc
        is_foreign = doc.lang_ not in ("en", "xx") or is_other_language(self.document.text, "en")
        self.is_english = not is_foreign
        self.has_syntax = syntax and self.is_english and doc.has_annotation("DEP")
        self.starts, self.ends = edu_bounds(doc).T.tolist()
        self._tokens = tokens = list(doc)  # a Doc makes a new Token at each look-up
        self.prose = [tokens[i] for i in get_prose(doc).tokens.tolist() if not tokens[i].is_space]
        self._visible = {word.i for word in self.prose}
        self.cues = find_cues(self.prose) if self.is_english else []
        labels = {arc.relation for _, arc in self.arcs}
        names = RELATION_ROLES
        if len(labels) >= 8 and find_inventory(labels) == "rst-dt":  # fewer labels can mislead
            names = names | {"cause": "effect", "result": "cause"}  # there they name the nucleus
        #: For each EDU, the probability of each role, by its arc and the alternatives.
        self.roles: list[dict[str, float]] = [defaultdict(float) for _ in self.edus]
        for edu, arc in self.arcs:
            for relation, p in (self.probabilities[edu] or {arc.relation: 1.0}).items():
                name = relation.lower().removesuffix("-e")
                if role := names.get(name) or names.get(name.removesuffix("-s").removesuffix("-n")):
                    self.roles[edu][role] += p

    def edu_of(self, token: int) -> int:
        return max(bisect_right(self.starts, token) - 1, 0)

    def edus_of(self, span: Span) -> range:
        return range(self.edu_of(span.start), self.edu_of(span.end - 1) + 1)

    def sentence(self, edu: int) -> range:
        """The EDUs of this one's sentence. Where there is no punctuation, only those near it."""
        near = max(edu - _REACH, 0), min(edu + _REACH, len(self.edus))
        number = self.sentences[edu]
        return range(
            bisect_left(self.sentences, number, *near), bisect_right(self.sentences, number, *near)
        )

    def relation(self, edu: int) -> str:
        return arc.relation.lower() if (arc := self.tree[edu]) else ""

    def side(self, start: int, end: int) -> Span | None:
        """These tokens without the punctuation, markup and connectives at their edges."""
        doc, last = self._tokens, end
        while start < end and self._opens(start):
            start += 1
        while start < end and (
            not _MEANINGFUL.search(doc[end - 1].text)
            or (end - 1 not in self._visible and not doc[end - 1].is_alpha)
            or (self.is_english and end < len(doc) and self._dangles(end - 1))
        ):
            end -= 1
        if start >= end:
            return None
        for i in range(end, min(last, end + 1, len(doc) - 1) + 1):  # close what it has opened
            pair = _PAIRS.get(doc[i].text)
            if pair and sum(word.text in pair for word in doc[start:end]) % 2:
                end = i + 1
        return self.doc[start:end]

    def near(self, span: Span | None, word: Token) -> Span | None:
        """The part of a span in a word's sentence. spaCy's parser can run on past a headline."""
        edus = self.sentence(self.edu_of(word.i))
        first, last = self.starts[edus[0]], self.ends[edus[-1]]
        if not span or first <= span.start <= span.end <= last:
            return span
        return self.side(max(first, span.start), min(last, span.end))

    def _opens(self, i: int) -> bool:
        word = self._tokens[i]
        if i not in self._visible or not _MEANINGFUL.search(word.text):
            return True
        if word.dep_ == "mark" and word.lower_ == "that":
            return True
        if not self.is_english or word.lower_ not in OPENING:
            return False
        modifies = word.dep_ == "advmod" and word.head.tag_[:2] in ("JJ", "RB")  # "so many"
        return not modifies and self.doc[i + 1 : i + 2].text not in ("-", "as", "far")  # "so as"

    def _dangles(self, i: int) -> bool:
        """Whether a last word belongs with the cue after it, as in "mainly because"."""
        return self.doc[i].lower_ in CLOSING and self.doc[i + 1].text not in ".!?,;"

    def unit(self, edu: int) -> tuple[int, int]:
        """The first and last EDU of a clause, with the rest of it if it is interrupted."""
        sentence = self.sentence(edu)
        while (arc := self.tree[edu]) and arc.head in sentence and self._continues(edu):
            edu = arc.head
        parts = {edu}
        for i in sentence:
            is_set_off = self.texts[i - 1][-1] in ",;–—" or self.texts[i][0] in "(–—"
            restricts = i > edu and _RESTRICTIVE.search(self.relation(i)) and not is_set_off
            if self.tree.heads[i] in parts and (restricts or is_same_unit(self.relation(i))):
                parts.add(i)
        return min(parts), max(parts)

    def _continues(self, edu: int) -> bool:
        """The rest of an interrupted clause, or a second verb of the same subject."""
        words = self.doc[self.starts[edu] : self.ends[edu]][:2]
        shares_subject = words[0].dep_ == "cc" and words[-1].tag_.startswith("VB")
        return is_same_unit(self.relation(edu)) or (shares_subject and self.has_syntax)

    def clause(self, edu: int) -> Span | None:
        first, last = self.unit(edu)
        return self.side(self.starts[min(first, edu)], self.ends[max(last, edu)])

    def reach(self, edu: int) -> int:
        """The last EDU of what an EDU heads in its sentence, short of a further remark."""
        last = max(edu, self.unit(edu)[1])
        for i in range(last + 1, self.sentence(edu)[-1] + 1):
            head = self.tree.heads[i]
            is_remark = self.texts[i - 1][-1] in ",;–—" and not self.relation(i).startswith("joint")
            if head is None or head < edu or is_remark:
                break
            last = i
        return last

    def central(self, edus: Sequence[int]) -> int:
        """The EDU that is nearest the root, or the last of several."""
        return min(reversed(edus), key=self.depths.__getitem__)

    def before(self, token: int) -> Span | None:
        """The clause that a connective or a pronoun at this token points back to."""
        edu = self.edu_of(token)
        earlier = [i for i in self.sentence(edu) if i < edu]
        is_reported = self.roles[edu - 1]["source"] > 0.5 and is_in(self.doc[token], "pointing")
        if earlier and not is_reported:  # in "She says it is", "it" is not her saying
            turns = [i for i in earlier if self.doc[self.starts[i]].lower_ in ("but", "so", "yet")]
            central = self.central([i for i in earlier if i >= max(turns, default=0)])
            if found := self.side(self.starts[self.unit(central)[0]], self.starts[edu]):
                return found
        first = self.sentence(edu)[0]
        return self.clause(self.central(self.sentence(first - 1))) if first else None
