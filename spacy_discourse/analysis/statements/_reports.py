"""Find who said or thinks what: by the syntax, by quotation marks, and by the tree's arcs."""

import re
from collections.abc import Iterator
from dataclasses import replace

from spacy.tokens import Span, Token

from ._clauses import child, extent, follows_comma, is_negated, is_passive, is_verb, phrase, subject
from ._text import Candidate, Text, link
from ._words import WORDS, Cue, is_in, is_negation, stem

_LEAST_PROBABILITY = 0.3
_LISTS = ("saying", "thinking", "voicing", "voiced")
_FIRST_STEMS = {w.split()[0] for name in _LISTS for w in WORDS[name]}
_QUOTATION = re.compile(
    r'(?:“|(?<![^\s(:])["”](?=\S))(?:[^"“”\n]|“[^“”\n]*”|\n(?![\n"“]))+["”]'
    # Single marks, alone or doubled. One between two letters is an apostrophe.
    r"|(?<![^\s(:])(?:''|``|[‘'](?=[A-Z]))(?:[^\n'‘’]|\b['’]\b|(?<=s)['’] )++(?:''|['’])"
)
_SIGNATURE = re.compile(r"[.!?]?\s*(?:[—–―]|--?)\s*([A-Z][^\n“”\"]{2,60}?)\s*(?:\n|$)")


def reports(text: Text) -> Iterator[Candidate]:
    places = (found.span() for found in _QUOTATION.finditer(text.document.text))
    quotations = [q for at in places if (q := text.doc.char_span(*at, alignment_mode="expand"))]
    by_mark = {mark: each for each in quotations for mark in (each.start, each.end - 1)}
    found = [each for quotation in quotations for each in _signed(text, quotation)]
    for word in text.prose if text.has_syntax else ():
        if stem(word) in _FIRST_STEMS:
            found += _reported(text, word, by_mark)
    for cue in text.cues:
        found += _according_to(text, cue) if cue.form == "sourcing" and text.has_syntax else []
    taken = {text.unit(text.edu_of(each.marker.start))[0] for each in found}
    for edu, arc in text.arcs:
        if text.roles[edu]["source"] >= _LEAST_PROBABILITY and text.unit(edu)[0] not in taken:
            found += _from_arc(text, edu, arc.head)
    quoted = {i for quotation in quotations for i in range(quotation.start, quotation.end)}
    for each in found:
        # Inside a quotation, "I think" and "they want" are just its speaker's way of putting it.
        is_speech = each.cue and each.cue.strength == "sure" and each.pattern != "report phrase"
        is_own = each.first and is_in(each.first[0], "first_person")
        if each.marker.start not in quoted or (is_speech and not is_own):
            yield each


def _report(source: Span | None, content: Span | None, cue: Span, form: str) -> list[Candidate]:
    strength = "weak" if is_in(cue[0], "thinking") or not is_in(cue[0], "saying") else "sure"
    marker = Cue(stem(cue[0]), "report", "content", strength, cue)
    negated = (" ".join(map(stem, cue)) in WORDS["denying"]) != is_negated(cue[0])
    pattern = f"report {form}"
    return [Candidate("attribution", source, content, pattern, marker, negated)] if content else []


def _signed(text: Text, quotation: Span) -> list[Candidate]:
    """A quotation before a dash and a name."""
    name = _SIGNATURE.match(text.document.text, quotation.end_char)
    if not name or not (source := text.doc.char_span(*name.span(1), alignment_mode="expand")):
        return []
    content = text.side(quotation.start, quotation.end)
    return link("source", text.side(source.start, source.end), content, "signed")


def _source(text: Text, word: Token) -> Span | None:
    """The noun phrase that names the speaker, without a clause that commas add to it."""
    agent = next((c for c in word.rights if c.lower_ == "by"), None)
    if word.dep_ in ("acl", "relcl") and word.doc[word.i - 1].tag_ == "TO":  # "a reason to believe"
        return None
    if word.tag_.startswith("NN"):  # "the vendor's claim"
        head = child(word, "poss")
    elif is_passive(word) and not is_in(word, "thinking"):
        head = child(agent, "pobj") if agent is not None else None
    elif (head := subject(word)) is None and word.doc[word.i - 1].is_punct:  # "..., said the mayor"
        head = child(word, "dobj", "attr", "npadvmod")
    if head is None or (head.lower_ == "it" and is_passive(word)):
        return None
    if head.dep_ == "appos":  # "Ann Lee, an architect, who said"
        head = head.head
    start, end = extent(head)
    asides = (c for c in head.rights if c.dep_ in ("relcl", "acl", "case"))
    stops = [
        c.left_edge.i for c in asides if c.dep_ == "case" or word in c.subtree or follows_comma(c)
    ]
    return text.near(text.side(start, min([end, *stops])), word)


def _reported(text: Text, word: Token, quotations: dict[int, Span]) -> list[Candidate]:
    """The report whose verb or noun is `word`. Quotations go by the tokens of their marks."""
    source, cue = _source(text, word), text.doc[word.i : word.i + 2]
    if f"{stem(word)} {cue[-1].lower_}" not in WORDS["voicing"]:  # such as "called for"
        cue = cue[:1]
    if source and stem(word) == "know" and source.text.lower() in ("you", "me", "us"):
        return []  # "Let me know"
    if not source and not (is_passive(word) and is_in(word, "saying", "thinking")):
        return []  # "Please note that"
    if not is_verb(word) and word.dep_ != "acomp":
        clause = child(word, "acl")
        if clause is not None and clause.left_edge.lower_ == "that":
            return _report(source, phrase(text, clause), cue, "clause")
        if not is_in(word, "voiced") or not (topic := clause or child(word, "prep")):
            return []
        content = text.side(topic.left_edge.i + 1, extent(topic)[1])  # "her request for a refund"
        return _report(source, content, cue, "phrase")
    start, end = min(word.i, (source or cue).start), max(word.i + 1, (source or cue).end)
    if is_in(word, "saying") and (quoted := _quoted(text, start, end, quotations)):
        return _report(source, quoted, cue, "quotation")
    if is_in(word, "saying", "thinking") and (content := _clausal(text, word, start)):
        return _report(source, text.near(content, word), cue, "clause")
    if not source or is_in(source[0], "first_person") or is_passive(word):
        return []
    objects = [c.left_edge.i for c in word.rights if c.dep_ in ("dobj", "xcomp", "ccomp", "oprd")]
    if is_in(word, "addressing") and len(objects) < 2 and child(word, "dobj") is not None:
        objects = []  # "She called the office"
    topics = [c.i + 1 for c in word.rights if c.lower_ in ("about", "of") or c in cue]
    if not (objects or topics) or not (is_in(word, "voicing") or len(cue) > 1):
        return []
    first = min(objects + topics)
    first += text.doc[first : first + 1].text == "to"
    last = text.ends[text.edu_of(min(first, len(text.doc) - 1))] if word.dep_ == "ROOT" else 0
    content = text.side(first, max(last, extent(word, is_main=True)[1]))
    return _report(source, text.near(content, word), cue, "phrase")


def _quoted(text: Text, start: int, end: int, quotations: dict[int, Span]) -> Span | None:
    """The quotation before the reporting clause from `start` to `end`, after it, or around it."""
    doc, edu = text.doc, text.edu_of(end - 1)
    before = quotations.get(start - 1) or quotations.get(start - 2)
    joint = doc[before.end - 2 : start].text if before and before.end <= start else ""
    goes_on = doc[end : end + 1].text == "that" or doc[end - 1].lower_ == "adding"
    if goes_on or "\n\n" in joint or not re.search("[,?!]", joint):
        before = None
    last = text.ends[text.sentence(edu)[-1] if before else edu]
    after = next((quotations[i] for i in range(end, last + 2) if i in quotations), None)
    gap = text.document.text[doc[end - 1].idx : after.start_char] if after else ""
    if before:
        resumes = after and after.start >= end and re.search(r"(?:[.,:]|, (?:but|and)) *$", gap)
        return text.side(before.start, after.end if after and resumes else before.end)
    if after and after.start >= end and (re.search(r"[,:]\s*$", gap) or after.start == end):
        rest = [word.tag_ for word in doc[after.end : after.end + 2]]
        is_whole = after[-2].is_punct or rest[:1] in ([], ["."], [","]) or rest == ["CC", "VBD"]
        return text.side(after.start, after.end) if is_whole else None
    return None


def _clausal(text: Text, verb: Token, start: int) -> Span | None:
    """A content after the reporting clause, which starts at `start`, or before it, or around it."""
    if later := [c for c in verb.rights if c.dep_ == "ccomp"]:
        words = text.doc[later[0].left_edge.i : later[-1].right_edge.i + 1]
        others = [w for w in words if w.dep_ == "conj" and is_in(w, "saying") and child(w, "ccomp")]
        # "She said A, but he said B". Where the syntax stops inside an EDU, it is seldom right.
        end = text.ends[text.edu_of(words.end - 1)] if verb.dep_ == "ROOT" else words.end
        end = others[0].left_edge.i if others else end
        return text.side(max(words.start, verb.i + 1), end)
    if child(verb, "ccomp") is not None and (is_in(verb, "saying") or not child(verb, "dobj")):
        return text.side(verb.left_edge.i, start)
    return _around(text, verb) if verb.dep_ == "parataxis" and is_in(verb, "saying") else None


def _around(text: Text, aside: Token) -> Span | None:
    """The clause that a phrase is set into, without the phrase unless it interrupts."""
    head = aside.head
    first, last = head.left_edge.i, head.right_edge.i + 1
    if head.i < aside.i:
        return text.side(first, aside.left_edge.i)
    is_inside = (actor := subject(head)) is not None and actor.i < aside.i
    return text.side(first if is_inside else aside.right_edge.i + 1, last)


def _according_to(text: Text, cue: Cue) -> list[Candidate]:
    speaker = child(cue.span[-1], "pobj")
    is_rate = cue.phrase == "per" and not (cue.span[0].is_sent_start or follows_comma(cue.span[0]))
    if speaker is None or is_in(speaker, "yardstick") or is_rate:
        return []
    content = text.near(_around(text, cue.span.root), speaker)
    found = _report(phrase(text, speaker), content, cue.span, "clause")
    return [replace(each, cue=cue._replace(phrase="according to")) for each in found]


def _from_arc(text: Text, edu: int, head: int) -> list[Candidate]:
    """An attribution arc. In English, the source is what stands beside the verb."""
    doc, (own_first, own_last), (first, last) = text.doc, text.unit(edu), text.unit(head)
    start, end = text.starts[own_first], text.ends[own_last if own_last < head else edu]
    if head > edu:
        first = own_last + 1 if own_last < head and head in text.sentence(edu) else first
        last = text.reach(head)
    elif last < edu:
        last = min(text.reach(head), edu - 1)
    opens = text.is_english and doc[text.starts[first]].lower_ == "that"
    content = text.side(text.starts[first] + opens, text.ends[last])
    if not text.is_english:
        found = link("source", text.side(start, end), content, "arc")
        return [replace(each, negated=text.relation(edu).endswith("negative")) for each in found]
    words = doc[text.starts[edu] : end]
    if words[:2].text.lower() == "according to" and not text.has_syntax:
        return _report(text.side(words.start + 2, end), content, words[:2], "arc")
    if not (verbs := [word.i for word in words if is_in(word, "saying", "thinking")]):
        return []
    verb = stop = verbs[-1]
    while stop > start and is_in(doc[stop - 1], "linking", "auxiliary"):
        stop -= 1
    start += doc[start].lower_ == "that" and text.roles[edu - 1]["source"] > 0.5  # a nested report
    commas = [word.i for word in doc[start:stop] if word.text == ","]
    start = commas[0] if len(commas) == 1 and commas[0] < stop - 1 else start  # "On Monday, she"
    source = text.side(start, stop) or text.side(verb + 1, end)
    if "be" in map(stem, doc[stop:verb]) and not doc[verb].lower_.endswith("ing"):
        source = None
    elif not source or {source[0].lower_, source[-1].lower_} & {"please", "let", "you", "to"}:
        return []
    negated = is_in(doc[verb], "denying") != any(map(is_negation, doc[start:verb]))
    found = _report(source, content, doc[verb : verb + 1], "arc")
    return [replace(each, negated=negated) for each in found]
