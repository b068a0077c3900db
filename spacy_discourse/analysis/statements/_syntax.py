"""Find links by the syntax around their cues: conjunctions, prepositions, verbs and nouns."""

from collections.abc import Iterator
from dataclasses import replace

from spacy.tokens import Span, Token

from ._clauses import child, extent, follows_comma, governor, is_passive, is_verb, phrase, subject
from ._text import Candidate, Text, link
from ._words import ASCRIBING, SUBJECTS, Cue, is_in, stem

_LONG = 14  # tokens; only a longer clause may give way to a part of it


def links_in_syntax(text: Text) -> Iterator[Candidate]:
    finders = {"subordinator": _subordinate, "verb": _verbal, "noun": _nominal}
    for cue in text.cues:
        if cue.form in finders:
            for found in finders[cue.form](text, cue):
                first, second = (text.near(side, cue.span[0]) or side for side in found.sides)
                yield replace(found, first=first, second=second)
    for word in text.prose:
        if word.tag_ == "VBG" and word.dep_ in ("advcl", "acl", "xcomp"):
            yield from _participle(text, word)
        elif word.dep_ == "prep":
            yield from _ascribed(text, word)
        elif word.lower_ in ("so", "such") and word.dep_ in ("advmod", "predet", "amod"):
            yield from _degree(text, word)


def _subordinate(text: Text, cue: Cue) -> Iterator[Candidate]:
    """As in "It failed because the disk was full", or "because of a full disk"."""
    span, top, last = cue.span, cue.span.root, cue.span[-1]
    objects = [c for word in span for c in word.rights if c.i >= span.end and not c.is_punct]
    if last.dep_ in ("mark", "aux", "advmod") and last.head.i >= span.end:
        objects = [last.head]
    if not objects or (last.tag_ == "TO") != (cue.role == "purpose" and last.lower_ == "to"):
        return
    inner = objects[0]
    top = inner if inner.is_ancestor(top) else top
    if top.dep_ == "conj" and top.head.dep_ in ("advcl", "prep"):  # "for A, but because of B"
        top = top.head
    is_question = top.dep_ == "ccomp" and child(top.head, *SUBJECTS) and top.head.dep_ != "ccomp"
    if cue.role == "condition" and is_question:  # "She asked if it rained"
        return
    end = extent(inner)[1]
    side = text.side(span.start if cue.strength == "reversing" else span.end, end)
    start = min(span.start, top.left_edge.i)
    for other, pattern in _main_clauses(text, top, start, max(end, top.right_edge.i + 1)):
        yield from link(cue.role, side, other, f"{top.dep_} {pattern}", cue)


def _main_clauses(text: Text, top: Token, start: int, end: int) -> list[tuple[Span | None, str]]:
    """What the phrase from `start` to `end`, under `top`, may modify."""
    head = top.head
    if head == top:
        return []
    content = child(head, "ccomp")
    if content is not None and head.i < content.i < start and is_in(head, "saying", "thinking"):
        head = content  # in "She said it failed because ...", the reason is seldom for saying it
    is_bare = all(is_in(word, "closing", "linking") for word in head.doc[head.i + 1 : start])
    if stem(head) == "be" and head.i < start and is_bare:
        if (actor := subject(head)) is not None and stem(actor) == "reason" and actor.n_rights:
            return []  # "The reason I left is because" is read from its noun
        return [(phrase(text, actor), "subject")]  # "The delay was due to fog"
    high = governor(head)
    first, last = extent(high, is_main=True)
    reasons = [c for c in high.rights if {"because", "so"} & set(map(str, (c, *c.lefts)))]
    reasons = [c for c in reasons if c.dep_ in ("advcl", "prep") and c.i > head.i]
    last = min(last, reasons[0].left_edge.i) if reasons else last
    if high.dep_ in ("relcl", "acl") and subject(high) == high.head:
        first = high.head.left_edge.i
    elif (mark := child(high, "mark")) is not None:
        first = max(first, mark.i + 1)
    if head.i > start:
        actor = child(high, *SUBJECTS)
        is_interrupted = actor is not None and actor.i < start
        return [(text.side(first if is_interrupted else max(first, end), last), "later")]
    if is_verb(high) and high.i > end:
        return [(text.side(first, last), "around")]
    start = min(start, last) if head.i < last else start
    found = [(text.side(first, start), "clause" if is_verb(high) else "noun")]
    if start - first > _LONG:
        while not is_verb(head) and head != high and head.dep_ not in ("pobj", "dobj"):
            head = head.head
        if head != high:
            found.append((text.side(extent(head)[0], start), "part"))
    return found


def _participle(text: Text, verb: Token) -> Iterator[Candidate]:
    """As in "They left, fearing a storm"."""
    start, end = extent(verb)
    if start == verb.i and verb.n_rights and text.doc[start - 1].dep_ != "prep":
        for other, pattern in _main_clauses(text, verb, start, end):
            yield from link("cause", text.side(start, end), other, f"participle {pattern}")


def _verbal(text: Text, cue: Cue) -> list[Candidate]:
    """As in "Frost caused the failure", "It was caused by frost", "..., causing a failure"."""
    verb = cue.span[1] if cue.phrase == "to blame for" else cue.span[0]
    if not (is_verb(verb) or len(cue.span) > 1) or verb.dep_ in ("amod", "prep", "compound"):
        return []
    role, span, end = cue.role, cue.span, extent(verb, is_main=True)[1]
    if (conjunct := child(verb, "conj")) is not None:
        end = min(end, conjunct.left_edge.i)
    agent = next((c for c in verb.rights if c.lower_ == "by" and c.n_rights), None)
    pattern = "active"
    if role == "effect" and is_passive(verb):
        if agent is None or cue.strength == "reversing" or child(verb, "xcomp") is not None:
            return []
        role, span, pattern = "cause", text.doc[verb.i : agent.i + 1], "passive"
    elif cue.strength == "reversing":  # "kept us from logging in"
        if cue.phrase != "prevent" and not any(word.lower_ == "from" for word in verb.rights):
            return []
    elif child(verb, "ccomp", "xcomp", "oprd") is not None:
        pattern = "complement"
    elif is_in(verb, "light"):
        return []
    side = text.side(verb.i if cue.strength == "reversing" else span.end, end)
    other = _actor(text, verb, pattern == "passive")
    return link(role, side, other, f"verb {pattern}", cue._replace(span=span))


def _actor(text: Text, verb: Token, is_passive: bool) -> Span | None:
    """A verb's subject, or the clause that stands for it."""
    own, actor = child(verb, *SUBJECTS), subject(verb)
    is_relative = own is not None and own.lower_ == "which" and follows_comma(verb)
    is_free = own is None and verb.tag_ == "VBG" and (verb.dep_ == "advcl" or follows_comma(verb))
    if not is_passive and (is_free or is_relative) and verb.head.dep_ not in SUBJECTS:
        clauses = _main_clauses(text, verb, verb.left_edge.i, verb.right_edge.i + 1)
        return clauses[0][0] if clauses else None
    if actor is None and verb.dep_ == "ROOT" and not is_verb(verb):  # "results" taken for a noun
        return text.side(verb.left_edge.i, verb.i) if verb.tag_ == "NNS" else None
    if actor is None or actor.tag_ == "WP" or (stem(verb) == "lead" and is_in(actor, "ways")):
        return None
    if verb.dep_ == "conj" and own is None and not is_passive:  # "It burst and caused a flood"
        return text.side(extent(governor(verb), is_main=True)[0], verb.left_edge.i)
    if verb.dep_ in ("advcl", "relcl", "acl") and verb.doc[verb.i - 1].lower_ == "to":
        return None  # only a purpose
    start, end = extent(actor)
    return text.side(start, min(end, verb.left_edge.i) if actor == verb.head else end)


def _nominal(text: Text, cue: Cue) -> list[Candidate]:
    """As in "The cause of the failure was frost", "Frost was the cause", "Root cause: frost"."""
    noun, doc = cue.span[-1], text.doc
    verb = noun.head
    if doc[noun.i + 1 : noun.i + 2].text == ":" and cue.role == "cause":
        edu = text.edu_of(min(noun.i + 2, len(doc) - 1))
        side = text.side(noun.i + 2, text.ends[text.reach(edu)])
        return link(cue.role, side, text.before(noun.i), "noun label", cue)
    if verb.lower_ == "as" and cue.role == "cause":  # "We identified frost as the cause"
        verb = verb.head.head if verb.head.dep_ == "dobj" else verb.head
        named = child(verb, "dobj", "nsubjpass")
        side = text.side(named.left_edge.i, min(extent(named)[1], noun.head.i)) if named else None
    elif noun.dep_ == "nsubjpass" and (value := child(verb, "prep")) and value.lower_ == "as":
        side = phrase(text, child(value, "pobj"))  # "The cause was identified as frost"
    elif noun.dep_ not in ("nsubj", "attr") or stem(verb) != "be":
        return []
    elif noun.dep_ == "attr":
        side = phrase(text, child(verb, "nsubj", "csubj"))
    elif (value := child(verb, "attr", "ccomp", "xcomp", "advcl")) is not None and value.i > verb.i:
        start, end = extent(value)
        side = text.side(start + (doc[start].lower_ in ("to", "because")), end)
    else:
        return []
    if (about := child(noun, "prep", "relcl", "acl")) is not None:
        start = about.left_edge.i
        opens = doc[start].lower_ in ("of", "for", "behind", "why", "that")
        other = text.side(start + opens, extent(about)[1])
    else:
        other = text.before(noun.i) if cue.role != "effect" or noun.dep_ == "nsubj" else None
    return link(cue.role, side, other, "noun", cue)


def _ascribed(text: Text, preposition: Token) -> list[Candidate]:
    """As in "They blamed the failure on frost"."""
    verb = preposition.head.head if preposition.head.dep_ == "dobj" else preposition.head
    if not (role := ASCRIBING.get(f"{stem(verb)} {preposition.lower_}")):
        return []
    is_before = is_passive(verb)
    other = phrase(text, subject(verb)) if is_before else text.side(verb.i + 1, preposition.i)
    cue = Cue("ascribe", "verb", role, "sure", text.doc[verb.i : verb.i + 1])
    side = phrase(text, child(preposition, "pobj", "pcomp"))
    return link(role, side, other, "verb active", cue)


def _degree(text: Text, word: Token) -> list[Candidate]:
    """As in "It was so loud that we left"."""
    for that in text.doc[word.i + 2 : min(word.i + 7, word.sent.end)]:
        if that.lower_ == "that" and that.dep_ == "mark" and word.i < word.head.i < that.i:
            cause = text.side(extent(governor(word), is_main=True)[0], that.i)
            cue = Cue("that", "subordinator", "effect", "sure", text.doc[that.i : that.i + 1])
            return link("effect", phrase(text, that.head), cause, "advcl clause", cue)
    return []
