"""Read a link in its context: what its pronouns stand for, and whether it is denied or asked."""

import re

from spacy.tokens import Span, Token

from ._clauses import child, is_negated
from ._text import Candidate, Text
from ._words import is_in, is_negation, stem

_BAN = re.compile(r"(?i)(?:please )?(?:do not|don['’]t|never|avoid)\s+(?=\w)")
# "was not, as some claimed, caused by"
_NOT_AND_ASIDE = re.compile(
    r"(?i)\b(?:is|are|was|were|ha[sd]|have|do|does|did)(?:n['’]t| not| never) ?"
    r"(?:,[^,.;]+,|\([^()]+\)|[—–][^—–]+[—–]) ?(?:been )?$"
)


def resolved(text: Text, found: Candidate) -> bool:
    """Trim the sides, and put the clause before in place of "This is". False if it is no link."""
    for name, side in zip(("first", "second"), found.sides, strict=True):
        points = is_in(side[0], "pointing") and all(is_in(w, "pointing", "linking") for w in side)
        if points and text.is_english and (earlier := text.before(side.start)):
            found.negated |= any(map(is_negation, side))
            # In "Do not drop it. This causes leaks", the cause is what is forbidden.
            ban = _BAN.match(earlier.text)
            skipped = sum(w.idx < earlier.start_char + ban.end() for w in earlier) if ban else 0
            side = earlier[skipped:]
        elif side[0].lower_ in ("because", "although") and "," not in side.text and len(side) > 2:
            side = side[1 + (side[1].lower_ == "of") :]  # "Because it expands when it freezes"
        elif found.cue and text.doc[side.end : found.cue.span.start].text == "but":
            ends = (w.i for w in side[1:-1] if w.lower_ == "not" and w.nbor().dep_ == "prep")
            side = text.doc[side.start : next(ends, side.end)]  # "He left not for A but for B"
        setattr(found, name, side)
    return found.sides[0].start != found.second.start and not _is_asked(text, found)


def _is_asked(text: Text, found: Candidate) -> bool:
    """As in "Did frost cause it?", "Should we go?" and "whether frost caused it"."""
    if not found.cue or (found.kind != "cause" and not is_in(found.cue.span[0], "linking")):
        return False
    edus = text.sentence(text.edu_of(found.cue.span.start))
    asks = found.kind != "cause" or stem(text.doc[text.starts[edus[0]]]) in ("be", "do", "hav")
    start = min(side.start for side in found.sides)
    opening = text.doc[start - 1].lower_
    is_supposed = opening == "whether" or (opening == "if" and found.cue.form != "subordinator")
    return is_supposed or (asks and text.texts[edus[-1]].endswith("?"))


def mark_denials(text: Text, links: list[Candidate]) -> None:
    """Set `negated` where the link is denied, and not just one of its sides. They are in order."""
    for found, following in zip(links, [*links[1:], None], strict=False):
        if not text.is_english or not found.cue or found.kind not in ("cause", "purpose"):
            continue
        cue = found.cue.span
        found.negated |= _follows_negation(cue) or _is_in_denied_clause(cue)
        if found.cue.form in ("verb", "noun"):
            is_void = found.second[0].lower_ in ("no", "nothing")
            found.negated |= is_negated(cue.root) or is_void
        if not following or not following.cue or following.kind not in ("cause", "purpose"):
            continue
        negation = next(filter(is_negation, found.second), None)
        gap = {word.lower_ for word in text.doc[found.sides[0].end : following.marker.start]}
        is_shared = following.second.start == found.second.start
        if is_shared and "and" in gap and following.second.end > cue.start:  # "by A, and by B"
            following.second = found.second
        elif is_shared and text.doc[following.marker.start - 1].lower_ in ("but", "rather"):
            # "not by A, but by B"
            start = found.second.start if found.negated or not negation else negation.i + 1
            following.second = text.doc[start : found.second.end] or found.second
            found.negated |= negation is not None
        elif negation and _is_restated(text, found.second, negation, following.second):
            found.negated = True


def _follows_negation(cue: Span) -> bool:
    """As in "not because", "not really due to" and "just because ... doesn't mean"."""
    if _NOT_AND_ASIDE.search(cue.doc[max(cue.start - 16, 0) : cue.start].text):
        return True
    before = [word for word in cue.doc[max(cue.start - 3, 0) : cue.start] if not word.is_space]
    if before and before[-1].lower_ in ("only", "just"):
        return before[-1].lower_ == "just" and "mean" in map(stem, cue.doc[cue.end : cue.end + 20])
    while before and is_in(before[-1], "closing") and not is_negation(before[-1]):
        before.pop()
    return bool(before) and before[-1].norm_ in ("not", "never")


def _is_in_denied_clause(cue: Span) -> bool:
    """As in "It is not true that" and "There is no evidence that"."""
    for clause in (cue.root, *cue.root.ancestors):
        if clause.dep_ in ("ccomp", "acl") and clause.head.i < clause.i:
            holder = child(clause.head, "acomp", "attr") or clause.head
            if is_in(holder, "denying", "vouching"):
                return is_in(holder, "denying") != is_negated(holder)
    return False


def _is_restated(text: Text, side: Span, negation: Token, later: Span) -> bool:
    """Whether the next link says the same without "not": "I didn't go for A. I went for B"."""
    distance = text.edu_of(later.start) - text.edu_of(negation.i)
    is_alike = len(later) <= len(side) + 2 and not any(map(is_negation, later))
    verb = stem(text.doc[min(negation.i + 1, side.end - 1)])
    return 0 < distance <= 3 and is_alike and bool({verb, "do"} & set(map(stem, later)))
