"""Find a word's clause or phrase, its subject and its negation, in spaCy's English syntax."""

from spacy.tokens import Span, Token

from ._text import Text
from ._words import SUBJECTS, WORDS, is_in, is_negation, stem

RELATIVES = ("which", "that", "who")
_BREAKS = (";", ":", "—", "–", "--", "according")  # a side ends at these


def child(word: Token, *labels: str) -> Token | None:
    return next((each for each in word.children if each.dep_ in labels), None)


def is_verb(word: Token) -> bool:
    return word.tag_.startswith(("VB", "MD"))


def follows_comma(word: Token) -> bool:
    """Whether a comma sets off the phrase that this word heads."""
    start = word.left_edge.i
    return start > 0 and "," in (word.doc[start - 1].text, word.doc[start].text)


def extent(head: Token, is_main: bool = False) -> tuple[int, int]:
    """The tokens that a word heads, less the clauses at either end that only add to them.

    is_main: Also leave out a clause that is coordinated with it.
    """
    start, end = head.left_edge.i, head.right_edge.i + 1
    for each in head.lefts if is_verb(head) else ():
        if each.dep_ in SUBJECTS:
            break
        is_aside = each.dep_ in ("advcl", "ccomp", "parataxis", "intj", "cc")
        if (is_aside and each.lower_ != "please") or each.lower_ in _BREAKS:
            start = each.right_edge.i + 1
    for each in head.rights:
        is_clause = each.dep_ == "conj" and child(each, *SUBJECTS) is not None
        is_clause = is_clause and bool(
            is_main or follows_comma(child(head, "cc") or each) or child(each, "mark")
        )
        is_aside = each.dep_ in ("advcl", "ccomp") and follows_comma(each)
        if is_clause or is_aside or each.lower_ in _BREAKS or each.dep_ == "parataxis":
            end = each.left_edge.i
            break
    for word in head.doc[head.i + 1 : end]:
        if word.dep_ == "relcl" and follows_comma(word) and word.right_edge.i >= end - 2:
            return start, word.left_edge.i
    return start, end


def phrase(text: Text, head: Token | None) -> Span | None:
    return None if head is None else text.side(*extent(head))


def governor(word: Token) -> Token:
    """The verb whose clause a word is in, or the noun that a clause without a subject is about."""
    while word.dep_ not in ("ROOT", *SUBJECTS) and child(word, *SUBJECTS) is None:
        if word.dep_ in ("advcl", "ccomp", "pcomp", "relcl", "acl") or word.head == word:
            break
        word = word.head
    return word.head if word.head.lower_ == "let" else word  # "Let me know"


def subject(verb: Token) -> Token | None:
    """Who or what a verb is about, also where another clause names it."""
    own = child(verb, *SUBJECTS)
    if verb.dep_ in ("relcl", "acl") and (own is None or own.lower_ in RELATIVES):
        return verb.head
    if own is None and verb.dep_ in ("conj", "xcomp", "advcl", "acomp", "attr", "pcomp", "prep"):
        controller = child(verb.head, "dobj") if verb.dep_ == "xcomp" else None
        return subject(verb.head) if controller is None else controller
    return own


def is_passive(verb: Token) -> bool:
    if child(verb, "auxpass", "agent") is not None:
        return True
    return verb.tag_ == "VBN" and verb.dep_ == "acl"


def is_negated(word: Token) -> bool:
    """As in "did not say", "nobody said", "no evidence" and "refused to say"."""
    if not word.dep_:  # without a parse, spaCy can crash on looking for a token's children
        return False
    near = [each for each in word.children if each.dep_ in ("neg", "det", "advmod", *SUBJECTS)]
    near += [det for each in near if each.dep_ in SUBJECTS for det in each.lefts]
    for each in near:
        following = each.doc[each.i + 1 : each.i + 2].text.lower()
        if is_negation(each) and following not in ("only", "just", "doubt", "wonder"):
            return True
    if word.dep_ == "dobj" or word.head.lower_ == "as":  # "rejected the claim", "as the cause"
        verb = next(filter(is_verb, word.ancestors), word.head)
        denies = is_in(verb, "denying") or f"{stem(verb)} {child(verb, 'prt')}" in WORDS["denying"]
        return verb != word and denies != is_negated(verb)
    if word.dep_ in ("acl", "relcl", "ccomp"):
        # "no reason to believe", and "It was not the rain that caused it"
        be = word.head.head if word.head.dep_ == "attr" else word.head
        is_cleft = stem(be) == "be" and str(child(be, "nsubj")).lower() == "it"
        is_cleft &= str(child(word, "nsubj", "nsubjpass")) in RELATIVES
        return (is_cleft or word.doc[word.i - 1].tag_ == "TO") and is_negated(word.head)
    if word.dep_ in ("xcomp", "acomp", "attr"):
        refuses = word.head.lower_.startswith(("refus", "declin", "fail"))
        return refuses or is_in(word.head, "denying") or is_negated(word.head)
    return False
