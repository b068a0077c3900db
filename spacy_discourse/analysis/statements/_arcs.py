"""Find links between EDUs: where a connective starts one, and where the tree has an arc."""

from collections.abc import Iterator

from spacy.tokens import Span

from ._text import KIND_OF, ROLES, Candidate, Text, link
from ._words import Cue

_LEAST_PROBABILITY = 0.1


def links_between_edus(text: Text) -> Iterator[Candidate]:
    marked: set[tuple[int, str]] = set()
    for cue in text.cues:
        edu = text.edu_of(cue.span.start)
        is_first = text.side(text.starts[edu], cue.span.start) is None
        is_unparsed = not text.has_syntax or (len(cue.span) == 1 and cue.span[0].tag_[:2] == "NN")
        if cue.form == "adverb" and (is_first or cue.strength == "sure" or cue.phrase == "however"):
            start = cue.span.end if is_first and cue.strength != "reversing" else text.starts[edu]
            side = text.side(start, text.ends[text.reach(edu)])
            if not is_first and text.doc[cue.span.start - 1].lower_ == "and":  # "A and thereby B"
                side = text.side(cue.span.end, text.ends[edu])
                yield from link(cue.role, side, text.side(start, cue.span.start), "adverb", cue)
                continue
            if cue.phrase != "and":  # either side may be the arc's dependent
                marked |= {(i, role) for i in (edu - 1, edu) for role in ROLES[KIND_OF[cue.role]]}
            yield from _adverbial(text, cue, side)
        elif cue.form == "subordinator" and is_first:
            marked.add((edu, cue.role))
            yield from _subordinate(text, cue, edu, (edu - 1, cue.role) in marked)
        elif cue.form == "subordinator" and cue.strength == "sure" and is_unparsed:
            side = text.side(cue.span.end, text.ends[text.reach(edu)])
            yield from link(cue.role, side, text.side(text.starts[edu], cue.span.start), "edu", cue)
    for edu, arc in text.arcs:
        for role, probability in text.roles[edu].items():
            if role != "source" and probability >= _LEAST_PROBABILITY and (edu, role) not in marked:
                yield from _unmarked(text, role, edu, arc.head)


def _adverbial(text: Text, cue: Cue, side: Span | None) -> list[Candidate]:
    """As in "The disk was full, so the job failed"."""
    other = text.before(cue.span.start)
    if cue.phrase == "so" and side and {"can", "could"} & {word.lower_ for word in side[1:4]}:
        is_possible = not any(word.norm_ == "not" for word in side[:5])
        if is_possible and other and text.doc[other.end].text not in ",.":  # "so we can start"
            return link("purpose", side, other, "edu", cue._replace(phrase="so that"))
    return link(cue.role, side, other, "adverb", cue)


def _subordinate(text: Text, cue: Cue, edu: int, is_second: bool) -> list[Candidate]:
    """As in "The job failed because the disk was full"."""
    last, head, sentence = text.reach(edu), text.tree.heads[edu], text.sentence(edu)
    start = cue.span.start if cue.strength == "reversing" else cue.span.end
    side = text.side(start, text.ends[last])
    if is_second and text.doc[text.starts[edu]].lower_ in ("but", "and", "or"):
        edu, head = edu - 1, text.tree.heads[edu - 1]  # "not because A, but because B"
    if head not in sentence and edu == sentence[0] and last < sentence[-1]:
        head = text.central([i for i in sentence if i > last])
    if head is not None and head in sentence:
        other = _head_side(text, head, edu, last)
    else:
        other = text.before(cue.span.start)
    return link(cue.role, side, other, "edu", cue)


def _head_side(text: Text, head: int, first: int, last: int) -> Span | None:
    """The clause of `head`, without the EDUs from `first` to `last` unless they interrupt it."""
    start, end = text.unit(head)
    end = max(end, head)
    if head > last:
        start = start if start < first else max(start, last + 1)
    elif end <= last:
        end = first - 1
    return text.side(text.starts[start], text.ends[end])


def _unmarked(text: Text, role: str, edu: int, head: int) -> list[Candidate]:
    """An arc whose connective, if it has one, is not in the word lists."""
    if text.sentences[edu] != text.sentences[head]:
        return link(role, text.clause(edu), text.clause(head), text.level(edu, head))
    last = text.reach(edu) if edu > head else min(text.reach(edu), head - 1)
    is_infinitive = text.is_english and text.doc[text.starts[edu]].lower_ == "to"
    side = text.side(text.starts[edu] + is_infinitive, text.ends[last])
    return link(role, side, _head_side(text, head, edu, last), "arc")
